//! The commands, a file each. They parse flags and write results; the work is done in the libraries.

mod compare;
mod conversations;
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
use crate::terminal::Console;

#[derive(Subcommand)]
pub enum Command {
    /// OPT beside online policies, at some sizes
    Compare(compare::Args),
    /// OPT and LRU at every size, in one pass
    Curve(curve::Args),
    /// The cache step by step, and why each victim was chosen
    Explain(explain::Args),
    /// A policy's loads and evictions, OPT's by default
    Schedule(schedule::Args),
    /// Judge a schedule, or check a certificate
    Verify(verify::Args),
    /// Compare policies over many traces, locally or on a Dask cluster (in the Python package)
    #[command(disable_help_flag = true)]
    Sweep {
        #[arg(allow_hyphen_values = true, hide = true)]
        arguments: Vec<OsString>,
    },
    /// What is understood of a trace
    Info(info::Args),
    /// Rewrite a trace, or label each request
    Convert(convert::Args),
    /// Write a synthetic or adversarial trace
    Generate(generate::Args),
    /// List the eviction policies
    Policies(policies::Args),
    /// List the trace formats
    Formats(formats::Args),
    /// Print a manual page, or write them all
    Man(man::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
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
