use anyhow::Result;
use belady_job::settings::CurveSettings;
use belady_report::chart::Chart;
use belady_report::curve::CurveReport;

use crate::args::{Form, OutputArgs, ReportArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    trace: TraceArgs,
    #[command(flatten)]
    settings: CurveSettings,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArgs,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    if args.settings.prefix.is_chosen(&args.settings.model) {
        let files = super::prefix::Files { trace: &args.trace, output: &args.output, report: &args.report };
        return super::prefix::curve(files, &args.settings, console);
    }
    let (destination, [page, plot]) =
        args.output.open_with([&args.report.html, &args.report.plot], &args.trace.paths)?;
    let profiled = console.job(|context| belady_job::curve::run(&args.trace.source(), &args.settings, context))?;
    console.note(belady_job::prefix::hint(&profiled.reading, belady_job::Dialect::Command));
    let report = CurveReport::new(&profiled);
    Destination::write_if_any(page, || Ok(belady_report::page::curve(&report, &console.command)))?;
    Destination::write_if_any(plot, || Ok(belady_report::figure::svg(&[Chart::of_curves(&profiled.curves)])))?;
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
