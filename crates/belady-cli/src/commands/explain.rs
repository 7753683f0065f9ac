use std::path::PathBuf;

use anyhow::{Result, anyhow};
use belady::proof::{Explanation, explain};
use belady_report::explain::Walkthrough;
use clap::ColorChoice;

use crate::args::{Form, OneCacheArgs, OutputArgs, TraceArgs, parse_count};
use crate::destination::Destination;
use crate::terminal::Console;

/// The requests shown when the window's end is not given.
const DEFAULT_WINDOW: u64 = 100;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    cache: OneCacheArgs,
    /// The policies to show together
    #[arg(short, long, value_name = "POLICIES", default_value = "opt")]
    policy: Vec<String>,
    /// The first position to show
    #[arg(long, value_name = "POSITION", default_value = "1", value_parser = parse_count)]
    from: u64,
    /// The last position to show [default: 100 requests on]
    #[arg(long, value_name = "POSITION", value_parser = parse_count)]
    to: Option<u64>,
    /// The seed of random policies
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    output: OutputArgs,
    /// Also write the grid as a page to step through
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,
    /// When to use colour; auto honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    color: ColorChoice,
    #[command(flatten)]
    trace: TraceArgs,
}

pub fn run(args: Args, console: &Console) -> Result<()> {
    let policies = args.cache.policies(&args.policy.join(","))?;
    let (destination, [page]) = args.output.open_with([&args.html], &args.trace.paths)?;
    let (loaded, size, rules) = args.cache.load(&args.trace, console)?;
    let (rules, trace) = (rules.seed(args.seed), &loaded.trace);
    let to = args.to.unwrap_or(args.from.saturating_add(DEFAULT_WINDOW - 1)).min(trace.len() as u64);
    let explain_all = || policies.iter().map(|policy| explain(trace, policy, args.from..=to, &rules)).collect();
    let explanations: Vec<Explanation> = console.working::<belady::Result<_>>(explain_all)?;
    let walkthrough =
        Walkthrough::new(&loaded, size, args.cache.bypass, &explanations).map_err(|message| anyhow!(message))?;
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
