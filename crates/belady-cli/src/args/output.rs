use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use crate::destination::Destination;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Form {
    Table,
    Csv,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The form of the result
    #[arg(long = "output", value_name = "FORM", default_value = "table")]
    pub form: Form,
    /// Write to this file, whole or not at all, in place of standard output
    #[arg(short = 'o', long = "out", value_name = "FILE")]
    file: Option<PathBuf>,
}

impl OutputArgs {
    pub fn open(&self, inputs: &[PathBuf]) -> Result<Destination> {
        Destination::open(self.file.as_deref(), inputs)
    }

    /// Also opens the files that other flags name.
    pub fn open_with<const N: usize>(
        &self,
        extras: [&Option<PathBuf>; N],
        inputs: &[PathBuf],
    ) -> Result<(Destination, [Option<Destination>; N])> {
        Destination::open_with(self.file.as_deref(), extras, inputs)
    }
}
