use std::path::PathBuf;

use anyhow::Result;
use belady_job::Source;
use belady_job::settings::ReadSettings;
use belady_trace::{Loaded, Reader};
use clap::Args;

use crate::terminal::Console;

#[derive(Args)]
pub struct TraceArgs {
    /// Trace files, read in order as one trace; - is standard input
    #[arg(value_name = "TRACE", required_unless_present = "keys", help_heading = None::<&str>)]
    pub paths: Vec<PathBuf>,
    /// A short trace in place of a file, such as "a b c a"
    #[arg(long, allow_hyphen_values = true, help_heading = None::<&str>)]
    #[arg(conflicts_with_all = ["paths", "format", "delimiter", "encoding"])]
    keys: Option<String>,
}

impl TraceArgs {
    pub fn source(&self) -> Source {
        match &self.keys {
            Some(keys) => Source::Inline(keys.clone()),
            None => Source::Files { paths: self.paths.clone(), initial: Vec::new() },
        }
    }

    /// Reads the whole trace and shows its warnings. `adjust` adds what the command needs.
    pub fn load(
        &self,
        settings: &ReadSettings,
        console: &Console,
        adjust: impl FnOnce(Reader) -> Reader,
    ) -> Result<Loaded> {
        console.job(|context| {
            let mut loaded = adjust(self.source().reader(settings, context)).load()?;
            context.report(&mut loaded.reading);
            Ok(loaded)
        })
    }
}
