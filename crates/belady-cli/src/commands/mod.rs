//! The commands, a file each. They parse flags and write results; the work is done in the libraries.

mod compare;
mod convert;
mod curve;
mod explain;
mod formats;
mod generate;
mod info;
mod man;
mod policies;
mod prefix;
mod schedule;
mod verify;

use std::ffi::OsString;

use anyhow::{Result, bail};
use clap::{CommandFactory, Subcommand};

use crate::destination::Destination;
use crate::examples;
use crate::terminal::Console;

#[derive(Subcommand)]
pub enum Command {
    /// Rate eviction policies against the optimum, and say what would help
    #[command(after_help = examples::COMPARE)]
    Compare(compare::Args),
    /// Count the misses of OPT and LRU at every cache size
    #[command(after_help = examples::CURVE)]
    Curve(curve::Args),
    /// Show a cache step by step, with the reason for each eviction
    #[command(after_help = examples::EXPLAIN)]
    Explain(explain::Args),
    /// List the loads and evictions of OPT or another policy
    #[command(after_help = examples::SCHEDULE)]
    Schedule(schedule::Args),
    /// Check a schedule of loads and evictions, or a proof of the optimum
    #[command(after_help = examples::VERIFY)]
    Verify(verify::Args),
    /// Compare policies over many traces (only in the Python package)
    #[command(disable_help_flag = true)]
    Sweep {
        #[arg(allow_hyphen_values = true, hide = true)]
        arguments: Vec<OsString>,
    },
    /// Show how a trace was read, and describe its workload
    #[command(after_help = examples::INFO)]
    Info(info::Args),
    /// Write a trace in another format, or label each request
    #[command(after_help = examples::CONVERT)]
    Convert(convert::Args),
    /// Make a synthetic trace, or the worst trace for a policy
    #[command(after_help = examples::GENERATE)]
    Generate(generate::Args),
    /// List the eviction policies and admission filters
    #[command(after_help = examples::POLICIES)]
    Policies(policies::Args),
    /// List the trace formats
    #[command(after_help = examples::FORMATS)]
    Formats(formats::Args),
    /// Print a manual page, or write them all
    Man(man::Args),
    /// Print a completion script for a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell that will load the script
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// Returns the exit code.
    pub fn run(self, console: &Console) -> Result<u8> {
        match self {
            Self::Compare(args) => compare::run(args, console)?,
            Self::Curve(args) => curve::run(args, console)?,
            Self::Convert(args) => convert::run(args, console)?,
            Self::Explain(args) => explain::run(args, console)?,
            Self::Schedule(args) => schedule::run(args, console)?,
            Self::Verify(args) => return verify::run(args, console),
            Self::Sweep { .. } => {
                bail!(
                    "sweep is part of the Python package; `pip install .` in belady's repository installs a belady command that has it"
                )
            }
            Self::Info(args) => info::run(args, console)?,
            Self::Generate(args) => generate::run(args, console)?,
            Self::Policies(args) => policies::run(args)?,
            Self::Formats(args) => formats::run(args)?,
            Self::Man(args) => man::run(args)?,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "belady", &mut script);
                Destination::open(None, &[])?.write(|out| out.write_all(&script))?;
            }
        }
        Ok(0)
    }
}
