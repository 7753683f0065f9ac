//! What a comparison found. Field names are those of the JSON output.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Summary;
use crate::bounds::{Bounds, Bracket};
use crate::counting::TraceCounts;
use crate::curve::Curves;
use crate::model::{Level, Lifetimes};
use crate::{Capacity, Sampling, Unit};

/// The results of [`Compare::run`](super::Compare::run).
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The trace's own counts.
    pub trace: TraceCounts,
    /// Whether OPT may decline to load a missed key.
    pub bypass: bool,
    /// The requests replayed but not counted.
    pub warmup: u64,
    /// The objects in each set, if the caches are set-associative.
    pub ways: Option<u64>,
    /// The seed of random policies.
    pub seed: u64,
    /// Set if the trace was sampled, which makes every count but `requests` an estimate.
    pub sample: Option<Sampling>,
    /// The rules for writes and expiry, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifetimes: Option<Lifetimes>,
    /// The caches in front, first to last, if the trace is their misses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<Level>,
    /// For each size in turn: OPT, then the policies in the order given.
    pub results: Vec<Row>,
    /// For each size at which the optimum is only a range, in place of OPT's row.
    pub bounds: Vec<Bounds>,
    /// The policies that have no meaning at some size, and why.
    pub not_run: Vec<NotRun>,
    /// Where more space gave more misses.
    pub anomalies: Vec<Anomaly>,
    /// For each size at which the baseline ran; it does not if OPT was asked for alone.
    pub summary: Vec<Summary>,
    /// The sizes at which a sample is too thin for its estimates to be relied on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub thinly_sampled: Vec<Capacity>,
    #[serde(skip)]
    pub(super) curves: Vec<Curves>,
    #[serde(skip)]
    pub(super) capacities: Vec<Capacity>,
}

/// One policy at one size.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The policy's name. `opt-bypass` is the yardstick of policies that may decline, where `opt` may not.
    pub policy: String,
    /// The name with any parameters that are not at their default; unique within a size.
    pub label: String,
    /// Whether this is the optimum or a policy rated against it.
    #[serde(skip)]
    pub kind: RowKind,
    /// Every parameter's value.
    pub parameters: BTreeMap<String, f64>,
    /// The cache size.
    pub size: u64,
    /// What the size counts.
    pub unit: Unit,
    /// The counted misses; over several seeds, their mean, rounded.
    pub misses: u64,
    /// Misses as a share of the counted requests.
    pub miss_ratio: f64,
    /// For a sample, how far off the misses may be: about two standard deviations.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<u64>,
    /// Behind other caches, misses as a share of the requests that reached the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overall_miss_ratio: Option<f64>,
    /// Misses over OPT's. `None` where the optimum is a range, or if only OPT has none.
    pub ratio_to_opt: Option<f64>,
    /// Where the optimum is a range, the range in which misses over the optimum's must lie.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ratio_to_bounds: Option<Bracket<f64>>,
    /// The share of the gap from LRU to OPT that is closed; negative if worse than LRU. `None` if there is no gap.
    pub gap_closed: Option<f64>,
    /// Whether the optimum that this row is rated against may decline.
    pub bypass: bool,
    /// Whether the policy looks at the future.
    pub offline: bool,
    /// The bytes of the missed objects, in a cache of bytes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missed_bytes: Option<u64>,
    /// Missed bytes as a share of the requested bytes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub byte_miss_ratio: Option<f64>,
    /// How the misses vary, if the policy was repeated over seeds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spread: Option<Spread>,
}

/// What a [`Row`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowKind {
    /// The exact optimum, with or without bypass.
    Optimum,
    /// A policy that decides from the past alone.
    Online,
    /// A heuristic that looks at the future.
    Offline,
}

impl Row {
    /// The size with its unit.
    pub fn capacity(&self) -> Capacity {
        Capacity { size: self.size, unit: self.unit }
    }
}

/// A random policy's misses over several seeds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The number of seeds.
    pub runs: u32,
    /// The mean.
    pub mean: f64,
    /// The sample standard deviation.
    pub std_dev: f64,
    /// The fewest.
    pub min: u64,
    /// The most.
    pub max: u64,
}

/// A policy that has no meaning at a size.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NotRun {
    /// The policy.
    pub label: String,
    /// The cache.
    #[serde(flatten)]
    pub capacity: Capacity,
    /// What the policy needs.
    pub reason: String,
}

/// Belady's anomaly: a deterministic policy missed more in a larger cache.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Anomaly {
    /// The policy.
    pub label: String,
    /// What the sizes count.
    pub unit: Unit,
    /// The smaller size.
    pub smaller_size: u64,
    /// The misses there.
    pub smaller_misses: u64,
    /// The next size up.
    pub larger_size: u64,
    /// The misses there, which are more.
    pub larger_misses: u64,
}

impl Comparison {
    /// The sizes compared, in order.
    pub fn capacities(&self) -> &[Capacity] {
        &self.capacities
    }

    /// The curves over a unit, if they were computed; see [`Compare::exact_curves`](super::Compare::exact_curves).
    pub fn curves(&self, unit: Unit) -> Option<&Curves> {
        self.curves.iter().find(|curves| curves.unit == unit)
    }

    /// The bounds at a size where the optimum is only a range.
    pub fn bounds_at(&self, capacity: Capacity) -> Option<&Bounds> {
        self.bounds.iter().find(|bounds| bounds.capacity() == capacity)
    }

    /// Records that the trace was the misses of these caches, and gives each row its overall miss ratio.
    pub fn set_levels(&mut self, levels: Vec<Level>) {
        let reaching = levels.first().map(|first| self.trace.requests as f64 / first.requests as f64);
        for row in &mut self.results {
            row.overall_miss_ratio = reaching.map(|share| share * row.miss_ratio);
        }
        self.levels = levels;
    }

    /// The rows for one size.
    pub fn rows_at(&self, capacity: Capacity) -> impl Iterator<Item = &Row> {
        self.results.iter().filter(move |row| row.capacity() == capacity)
    }
}
