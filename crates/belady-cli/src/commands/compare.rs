use anyhow::Result;
use belady::compare::{Compare, HeadStart};
use belady::policy::{PolicySpec, policies};
use belady::{Size, Unit};
use belady_report::chart::Chart;
use belady_trace::Sizes;

use crate::args::{CountingArgs, Form, InitialArgs, OutputArgs, ReportArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[arg(short, long, value_name = "POLICIES", help = policy_help())]
    policy: Vec<String>,
    /// Cache sizes: objects (1000, 10k), a share (5%) or bytes (64MiB) [default: to suit the trace]
    #[arg(short, long, value_name = "SIZES", value_delimiter = ',', allow_negative_numbers = true)]
    size: Vec<Size>,
    /// Whether shares and default sizes refer to distinct objects or bytes
    #[arg(long, value_name = "objects|bytes", default_value = "objects")]
    by: Unit,
    #[command(flatten)]
    counting: CountingArgs,
    #[command(flatten)]
    initial: InitialArgs,
    /// Make each cache set-associative, with this many objects in a set
    #[arg(long, value_name = "W")]
    ways: Option<u64>,
    /// The seed of random policies
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Run random policies with this many seeds, for a mean and spread
    #[arg(long, value_name = "N", default_value_t = 1)]
    repeats: u32,
    /// For sizes in bytes, refine the optimum's bounds to this many points of miss ratio
    #[arg(long, value_name = "POINTS", default_value_t = 0.2, allow_negative_numbers = true)]
    tolerance: f64,
    /// The policy in use, which the closing sentences are about [default: lru]
    #[arg(long, value_name = "POLICY")]
    baseline: Option<PolicySpec>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

fn policy_help() -> String {
    let names: Vec<&str> = policies().iter().map(|policy| policy.name).collect();
    let defaults: Vec<&str> = policies().iter().filter(|policy| policy.default).map(|policy| policy.name).collect();
    format!("Policies to run beside OPT: {}, all, or opt alone [default: {}]", names.join(", "), defaults.join(","))
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let policies = match args.policy.is_empty() {
        true => PolicySpec::defaults(),
        false => PolicySpec::parse_list(&args.policy.join(","))?,
    };
    let (destination, [page, plot]) =
        args.output.open_with([&args.report.html, &args.report.plot], &args.trace.paths)?;
    let has_charts = page.is_some() || plot.is_some();
    let in_bytes = args.by == Unit::Bytes || args.size.iter().any(|size| size.unit() == Some(Unit::Bytes));
    let reader = args.counting.apply(args.initial.apply(args.trace.reader(console)));
    let reader =
        reader.sizes(if in_bytes { Sizes::Required } else { Sizes::Ignored }).block_numbers(args.ways.is_some());
    let mut head_start = HeadStart::new(if args.ways.is_some() { &[] } else { &args.size }, args.counting.bypass);
    let loaded = console.working(|| reader.load_watched(|keys| head_start.push(keys)))?;
    console.warn(&loaded.reading.warnings);
    let compare = Compare::new(&loaded.trace)
        .head_start(head_start)
        .policies(policies)
        .sizes(args.size)
        .by(args.by)
        .bypass(args.counting.bypass)
        .warmup(args.counting.warmup())
        .seed(args.seed)
        .repeats(args.repeats)
        .tolerance(args.tolerance)
        .exact_curves(has_charts)
        .progress(&console.progress);
    let compare = args.ways.into_iter().fold(compare, Compare::ways);
    let compare = args.baseline.into_iter().fold(compare, Compare::baseline);
    let comparison = console.working(|| compare.run())?;
    if has_charts {
        let further = console.working(|| compare.further_sizes(&comparison))?;
        let charts = Chart::of_comparison(&comparison, further.as_ref());
        Destination::write_if_any(page, || {
            let breakdowns = console.working(|| compare.breakdowns(&comparison))?;
            Ok(belady_report::page::compare(&comparison, &loaded, &charts, &breakdowns, &console.command))
        })?;
        Destination::write_if_any(plot, || Ok(belady_report::figure::svg(&charts)))?;
    }
    match args.output.form {
        Form::Table => {
            let table = belady_report::compare::table(&comparison, &loaded.reading, destination.width());
            destination.write_text(&table)
        }
        Form::Csv => destination.write(|out| belady_report::compare::write_csv(&comparison, out)),
        Form::Json => destination.write_json(&belady_report::compare::json(&comparison, &loaded.reading)),
    }
}
