use std::path::PathBuf;

use anyhow::Result;
use belady_job::settings::ReadSettings;
use belady_report::info;

use crate::args::{Form, OutputArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
    /// Also write the description as a page with charts
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,
    #[command(flatten)]
    trace: TraceArgs,
    #[command(flatten)]
    reading: ReadSettings,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let (destination, [page]) = args.output.open_with([&args.html], &args.trace.paths)?;
    let described = console.job(|context| belady_job::info::run(&args.trace.source(), &args.reading, context))?;
    Destination::write_if_any(page, || Ok(belady_report::page::info(&described, &console.command)))?;
    let width = destination.width();
    match args.output.form {
        Form::Table => destination.write_text(&info::table(&described, width)),
        Form::Csv => destination.write(|out| belady_report::json::write_as_csv(&info::json(&described), out)),
        Form::Json => destination.write_json(&info::json(&described)),
    }
}
