use std::path::PathBuf;

use anyhow::{Result, ensure};
use belady::model::FrontCache;
use belady_job::convert;
use belady_job::settings::ReadSettings;
use belady_trace::Conversion;

use crate::args::TraceArgs;
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    /// What to write; labels gives each request its next use and its OPT and LRU distances
    #[arg(long, value_name = "keys|csv|oracle-general|labels")]
    to: Conversion,
    /// In labels, let OPT decline to load a missed key
    #[arg(long)]
    bypass: bool,
    /// Write only the misses of this cache, such as lru@1000 or lru@32KiB/8; repeat it for more levels
    #[arg(long, value_name = "POLICY@SIZE[/WAYS]")]
    behind: Vec<FrontCache>,
    /// Write to this file, compressed if it ends in .gz, .zst, .xz or .bz2
    #[arg(short = 'o', long = "out", value_name = "FILE")]
    file: Option<PathBuf>,
    #[command(flatten)]
    trace: TraceArgs,
    #[command(flatten)]
    reading: ReadSettings,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let destination = Destination::open(args.file.as_deref(), &args.trace.paths)?;
    ensure!(
        args.to != Conversion::OracleGeneral || !destination.is_terminal(),
        "oracle-general is binary and would garble the terminal; write it to a file with -o"
    );
    let keeps_all = matches!(args.to, Conversion::Csv | Conversion::OracleGeneral);
    let source = args.trace.source();
    let (loaded, levels) =
        console.job(|context| convert::load(&source, &args.reading, &args.behind, keeps_all, context))?;
    for (name, facts) in belady_report::cache::levels(&levels) {
        console.note(Some(format!("{name}: {facts}")));
    }
    console.writing(destination, |out| loaded.write(args.to, args.bypass, out, &console.progress))?.publish()
}
