use anyhow::Result;
use belady::curve::{Profile, Target};
use belady::{Size, Unit};
use belady_report::chart::Chart;
use belady_report::curve::CurveReport;

use crate::args::{CountingArgs, Form, OutputArgs, ReportArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    /// The curves to compute
    #[arg(short, long, value_name = "opt|lru", value_delimiter = ',', default_value = "opt,lru")]
    policy: Vec<String>,
    /// Show only these sizes
    #[arg(short, long, value_name = "SIZES", value_delimiter = ',', allow_negative_numbers = true)]
    size: Vec<Size>,
    /// Whether sizes are objects or bytes; in bytes there is only LRU's curve [default: that of --size]
    #[arg(long, value_name = "objects|bytes")]
    by: Option<Unit>,
    /// Find the smallest size that reaches this miss ratio, such as 0.1
    #[arg(long, value_name = "RATIO", value_parser = parse_target)]
    target_miss_ratio: Option<f64>,
    #[command(flatten)]
    counting: CountingArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

fn parse_target(text: &str) -> Result<f64> {
    Ok(Target::check(crate::args::parse_share(text)?)?)
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let profile = Profile::new().policies(args.policy.iter().map(String::as_str))?;
    let profile = profile.bypass(args.counting.bypass).progress(&console.progress);
    let by = args.by.or(args.size.iter().find_map(Size::unit)).unwrap_or_default();
    let (destination, [page, plot]) =
        args.output.open_with([&args.report.html, &args.report.plot], &args.trace.paths)?;
    let reader = args.counting.apply(args.trace.reader(console));
    let (curves, reading) = console.working(|| reader.curves(profile, by, args.counting.warmup()))?;
    console.warn(&reading.warnings);
    let report = CurveReport::new(&curves, &reading, &args.size, args.target_miss_ratio)?;
    Destination::write_if_any(page, || Ok(belady_report::page::curve(&report, &console.command)))?;
    Destination::write_if_any(plot, || Ok(belady_report::figure::svg(&[Chart::of_curves(&curves)])))?;
    let width = destination.width();
    match args.output.form {
        Form::Table => destination.write_text(&report.table(width)),
        Form::Csv => {
            console.note(report.target_sentence());
            destination.write(|out| report.write_csv(out))
        }
        Form::Json => destination.write(|out| report.write_json(out)),
    }
}
