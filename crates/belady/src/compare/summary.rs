//! The facts behind the question: a better policy, a bigger cache, or longer lifetimes?

use serde::Serialize;

use super::{Compare, Comparison, Row, RowKind};
use crate::model::Simulation;
use crate::{Capacity, Result, Unit};

/// A share of the baseline's misses below which a gain is called small.
const WORTHWHILE: f64 = 0.05;

/// The baseline policy at one size.
///
/// Its misses are the sum of the cold, expired, invalidated, capacity, undecided and avoidable ones.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The cache.
    #[serde(flatten)]
    pub capacity: Capacity,
    /// The answer in a word.
    pub advice: Advice,
    /// Why the advice is [withheld](Advice::Withheld), if it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doubt: Option<Doubt>,
    /// The policy in use.
    pub baseline: String,
    /// Its misses.
    pub misses: u64,
    /// First requests.
    pub cold_misses: u64,
    /// Requests whose key's lifetime had run out, even in an endless cache.
    pub expired_misses: u64,
    /// Requests whose key had been deleted or invalidated.
    pub invalidated_misses: u64,
    /// Further misses that even the optimum has at this size.
    pub capacity_misses: u64,
    /// Where the optimum is a range, those that lie within it.
    pub undecided_misses: u64,
    /// Those that the optimum does not have.
    pub avoidable_misses: u64,
    /// The online policies with the fewest misses: several if they tie.
    pub best_policies: Vec<String>,
    /// The misses that they save against the baseline.
    pub saved_misses: u64,
    /// The smallest LRU cache that misses no more than they do.
    pub lru_size_to_match_best: Option<u64>,
    /// The smallest OPT cache that misses no more than LRU does here.
    pub opt_size_to_match_lru: Option<u64>,
    /// The same, against the baseline.
    pub opt_size_to_match_baseline: Option<u64>,
    /// The baseline's misses in a cache twice as large.
    pub misses_at_twice_the_size: Option<u64>,
    /// Its misses at this size if every lifetime were twice as long.
    pub misses_at_twice_the_lifetime: Option<u64>,
    /// Whether the five figures above come from a sample of the keys.
    pub sizes_estimated: bool,
}

/// What would help. A gain is small if it is under 5% of the baseline's misses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Advice {
    /// Nothing: every counted request is the first for its key.
    NoReuse,
    /// Nothing: the baseline has only cold misses.
    OnlyColdMisses,
    /// Little: even an endless cache gains only a little.
    MostlyColdMisses,
    /// Another online policy, which saves more than a little.
    BetterPolicy,
    /// Only more room: even the optimum gains only a little.
    NearOptimum,
    /// More room: the optimum may gain more than a little, but no policy that ran does.
    BiggerCache,
    /// Unknown: the optimum may gain more than a little, and no other online policy ran.
    TryPolicies,
    /// Longer lifetimes: twice as long saves more than a little, and more than twice the size or another policy.
    LongerLifetime,
    /// Neither policy nor size: all but a few misses are cold, expired or invalidated.
    MostlyDeadKeys,
    /// None is given, since the figures are in doubt.
    Withheld,
}

/// Why figures cannot carry advice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Doubt {
    /// The trace may not have been read as its owner meant.
    Reading,
    /// The sample is too thin for this size.
    ThinSample,
    /// The trace has stores or lifetimes that were left out, so the real cache misses more than this one.
    LifetimesLeftOut,
}

impl Summary {
    /// The misses that no policy or size avoids.
    pub fn floor_misses(&self) -> u64 {
        self.cold_misses + self.expired_misses + self.invalidated_misses
    }

    /// Replaces the advice by the reason why there is none, unless there is a reason already.
    pub(crate) fn withhold(&mut self, doubt: Doubt) {
        self.advice = Advice::Withheld;
        self.doubt.get_or_insert(doubt);
    }

    fn is_small(&self, gain: u64) -> bool {
        (gain as f64) < WORTHWHILE * self.misses as f64
    }

    fn gain(&self, other_misses: Option<u64>) -> u64 {
        other_misses.map_or(0, |other| self.misses.saturating_sub(other))
    }
}

impl Compare {
    /// Fills in `comparison.summary`, given the baseline's row and LRU's misses at each size where the baseline ran.
    pub(super) fn summarise(
        &self,
        comparison: &mut Comparison,
        baselines: Vec<(Row, u64)>,
        simulation: &Simulation,
    ) -> Result<()> {
        let (rows, lru_misses): (Vec<Row>, Vec<u64>) = baselines.into_iter().unzip();
        comparison.summary = rows.iter().map(|row| split(comparison, row)).collect();
        if self.exact_curves || !rows.is_empty() {
            for unit in [Unit::Objects, Unit::Bytes] {
                self.try_alternatives(comparison, unit, &lru_misses, simulation)?;
            }
        }
        let is_thin = |capacity: &Capacity| {
            let row = rows.iter().find(|row| row.capacity() == *capacity).or(comparison.rows_at(*capacity).next());
            self.is_sample_too_thin(*capacity, row)
        };
        comparison.thinly_sampled = comparison.capacities.iter().copied().filter(is_thin).collect();
        for at in 0..comparison.summary.len() {
            comparison.summary[at].advice = advice(comparison, &comparison.summary[at]);
            if comparison.thinly_sampled.contains(&comparison.summary[at].capacity) {
                comparison.summary[at].withhold(Doubt::ThinSample);
            }
        }
        Ok(())
    }
}

fn split(comparison: &Comparison, baseline: &Row) -> Summary {
    let (capacity, misses, counts) = (baseline.capacity(), baseline.misses, &comparison.trace);
    // Rounded estimates, or a warm-up, can put the baseline below the floor or the optimum.
    let cold_misses = counts.cold_misses.min(misses);
    let invalidated_misses = counts.invalidated_misses.min(misses - cold_misses);
    let expired_misses = counts.expired_misses.min(misses - cold_misses - invalidated_misses);
    let floor = cold_misses + invalidated_misses + expired_misses;
    let opt = comparison.rows_at(capacity).find(|row| row.kind == RowKind::Optimum && row.bypass == baseline.bypass);
    let range = comparison.bounds_at(capacity).map(|bounds| [bounds.misses.lower, bounds.misses.upper]);
    let [lower, upper] =
        range.or(opt.map(|opt| [opt.misses; 2])).unwrap_or([misses; 2]).map(|count| count.clamp(floor, misses));

    let online = || comparison.rows_at(capacity).filter(|row| row.kind == RowKind::Online);
    let fewest = online().map(|row| row.misses).fold(misses, u64::min);
    let mut best_policies: Vec<String> =
        online().filter(|row| row.misses == fewest).map(|row| row.label.clone()).collect();
    if fewest == misses && !best_policies.contains(&baseline.label) {
        best_policies.insert(0, baseline.label.clone());
    }
    Summary {
        capacity,
        advice: Advice::Withheld,
        doubt: None,
        baseline: baseline.label.clone(),
        misses,
        cold_misses,
        expired_misses,
        invalidated_misses,
        capacity_misses: lower - floor,
        undecided_misses: upper - lower,
        avoidable_misses: misses - upper,
        best_policies,
        saved_misses: misses - fewest,
        lru_size_to_match_best: None,
        opt_size_to_match_lru: None,
        opt_size_to_match_baseline: None,
        misses_at_twice_the_size: None,
        misses_at_twice_the_lifetime: None,
        sizes_estimated: false,
    }
}

fn advice(comparison: &Comparison, summary: &Summary) -> Advice {
    let by_lifetime = summary.gain(summary.misses_at_twice_the_lifetime);
    let by_size_or_policy = summary.gain(summary.misses_at_twice_the_size).max(summary.saved_misses);
    let beyond_cold = summary.misses - summary.cold_misses;
    let mut rivals = comparison.rows_at(summary.capacity).filter(|row| row.kind == RowKind::Online);
    if comparison.trace.cold_misses == comparison.trace.counted_requests {
        Advice::NoReuse
    } else if beyond_cold == 0 {
        Advice::OnlyColdMisses
    } else if summary.is_small(beyond_cold) {
        Advice::MostlyColdMisses
    } else if !summary.is_small(by_lifetime) && by_lifetime > by_size_or_policy {
        Advice::LongerLifetime
    } else if summary.is_small(summary.misses - summary.floor_misses()) {
        Advice::MostlyDeadKeys
    } else if !summary.is_small(summary.saved_misses) {
        Advice::BetterPolicy
    } else if summary.is_small(summary.avoidable_misses + summary.undecided_misses) {
        Advice::NearOptimum
    } else if rivals.any(|row| row.label != summary.baseline) {
        Advice::BiggerCache
    } else {
        Advice::TryPolicies
    }
}
