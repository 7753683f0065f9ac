//! The `belady` command, as a function so that the Python package can carry it too.
//!
//! Each subcommand opens its outputs, hands its settings to `belady-job`, and has `belady-report` draw the result.

mod args;
mod commands;
mod destination;
mod examples;
mod terminal;

use std::ffi::OsString;
use std::io;
use std::num::NonZeroU16;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

use crate::commands::Command;
pub use crate::destination::{check_output, is_failure_to_start_thread, remove_drafts, write_output};
use crate::terminal::Console;

/// How good could your cache possibly be? The exact optimum of a trace, and real policies beside it.
#[derive(Parser)]
#[command(name = "belady", bin_name = "belady", version, max_term_width = 110, after_help = examples::OVERVIEW)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use. The results are the same with any number [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 1000)]
    threads: Option<NonZeroU16>,
}

const BAD_INPUT: u8 = 2;

/// Runs the command with these arguments, the first being its name, and returns the exit code.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) => {
            if let Some(refusal) = flag_of_another_command(&error, &arguments) {
                Console::new(&arguments).error(&refusal);
                return BAD_INPUT;
            }
            let _ = error.print();
            return if error.use_stderr() { BAD_INPUT } else { 0 };
        }
    };
    if let Some(threads) = cli.threads {
        // Fails only if the process already has its pool, which then serves as well.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(usize::from(threads.get()).min(256)).build_global();
    }
    let console = Console::new(&arguments);
    match cli.command.run(&console) {
        Ok(code) => code,
        Err(error) if is_closed_pipe(&error) => 0,
        Err(error) => {
            console.error(&format!("{error:#}"));
            BAD_INPUT
        }
    }
}

/// The reason to give for a flag that is only unknown to this command.
fn flag_of_another_command(error: &clap::Error, arguments: &[OsString]) -> Option<String> {
    let flag = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument)?.to_string();
    let commands = Cli::command();
    let command = arguments.iter().skip(1).find_map(|word| commands.find_subcommand(word))?;
    belady_job::settings::refusal(command.get_name(), flag.strip_prefix("--")?)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}
