use anyhow::Result;
use belady_job::settings::ReadSettings;
use belady_report::info::Info;
use belady_trace::Sizes;

use crate::args::{Form, OutputArgs, TraceArgs};
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    trace: TraceArgs,
    #[command(flatten)]
    reading: ReadSettings,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let destination = args.output.open(&args.trace.paths)?;
    let loaded = args.trace.load(&args.reading, console, |reader| reader.sizes(Sizes::IfReadable).times(true))?;
    let (info, width) = (Info::of(&loaded), destination.width());
    match args.output.form {
        Form::Table => destination.write_text(&info.table(width)),
        Form::Csv => destination.write(|out| belady_report::json::write_as_csv(&info.json(), out)),
        Form::Json => destination.write_json(&info.json()),
    }
}
