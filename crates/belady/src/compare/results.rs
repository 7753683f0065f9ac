//! What a comparison found. Field names are those of the JSON output.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Compare;
use super::plan::{Case, Contender};
use super::scale::{Scale, Tally};
use crate::{Capacity, Error, Result, Sampling, Unit};

/// The results of [`Compare::run`].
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
    /// For each size in turn: OPT, then the policies in the order given.
    pub results: Vec<Row>,
    /// The policies that have no meaning at some size, and why.
    pub not_run: Vec<NotRun>,
    /// Where more space gave more misses.
    pub anomalies: Vec<Anomaly>,
}

/// What no policy changes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TraceCounts {
    /// All requests, the warm-up included.
    pub requests: u64,
    /// The different keys requested.
    pub distinct: u64,
    /// The requests after the warm-up; miss ratios are shares of these.
    pub counted_requests: u64,
    /// The counted first requests, which miss at every size.
    pub cold_misses: u64,
    /// The bytes of the counted requests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requested_bytes: Option<u64>,
    /// The bytes of the different keys.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distinct_bytes: Option<u64>,
    /// The bytes of the cold misses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cold_missed_bytes: Option<u64>,
}

/// One policy at one size.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The policy's name. `opt-bypass` is the yardstick of policies that may decline, where `opt` may not.
    pub policy: String,
    /// The name with any parameters that are not at their default; unique within a size.
    pub label: String,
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
    /// Misses over OPT's. `None` in a cache of bytes, or if only OPT has none.
    pub ratio_to_opt: Option<f64>,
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

impl Spread {
    fn of(tallies: &[Tally]) -> Self {
        let misses = || tallies.iter().map(|tally| tally.misses);
        let runs = tallies.len() as f64;
        let mean = misses().map(|count| count as f64).sum::<f64>() / runs;
        let squares: f64 = misses().map(|count| (count as f64 - mean).powi(2)).sum();
        Self {
            runs: tallies.len() as u32,
            mean,
            std_dev: (squares / (runs - 1.0).max(1.0)).sqrt(),
            min: misses().min().unwrap_or(0),
            max: misses().max().unwrap_or(0),
        }
    }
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
    pub fn capacities(&self) -> Vec<Capacity> {
        let mut capacities: Vec<Capacity> = self.results.iter().map(Row::capacity).collect();
        capacities.dedup();
        capacities
    }

    /// The rows for one size.
    pub fn rows_at(&self, capacity: Capacity) -> impl Iterator<Item = &Row> {
        self.results.iter().filter(move |row| row.capacity() == capacity)
    }

    pub(super) fn empty(compare: &Compare, scale: &Scale, trace: TraceCounts) -> Self {
        Self {
            trace,
            bypass: compare.bypass,
            warmup: scale.warmup,
            ways: compare.ways,
            seed: compare.seed,
            sample: compare.trace.sampling(),
            results: Vec::new(),
            not_run: Vec::new(),
            anomalies: Vec::new(),
        }
    }

    pub(super) fn add_size(
        &mut self,
        capacity: Capacity,
        cases: &[Case],
        outcomes: Vec<Result<Vec<Tally>>>,
    ) -> Result<()> {
        let mut rows = Vec::new();
        for (case, outcome) in cases.iter().zip(outcomes) {
            match outcome {
                Ok(tallies) => rows.push((case, self.unrated_row(&case.contender, capacity, &tallies))),
                Err(Error::CannotRun { policy, reason }) => {
                    self.not_run.push(NotRun { label: policy, capacity, reason });
                }
                Err(error) => return Err(error),
            }
        }
        let lru = rows.iter().find(|(_, row)| row.label == "lru").map(|(_, row)| row.misses as f64);
        for (_, row) in rows.iter().filter(|(case, _)| case.shown) {
            let opt = rows
                .iter()
                .find(|(case, opt)| matches!(case.contender, Contender::Opt { .. }) && opt.bypass == row.bypass);
            let misses = row.spread.map_or(row.misses as f64, |spread| spread.mean);
            let opt = opt.map(|(_, opt)| opt.misses as f64);
            self.results.push(Row {
                ratio_to_opt: opt.and_then(|opt| ratio(misses, opt)),
                gap_closed: lru.zip(opt).filter(|(lru, opt)| lru > opt).map(|(lru, opt)| (lru - misses) / (lru - opt)),
                ..row.clone()
            });
        }
        Ok(())
    }

    fn unrated_row(&self, contender: &Contender, capacity: Capacity, tallies: &[Tally]) -> Row {
        let spread = Spread::of(tallies);
        let in_bytes = capacity.unit == Unit::Bytes;
        let total_bytes: Option<u128> = tallies.iter().map(|tally| tally.bytes.map(u128::from)).sum();
        let missed_bytes = total_bytes.filter(|_| in_bytes).map(|total| (total / tallies.len() as u128) as u64);
        let (name, label, parameters, bypass, offline) = match contender {
            Contender::Opt { bypass } => {
                let name = if *bypass == self.bypass { "opt" } else { "opt-bypass" };
                (name, name, Vec::new(), *bypass, true)
            }
            Contender::Policy(policy) => {
                let bypass = self.bypass || in_bytes || policy.declines();
                (policy.name(), policy.label(), policy.parameters(), bypass, policy.is_offline())
            }
        };
        Row {
            policy: name.into(),
            label: label.into(),
            parameters: parameters.into_iter().map(|(name, value)| (name.into(), value)).collect(),
            size: capacity.size,
            unit: capacity.unit,
            misses: spread.mean.round() as u64,
            miss_ratio: spread.mean / self.trace.counted_requests as f64,
            ratio_to_opt: None,
            gap_closed: None,
            bypass,
            offline,
            missed_bytes,
            byte_miss_ratio: missed_bytes.zip(self.trace.requested_bytes).map(|(part, all)| part as f64 / all as f64),
            spread: (tallies.len() > 1).then_some(spread),
        }
    }

    /// Chance and changed set mappings also raise misses, so those cases are not called anomalies.
    pub(super) fn find_anomalies(&mut self, compare: &Compare) {
        if self.sample.is_some() || self.ways.is_some() {
            return;
        }
        for policy in compare.policies.iter().filter(|policy| !policy.is_random()) {
            let mut rows: Vec<&Row> = self.results.iter().filter(|row| row.label == policy.label()).collect();
            rows.sort_by_key(|row| (row.unit, row.size));
            for (smaller, larger) in rows.iter().zip(rows.iter().skip(1)) {
                if smaller.unit == larger.unit && larger.misses > smaller.misses {
                    self.anomalies.push(Anomaly {
                        label: larger.label.clone(),
                        unit: larger.unit,
                        smaller_size: smaller.size,
                        smaller_misses: smaller.misses,
                        larger_size: larger.size,
                        larger_misses: larger.misses,
                    });
                }
            }
        }
    }
}

/// `misses / optimum`, where none against none is a tie.
fn ratio(misses: f64, optimum: f64) -> Option<f64> {
    if misses == optimum { Some(1.0) } else { (optimum > 0.0).then(|| misses / optimum) }
}
