//! The settings of each job.

use belady::policy::policies;
use belady::{Size, Unit, Warmup};
use clap::Args;

use super::values::{parse_sizes, parse_target};
use super::{Given, InitialSettings, ModelSettings, ReadSettings, SampleSettings, TierSettings, parse_count};
use crate::prefix::PrefixSettings;

/// The settings of `compare`, and of `sweep`.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct CompareSettings {
    /// Which of the settings below were given.
    #[command(flatten)]
    pub given: Given,
    /// Comma lists of policies.
    #[arg(short, long = "policy", value_name = "POLICIES", help = policy_help())]
    pub policies: Vec<String>,
    /// Cache sizes, as a comma list: objects (1000, 10k), a share of the distinct keys (5%) or bytes (64MiB)
    /// [default: chosen to suit the trace]
    #[arg(short, long = "size", value_name = "SIZES", value_delimiter = ',', allow_negative_numbers = true)]
    pub sizes: Vec<String>,
    /// Whether percentages and default sizes count objects or bytes [default: objects]
    #[arg(long, value_name = "objects|bytes")]
    pub by: Option<Unit>,
    /// The policy that you use today. The summary says how to improve on it [default: lru]
    #[arg(long, value_name = "POLICY")]
    pub baseline: Option<String>,
    /// The kind of cache.
    #[command(flatten)]
    pub model: ModelSettings,
    /// Make each cache set-associative, with this many objects in a set
    #[arg(long, value_name = "W", help_heading = "The cache")]
    pub ways: Option<u64>,
    /// What it holds at the start.
    #[command(flatten)]
    pub initial: InitialSettings,
    /// What stands between the trace and the cache.
    #[command(flatten)]
    pub tiers: TierSettings,
    /// Do not count the start of the trace: some requests (10k), a share (20%) or a time (10min)
    #[arg(long, value_name = "N|P%|TIME", help_heading = "Counting")]
    pub warmup: Option<Warmup>,
    /// Whether to thin the trace.
    #[command(flatten)]
    pub sampling: SampleSettings,
    /// The seed of random policies [default: 0]
    #[arg(long, help_heading = "Counting")]
    pub seed: Option<u64>,
    /// Run each random policy with this many seeds, and show the mean and spread
    #[arg(long, value_name = "N", help_heading = "Counting")]
    pub repeats: Option<u32>,
    /// Where the optimum is a range, narrow it to this many percentage points of miss ratio [default: 0.2]
    #[arg(long, value_name = "POINTS", allow_negative_numbers = true, help_heading = "Counting")]
    pub tolerance: Option<f64>,
    /// An LLM prefix cache, in place of the other kinds.
    #[command(flatten)]
    pub prefix: PrefixSettings,
    /// How to read the trace.
    #[command(flatten)]
    pub reading: ReadSettings,
}

fn policy_help() -> String {
    let names: Vec<&str> = policies().iter().map(|policy| policy.name).collect();
    let defaults: Vec<&str> = policies().iter().filter(|policy| policy.default).map(|policy| policy.name).collect();
    format!(
        "Policies to run beside OPT, as a comma list of: {}. \
         Say all for every online policy, or opt for OPT alone [default: {}, and gdsf when sizes are in bytes]",
        names.join(", "),
        defaults.join(",")
    )
}

impl CompareSettings {
    pub(crate) fn parsed_sizes(&self) -> belady::Result<Vec<Size>> {
        parse_sizes(&self.sizes)
    }
}

/// The settings of `curve`.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct CurveSettings {
    /// Which of the settings below were given.
    #[command(flatten)]
    pub given: Given,
    /// The curves to compute [default: opt,lru]
    #[arg(short, long = "policy", value_name = "opt|lru")]
    pub policies: Vec<String>,
    /// Show only these sizes, such as 1000,10k,5%
    #[arg(short, long = "size", value_name = "SIZES", value_delimiter = ',', allow_negative_numbers = true)]
    pub sizes: Vec<String>,
    /// Whether sizes count objects or bytes. In bytes there is only LRU's curve [default: the unit of the sizes given]
    #[arg(long, value_name = "objects|bytes")]
    pub by: Option<Unit>,
    /// Find the smallest cache with at most this miss ratio, such as 0.1
    #[arg(long, value_name = "RATIO", value_parser = parse_target)]
    pub target_miss_ratio: Option<f64>,
    /// The kind of cache.
    #[command(flatten)]
    pub model: ModelSettings,
    /// What stands between the trace and the cache.
    #[command(flatten)]
    pub tiers: TierSettings,
    /// Do not count the start of the trace: some requests (10k), a share (20%) or a time (10min)
    #[arg(long, value_name = "N|P%|TIME", help_heading = "Counting")]
    pub warmup: Option<Warmup>,
    /// Whether to thin the trace.
    #[command(flatten)]
    pub sampling: SampleSettings,
    /// An LLM prefix cache, in place of the other kinds.
    #[command(flatten)]
    pub prefix: PrefixSettings,
    /// How to read the trace.
    #[command(flatten)]
    pub reading: ReadSettings,
}

impl CurveSettings {
    pub(crate) fn parsed_sizes(&self) -> belady::Result<Vec<Size>> {
        parse_sizes(&self.sizes)
    }
}

/// The one cache that `explain`, `schedule` and `verify` are about.
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
pub struct OneCacheSettings {
    /// The cache size: objects (1000, 10k) or a share of the distinct keys (5%)
    #[arg(short, long, value_name = "K", allow_negative_numbers = true)]
    pub size: Size,
    /// The kind of cache.
    #[command(flatten)]
    pub model: ModelSettings,
    /// What it holds at the start.
    #[command(flatten)]
    pub initial: InitialSettings,
    /// How to read the trace.
    #[command(flatten)]
    pub reading: ReadSettings,
}

/// The requests that `explain` shows.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct WindowSettings {
    /// The first position to show [default: 1]
    #[arg(long, value_name = "POSITION", value_parser = parse_count)]
    pub from: Option<u64>,
    /// The last position to show [default: show 100 requests]
    #[arg(long, value_name = "POSITION", value_parser = parse_count)]
    pub to: Option<u64>,
}

/// The settings for reading a trace that later jobs will share.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
pub struct LoadSettings {
    /// Whether to thin the trace.
    #[command(flatten)]
    pub sampling: SampleSettings,
    /// How to read it.
    #[command(flatten)]
    pub reading: ReadSettings,
}
