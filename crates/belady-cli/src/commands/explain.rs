use std::path::PathBuf;

use anyhow::{Result, anyhow};
use belady_job::settings::{OneCacheSettings, WindowSettings};
use belady_job::{Dialect, OneCache};
use belady_report::explain::Walkthrough;
use clap::ColorChoice;

use crate::args::{Form, OutputArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    trace: TraceArgs,
    /// The policies to show together [default: opt; lru where a lifetime starts at each load]
    #[arg(short, long, value_name = "POLICIES")]
    policy: Vec<String>,
    #[command(flatten)]
    window: WindowSettings,
    /// The seed of random policies
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    cache: OneCacheSettings,
    #[command(flatten)]
    output: OutputArgs,
    /// Also write the grid as a page to step through
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,
    /// When to use colour; auto honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    color: ColorChoice,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let list = if args.policy.is_empty() { args.cache.default_policy().into() } else { args.policy.join(",") };
    let policies = args.cache.policies(&list)?;
    let (destination, [page]) = args.output.open_with([&args.html], &args.trace.paths)?;
    let mut cache = console.job(|context| OneCache::load(&args.trace.source(), &args.cache, &policies, context))?;
    let explanations = console.job(|context| cache.explain(&policies, &args.window, args.seed, context))?;
    let walkthrough = Walkthrough::new(&cache.held, cache.size, cache.bypass, &explanations, Dialect::Command)
        .map_err(|message| anyhow!(message))?;
    Destination::write_if_any(page, || Ok(belady_report::page::explain(&walkthrough, &console.command)))?;
    match args.output.form {
        Form::Table => {
            let colour = match args.color {
                ColorChoice::Auto => {
                    destination.is_standard_output()
                        && anstream::AutoStream::choice(&std::io::stdout()) != anstream::ColorChoice::Never
                }
                choice => choice == ColorChoice::Always,
            };
            let table = walkthrough.table(destination.width(), colour);
            destination.write_text(&table)
        }
        Form::Csv => destination.write(|out| walkthrough.write_csv(out)),
        Form::Json => destination.write_json(&walkthrough.json()),
    }
}
