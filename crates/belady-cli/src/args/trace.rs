use std::path::PathBuf;

use belady_job::Source;
use clap::Args;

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
}
