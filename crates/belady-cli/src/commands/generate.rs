use std::path::PathBuf;

use anyhow::{Result, ensure};
use belady::policy::PolicySpec;
use belady::workload;
use belady_job::settings::parse_count;
use clap::Subcommand;

use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
#[command(subcommand_value_name = "KIND", subcommand_help_heading = "Kinds")]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,
    /// The length of the trace
    #[arg(short = 'n', long, global = true, value_name = "N", default_value = "100k", value_parser = parse_count)]
    requests: u64,
    /// The same seed gives the same trace on every machine
    #[arg(long, global = true, default_value_t = 0)]
    seed: u64,
    /// Write to this file, compressed if it ends in .gz, .zst, .xz or .bz2
    #[arg(short = 'o', long = "out", global = true, value_name = "FILE")]
    file: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Kind {
    /// Independent requests, a few keys being very popular
    Zipf(Popularity),
    /// Independent requests, all keys equally likely
    Uniform(KeyCount),
    /// The keys in order, again and again
    Loop(KeyCount),
    /// Zipf requests, interrupted by scans of keys that are never seen again
    Scan {
        #[command(flatten)]
        popularity: Popularity,
        /// The keys in each scan; four times as many Zipf requests lie between scans
        #[arg(long, value_name = "N", default_value = "2k", value_parser = parse_count)]
        length: u64,
    },
    /// Chats with a language model, for --prefix: a line of JSON for each prompt
    Conversations(super::conversations::Args),
    /// The trace on which a deterministic policy misses every request
    Adversary {
        /// The policy to defeat
        #[arg(short, long)]
        policy: PolicySpec,
        /// The size of its cache, in objects
        #[arg(short, long, value_parser = parse_count)]
        size: u64,
    },
}

#[derive(clap::Args)]
struct KeyCount {
    /// The number of keys to draw from
    #[arg(long, alias = "distinct", value_name = "N", default_value = "10k", value_parser = parse_count)]
    keys: u64,
}

#[derive(clap::Args)]
struct Popularity {
    #[command(flatten)]
    count: KeyCount,
    /// The skew: key i is requested in proportion to 1 / i^alpha
    #[arg(long, default_value_t = 0.9)]
    alpha: f64,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    ensure!(args.requests > 0, "--requests is 0; a trace needs at least one");
    let keys: Box<dyn Iterator<Item = belady::Result<u64>>> = match args.kind {
        Kind::Zipf(Popularity { count, alpha }) => Box::new(workload::zipf(count.keys, alpha, args.seed)?.map(Ok)),
        Kind::Uniform(count) => Box::new(workload::uniform(count.keys, args.seed)?.map(Ok)),
        Kind::Loop(count) => Box::new(workload::looping(count.keys)?.map(Ok)),
        Kind::Scan { popularity: Popularity { count, alpha }, length } => {
            Box::new(workload::scan(count.keys, alpha, length, args.seed)?.map(Ok))
        }
        Kind::Conversations(shape) => {
            return super::conversations::run(&shape, args.requests, args.seed, args.file.as_deref(), console);
        }
        Kind::Adversary { policy, size } => Box::new(workload::adversary(&policy, size)?),
    };
    let destination = Destination::open(args.file.as_deref(), &[])?;
    console.progress.begin("generating", args.requests);
    console
        .writing(destination, |out| {
            let mut digits = itoa::Buffer::new();
            for (done, key) in (1..=args.requests).zip(keys) {
                out.write_all(digits.format(key.map_err(std::io::Error::other)?).as_bytes())?;
                out.write_all(b"\n")?;
                if done % 4096 == 0 {
                    console.progress.advance(4096).map_err(std::io::Error::other)?;
                }
            }
            Ok(())
        })?
        .publish()
}
