//! What kind of cache is simulated, and what it holds at the start.

use std::time::Duration;

use belady::model::{CacheModel, FrontCache, Ttl, Writes};
use belady::parse_duration;
use belady_trace::Reader;
use belady_trace::internal::split_keys;
use clap::Args;

use super::values::{parse_overhead, parse_rate};
use super::{System, parse_share};
use crate::Preset;

/// The kind of cache, for every job that simulates one.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "The cache", about = None, long_about = None)]
pub struct ModelSettings {
    /// Let OPT serve a missed key without loading it into the cache
    #[arg(long)]
    pub bypass: bool,
    /// Simulate a real system: its writes, its expiry and the policies that it offers
    #[arg(long, value_name = "NAME")]
    pub system: Option<System>,
    /// What a write does: nothing, store its key in the cache, or remove it [default: ignore]
    #[arg(long, value_name = "ignore|store|invalidate", help_heading = "Writes and expiry")]
    pub writes: Option<Writes>,
    /// Expire a key this long after it is loaded or stored, such as 5m. With "trace", use the trace's own lifetimes
    #[arg(long, value_name = "DURATION|trace", help_heading = "Writes and expiry")]
    pub ttl: Option<Ttl>,
    /// Expire a key this long after its last use, such as 30s
    #[arg(long, value_name = "DURATION", value_parser = parse_duration, help_heading = "Writes and expiry")]
    pub idle: Option<Duration>,
    /// Ignore the trace's times, and space the requests evenly at this many a second
    #[arg(long, value_name = "N", value_parser = parse_rate, help_heading = "Writes and expiry")]
    pub rate: Option<f64>,
}

impl ModelSettings {
    pub(crate) fn preset(&self) -> Option<Preset> {
        self.system?.preset()
    }

    /// The system's model, with whatever the other settings change.
    pub(crate) fn model(&self) -> CacheModel {
        let (mut model, preset) = (CacheModel::new().bypass(self.bypass), self.preset());
        let usual_writes = preset.map(|preset| preset.writes).filter(|_| self.ttl != Some(Ttl::Trace));
        if let Some(writes) = self.writes.or(usual_writes) {
            model = model.writes(writes);
        }
        // A system's lifetimes come with its stores.
        let usual_ttl =
            preset.and_then(|preset| preset.ttl).filter(|_| self.writes.is_none_or(|writes| writes == Writes::Store));
        if let Some(ttl) = self.ttl.or(usual_ttl) {
            model = model.ttl(ttl);
        }
        match (self.idle, preset.and_then(|preset| preset.swept_idle)) {
            (given, Some(usual)) => model.swept_idle(given.unwrap_or(usual)),
            (Some(limit), None) => model.idle(limit),
            (None, None) => model,
        }
    }
}

/// What stands between the trace and the cache.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct TierSettings {
    /// Put a cache in front, such as lru@1000 or lru@32KiB/8, and study only what it misses. Repeat it for more levels
    #[arg(long, value_name = "POLICY@SIZE[/WAYS]", help_heading = "The cache")]
    pub behind: Vec<FrontCache>,
    /// Add this many bytes to each object's size, for the cache's own bookkeeping
    #[arg(long, value_name = "BYTES", value_parser = parse_overhead, help_heading = "The cache")]
    pub overhead: Option<u64>,
}

/// What the cache holds at the start.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct InitialSettings {
    /// Start with these keys in the cache, oldest first, such as "a b"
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
