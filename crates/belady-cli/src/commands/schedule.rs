use std::path::PathBuf;

use anyhow::{Result, bail};
use belady::proof::{Certificate, schedule};

use crate::args::{Form, OneCacheArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    cache: OneCacheArgs,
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
    trace: TraceArgs,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let [policy] = &args.cache.policies(&args.policy)?[..] else {
        bail!("a schedule is that of one policy; name only one")
    };
    let (destination, [for_certificate]) =
        Destination::open_with(args.file.as_deref(), [&args.certificate], &args.trace.paths)?;
    let (loaded, size, rules) = args.cache.load(&args.trace, console)?;
    let rules = rules.seed(args.seed);
    if policy.declines() && !args.cache.bypass {
        console.warn([format!("{} may leave a missed key out; verify its schedule with --bypass", policy.label())]);
    }
    let write_certificate = |destination: Destination| {
        let certificate = console.working(|| Certificate::find(&loaded.trace, &rules))?;
        destination.draft(|out| writeln!(out, "{}", serde_json::to_string(&certificate)?))
    };
    let certificate = for_certificate.map(write_certificate).transpose()?;
    let moves = schedule(&loaded.trace, policy, &rules)?;
    let written = console.writing(destination, |out| match args.form {
        Form::Csv => belady_trace::write_schedule(moves, &loaded.names, out),
        Form::Table => belady_report::schedule::write_table(moves, &loaded, out),
        Form::Json => {
            belady_report::schedule::write_json(moves, &loaded, (policy.label(), size, args.cache.bypass), out)
        }
    });
    // A reader that closes the pipe early still gets its certificate.
    if written.as_ref().err().is_none_or(crate::is_closed_pipe) {
        certificate.map(|certificate| certificate.publish()).transpose()?;
    }
    written?.publish()
}
