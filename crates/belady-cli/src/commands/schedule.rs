use std::path::PathBuf;

use anyhow::Result;
use belady_job::OneCache;
use belady_job::settings::OneCacheSettings;

use crate::args::{Form, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    trace: TraceArgs,
    /// The policy whose schedule to write
    #[arg(short, long, default_value = "opt")]
    policy: String,
    /// The seed of a random policy
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Also write the cuts that prove OPT's count
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    certificate: Option<PathBuf>,
    /// The form of the schedule; `belady verify` reads CSV
    #[arg(long = "output", value_name = "FORM", default_value = "csv", help_heading = "Output")]
    form: Form,
    /// Write to this file, compressed if it ends in .gz, .zst, .xz or .bz2
    #[arg(short = 'o', long = "out", value_name = "FILE", help_heading = "Output")]
    file: Option<PathBuf>,
    #[command(flatten)]
    cache: OneCacheSettings,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let policy = args.cache.policy(&args.policy)?;
    let (destination, [for_certificate]) =
        Destination::open_with(args.file.as_deref(), [&args.certificate], &args.trace.paths)?;
    let cache = console
        .job(|context| OneCache::load(&args.trace.source(), &args.cache, std::slice::from_ref(&policy), context))?;
    if policy.declines() && !cache.bypass {
        console.warn([format!("{} may leave a missed key out; verify its schedule with --bypass", policy.label())]);
    }
    let write_certificate = |destination: Destination| {
        let certificate = console.working(|| cache.certificate())?;
        destination.draft(|out| writeln!(out, "{}", serde_json::to_string(&certificate)?))
    };
    let certificate = for_certificate.map(write_certificate).transpose()?;
    let moves = cache.schedule(&policy, args.seed)?;
    let written = console.writing(destination, |out| match args.form {
        Form::Csv => belady_trace::write_schedule(moves, &cache.held.names, out),
        Form::Table => belady_report::schedule::write_table(moves, &cache.held, out),
        Form::Json => {
            belady_report::schedule::write_json(moves, &cache.held, (policy.label(), cache.size, cache.bypass), out)
        }
    });
    // A reader that closes the pipe early still gets its certificate.
    if written.as_ref().err().is_none_or(crate::is_closed_pipe) {
        certificate.map(|certificate| certificate.publish()).transpose()?;
    }
    written?.publish()
}
