//! The commands, a file each. They parse flags and write results; the work is done in the libraries.

mod compare;
mod formats;
mod generate;
mod info;

use anyhow::Result;
use clap::{CommandFactory, Subcommand};

use crate::destination::Destination;
use crate::terminal::Console;

#[derive(Subcommand)]
pub enum Command {
    /// OPT beside online policies, at some sizes
    Compare(compare::Args),
    /// What is understood of a trace
    Info(info::Args),
    /// Write a synthetic or adversarial trace
    Generate(generate::Args),
    /// List the trace formats
    Formats(formats::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    /// Returns the exit code.
    pub fn run(self, console: &Console) -> Result<u8> {
        match self {
            Self::Compare(args) => compare::run(args, console)?,
            Self::Info(args) => info::run(args, console)?,
            Self::Generate(args) => generate::run(args, console)?,
            Self::Formats(args) => formats::run(args)?,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "belady", &mut script);
                Destination::open(None, &[])?.write(|out| out.write_all(&script))?;
            }
        }
        Ok(0)
    }
}
