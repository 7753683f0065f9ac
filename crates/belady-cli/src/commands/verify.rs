use std::path::PathBuf;

use anyhow::Result;
use belady_job::settings::OneCacheSettings;
use belady_job::{Dialect, OneCache, VerifyInput};
use belady_report::json;
use belady_report::verify::VerifyReport;
use belady_trace::internal::escape::display;
use belady_trace::{Input, read_certificate, write_schedule};
use clap::ArgGroup;

use crate::args::{Form, OutputArgs, TraceArgs};
use crate::terminal::Console;

const FOUND_A_FAULT: u8 = 1;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("subject").args(["schedule", "certificate"]).required(true).multiple(true))]
pub struct Args {
    #[command(flatten)]
    trace: TraceArgs,
    /// A schedule to judge: CSV of position,load,evict
    #[arg(long, value_name = "FILE")]
    schedule: Option<PathBuf>,
    /// A certificate to check
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write the schedule with every load postponed until it is needed
    #[arg(long, value_name = "FILE", requires = "schedule")]
    reduce: Option<PathBuf>,
    /// Show the schedule turned into OPT's, one exchange at a time
    #[arg(long, requires = "schedule")]
    exchange: bool,
    #[command(flatten)]
    cache: OneCacheSettings,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args, console: &Console) -> Result<u8> {
    let inputs: Vec<PathBuf> =
        args.trace.paths.iter().chain(&args.schedule).chain(&args.certificate).cloned().collect();
    let (destination, [for_reduced]) = args.output.open_with([&args.reduce], &inputs)?;
    let certificate = args.certificate.as_ref().map(|path| read_certificate(&Input::path(path))).transpose()?;
    let mut cache = console.job(|context| OneCache::load(&args.trace.source(), &args.cache, &[], context))?;
    let moves = args.schedule.as_ref().map(|path| cache.read_schedule(&Input::path(path))).transpose()?;
    let input = VerifyInput { moves, certificate, exchange: args.exchange, reduce: for_reduced.is_some() };
    let verified = console.working(|| cache.verify(&input))?;
    let names = &cache.held.names;
    if let Some((destination, reduced)) = for_reduced.zip(verified.reduced.as_ref()) {
        destination.write(|out| write_schedule(reduced.iter().copied().map(Ok), names, out))?;
    }
    let name = |key| display(&names.get(key));
    let report = VerifyReport::new(&verified, &name, Dialect::Command);
    let width = destination.width();
    let written = match args.output.form {
        Form::Table => destination.write_text(&report.table(width)),
        Form::Csv => destination.write(|out| json::write_as_csv(&report.json(), out)),
        Form::Json => destination.write_json(&json::document(&cache.held.reading, &report.json())),
    };
    match written {
        Err(error) if !crate::is_closed_pipe(&error) => Err(error),
        _ => Ok(if verified.judgement.is_valid() { 0 } else { FOUND_A_FAULT }),
    }
}
