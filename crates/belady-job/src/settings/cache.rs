//! What kind of cache is simulated, and what it holds at the start.

use belady::model::CacheModel;
use belady_trace::Reader;
use belady_trace::internal::split_keys;
use clap::Args;

use super::parse_share;

/// The kind of cache, for every job that simulates one.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "The cache", about = None, long_about = None)]
pub struct ModelSettings {
    /// Let the optimum decline to load a missed key
    #[arg(long)]
    pub bypass: bool,
}

impl ModelSettings {
    pub(crate) fn model(&self) -> CacheModel {
        CacheModel::new().bypass(self.bypass)
    }
}

/// What the cache holds at the start.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct InitialSettings {
    /// Start with these keys resident, oldest first, such as "a b"
    #[arg(long, value_name = "KEYS", allow_hyphen_values = true, help_heading = "The cache")]
    pub initial: Option<String>,
}

impl InitialSettings {
    pub(crate) fn apply(&self, reader: Reader) -> Reader {
        match &self.initial {
            Some(keys) => reader.initial(split_keys(keys)),
            None => reader,
        }
    }
}

/// Whether to thin the trace.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct SampleSettings {
    /// Keep this share of the keys, such as 0.01, and estimate the results
    #[arg(long, value_name = "RATE", value_parser = parse_share, help_heading = "Counting")]
    pub sample: Option<f64>,
}

impl SampleSettings {
    pub(crate) fn apply(&self, reader: Reader) -> Reader {
        match self.sample {
            Some(rate) => reader.sample(rate),
            None => reader,
        }
    }
}
