use std::path::PathBuf;

use anyhow::Result;
use belady::proof::{Exchanges, reduce};
use belady_report::json;
use belady_report::verify::Judgement;
use belady_trace::internal::escape::display;
use belady_trace::{Input, read_certificate, read_schedule, write_schedule};
use clap::ArgGroup;

use crate::args::{Form, OneCacheArgs, OutputArgs, TraceArgs};
use crate::terminal::Console;

const FOUND_A_FAULT: u8 = 1;

#[derive(clap::Args)]
#[command(group = ArgGroup::new("subject").args(["schedule", "certificate"]).required(true).multiple(true))]
pub struct Args {
    #[command(flatten)]
    cache: OneCacheArgs,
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
    output: OutputArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

pub fn run(args: Args, console: &Console) -> Result<u8> {
    let inputs: Vec<PathBuf> =
        args.trace.paths.iter().chain(&args.schedule).chain(&args.certificate).cloned().collect();
    let (destination, [for_reduced]) = args.output.open_with([&args.reduce], &inputs)?;
    let certificate = args.certificate.as_ref().map(|path| read_certificate(&Input::path(path))).transpose()?;
    let (mut loaded, size, rules) = args.cache.load(&args.trace, console)?;
    let moves = args.schedule.as_ref().map(|path| read_schedule(&Input::path(path), &mut loaded.names)).transpose()?;
    let (trace, bypass) = (&loaded.trace, args.cache.bypass);

    let name = |key| display(&loaded.names.get(key));
    let mut judgement = console
        .working(|| Judgement::new(trace, (size, bypass), moves.as_deref(), certificate, &name, &console.progress))?;
    if let Some(moves) = moves.filter(|_| judgement.is_feasible()) {
        if args.exchange {
            judgement.show_exchanges(Exchanges::new(trace, &moves, &rules)?);
        }
        if let Some(destination) = for_reduced {
            let reduced = reduce(trace, &moves, &rules)?;
            destination.write(|out| write_schedule(reduced.into_iter().map(Ok), &loaded.names, out))?;
        }
    }
    let width = destination.width();
    let written = match args.output.form {
        Form::Table => destination.write_text(&judgement.table(width)),
        Form::Csv => destination.write(|out| json::write_as_csv(&judgement.json(), out)),
        Form::Json => destination.write_json(&json::document(&loaded.reading, &judgement.json())),
    };
    match written {
        Err(error) if !crate::is_closed_pipe(&error) => Err(error),
        _ => Ok(if judgement.is_valid() { 0 } else { FOUND_A_FAULT }),
    }
}
