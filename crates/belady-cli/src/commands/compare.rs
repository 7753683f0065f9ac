use anyhow::Result;
use belady_job::compare::{self, Charts, Extras};
use belady_job::settings::CompareSettings;
use belady_report::chart::Chart;

use crate::args::{Form, OutputArgs, ReportArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    trace: TraceArgs,
    #[command(flatten)]
    settings: CompareSettings,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArgs,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    if args.settings.prefix.is_chosen(&args.settings.model) {
        let files = super::prefix::Files { trace: &args.trace, output: &args.output, report: &args.report };
        return super::prefix::compare(files, &args.settings, console);
    }
    let (destination, [page, plot]) =
        args.output.open_with([&args.report.html, &args.report.plot], &args.trace.paths)?;
    let charts = match (&page, &plot) {
        (Some(_), _) => Charts::Page,
        (None, Some(_)) => Charts::Figure,
        (None, None) => Charts::None,
    };
    let extras = Extras { charts, ..Extras::default() };
    let compared = console.job(|context| compare::run(&args.trace.source(), &args.settings, &extras, context))?;
    console.note(belady_job::prefix::hint(&compared.reading, belady_job::Dialect::Command));
    Destination::write_if_any(page, || Ok(belady_report::page::compare(&compared, &console.command)))?;
    Destination::write_if_any(plot, || {
        Ok(belady_report::figure::svg(&Chart::of_comparison(&compared.comparison, compared.charts.further.as_ref())))
    })?;
    let width = destination.width();
    match args.output.form {
        Form::Table => destination.write_text(&belady_report::compare::table(&compared, width)),
        Form::Csv => destination.write(|out| belady_report::compare::write_csv(&compared, out)),
        Form::Json => destination.write_json(&belady_report::compare::json(&compared)),
    }
}
