//! Manual pages, made from the same definitions as `--help`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap_mangen::Man;

use crate::destination::Destination;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  belady man compare | man -l -\n  belady man --dir ~/.local/share/man/man1")]
pub struct Args {
    /// The command whose page to print [default: the overview]
    #[arg(value_name = "COMMAND")]
    topic: Option<String>,
    /// Write every page into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "topic")]
    dir: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let mut overview = crate::Cli::command().disable_help_subcommand(true);
    // Building gives each command its full name and the global flags.
    overview.build();

    if let Some(folder) = &args.dir {
        std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot be made", folder.display()))?;
        return write_pages(&overview, folder);
    }
    let command = match &args.topic {
        Some(name) => overview
            .find_subcommand(name)
            .with_context(|| format!("there is no command {name:?}; `belady --help` lists them"))?,
        None => &overview,
    };
    Destination::open(None, &[])?.write(|out| page(command).render(out))
}

fn page(command: &clap::Command) -> Man {
    Man::new(command.clone()).source(concat!("belady ", env!("CARGO_PKG_VERSION")))
}

/// Writes the page of a command, and those of the commands under it.
fn write_pages(command: &clap::Command, folder: &Path) -> Result<()> {
    let page = page(command);
    Destination::open(Some(&folder.join(page.get_filename())), &[])?.write(|out| page.render(out))?;
    command.get_subcommands().try_for_each(|subcommand| write_pages(subcommand, folder))
}
