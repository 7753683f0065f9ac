//! The facts behind the question: a better policy, or a bigger cache?

use serde::Serialize;

use super::{Compare, Comparison, Row, RowKind};
use crate::curve::{Curve, Curves, Profile};
use crate::{Capacity, Key, Result, Sampling, Trace, Unit, Warmup};

/// A share of the baseline's misses below which a gain is called small.
const WORTHWHILE: f64 = 0.05;

/// Exact curves cost about as much as this many simulations.
const CURVE_COST: usize = 12;

/// Up to this many requests, exact curves are quick anyway.
const SHORT_TRACE: usize = 4_000_000;

/// The requests that an estimate aims to use, and the fewest objects that it scales a cache down to.
const SAMPLED_REQUESTS: f64 = 150_000.0;
const SMALLEST_SAMPLED_CACHE: f64 = 1000.0;

/// The baseline policy at one size. Its misses are the sum of the cold, capacity, undecided and avoidable ones.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The cache.
    #[serde(flatten)]
    pub capacity: Capacity,
    /// The answer in a word.
    pub advice: Advice,
    /// The policy in use.
    pub baseline: String,
    /// Its misses.
    pub misses: u64,
    /// First requests.
    pub cold_misses: u64,
    /// Further misses that even the optimum has at this size.
    pub capacity_misses: u64,
    /// In bytes, those that lie within the optimum's bracket.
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
    /// Whether those three sizes come from a sample of the keys.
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
}

impl Compare {
    /// Fills in `comparison.summary`, given the baseline's row at each size where it ran.
    pub(super) fn summarise(&self, comparison: &mut Comparison, baselines: Vec<(Row, u64)>) -> Result<()> {
        comparison.summary = baselines.iter().map(|(row, _)| split(comparison, row)).collect();
        // Curves know neither sets nor an initial cache.
        if self.model.ways.is_some() || !self.trace.initial().is_empty() {
            return Ok(());
        }
        for unit in [Unit::Objects, Unit::Bytes] {
            let sizes = || comparison.capacities.iter().filter(|size| size.unit == unit).map(|size| size.size);
            let Some(smallest) = sizes().min().filter(|_| self.exact_curves || !baselines.is_empty()) else { continue };
            let sample = self.sample_for_curves(comparison, Capacity::new(smallest, unit))?;
            let profile = Profile::new().by(unit).model(self.model).warmup(Warmup::requests(comparison.warmup));
            let curves = profile.progress(&self.progress).run(sample.as_ref().unwrap_or(&self.trace))?;
            let rows =
                comparison.summary.iter_mut().zip(&baselines).filter(|(summary, _)| summary.capacity.unit == unit);
            rows.for_each(|(summary, &(_, lru_misses))| {
                self.match_sizes(summary, lru_misses, &curves, sample.is_some())
            });
            comparison.curves.extend(sample.is_none().then_some(curves));
        }
        Ok(())
    }

    /// A sample of the keys, where exact curves would take longer than all that was asked for.
    fn sample_for_curves(&self, comparison: &Comparison, smallest: Capacity) -> Result<Option<Trace>> {
        let rate = (SAMPLED_REQUESTS / self.trace.len() as f64).max(SMALLEST_SAMPLED_CACHE / smallest.size as f64);
        let is_quick_run =
            self.trace.len() > SHORT_TRACE && comparison.results.len() < CURVE_COST && !self.exact_curves;
        if !is_quick_run || rate > 0.25 || smallest.unit == Unit::Bytes || self.trace.sampling().is_some() {
            return Ok(None);
        }
        let is_kept = |key: &Key| key.wrapping_add(1).wrapping_mul(0x9e37_79b9) < (rate * 2f64.powi(32)) as u32;
        let sample = Trace::from_keys(self.trace.requests().iter().copied().filter(is_kept))?;
        let sampling = Sampling::new(rate, self.trace.len() as u64)?;
        Ok((!sample.is_empty()).then(|| sample.with_sampling(sampling)))
    }

    fn match_sizes(&self, summary: &mut Summary, lru_misses: u64, curves: &Curves, is_estimate: bool) {
        let (Some(lru), size) = (&curves.lru, summary.capacity.size) else { return };
        // A sample's counts are off by much the same factor for all policies, and LRU's shows which.
        let cold = summary.cold_misses;
        let as_on_curve = |misses: u64| match is_estimate && lru_misses > cold {
            true => {
                let share = misses.saturating_sub(cold) as f64 / (lru_misses - cold) as f64;
                lru.cold_misses() + (share * (lru.misses(size) - lru.cold_misses()) as f64).round() as u64
            }
            false if is_estimate => lru.cold_misses() + misses.saturating_sub(cold),
            false => misses,
        };
        let size_for = |curve: Option<&Curve>, misses| curve?.size_for_misses(as_on_curve(misses));
        // In bytes the curve is only LRU's from the largest object up.
        let largest = self.trace.sizes().filter(|_| curves.unit == Unit::Bytes).and_then(|sizes| sizes.iter().max());
        let is_exact_at = |size: &u64| {
            largest.is_none_or(|&largest| self.trace.sampling().map_or(*size, |sample| sample.shrink(*size)) >= largest)
        };
        summary.lru_size_to_match_best = size_for(Some(lru), summary.misses - summary.saved_misses).filter(is_exact_at);
        summary.opt_size_to_match_lru = size_for(curves.opt.as_ref(), lru_misses);
        summary.opt_size_to_match_baseline = size_for(curves.opt.as_ref(), summary.misses);
        summary.sizes_estimated = is_estimate || self.trace.sampling().is_some();
    }
}

fn split(comparison: &Comparison, baseline: &Row) -> Summary {
    let (capacity, misses, cold) = (baseline.capacity(), baseline.misses, comparison.trace.cold_misses);
    let opt = comparison.rows_at(capacity).find(|row| row.kind == RowKind::Optimum && row.bypass == baseline.bypass);
    let optimum = comparison.bounds_at(capacity).map(|bounds| [bounds.misses.lower, bounds.misses.upper]);
    // After a warm-up, or within a bracket, the baseline may be below the optimum's figure.
    let [lower, upper] =
        optimum.or(opt.map(|opt| [opt.misses; 2])).unwrap_or([misses; 2]).map(|count| count.min(misses).max(cold));
    let online = || comparison.rows_at(capacity).filter(|row| !row.offline);
    let fewest = online().map(|row| row.misses).fold(misses, u64::min);
    let mut best_policies: Vec<String> =
        online().filter(|row| row.misses == fewest).map(|row| row.label.clone()).collect();
    if fewest == misses && !best_policies.contains(&baseline.label) {
        best_policies.insert(0, baseline.label.clone());
    }
    let is_small = |gain: u64| (gain as f64) < WORTHWHILE * misses as f64;
    let advice = match misses.saturating_sub(cold) {
        _ if cold == comparison.trace.counted_requests => Advice::NoReuse,
        0 => Advice::OnlyColdMisses,
        beyond_cold if is_small(beyond_cold) => Advice::MostlyColdMisses,
        _ if !is_small(misses - fewest) => Advice::BetterPolicy,
        _ if is_small(misses - lower) => Advice::NearOptimum,
        _ if online().any(|row| row.label != baseline.label) => Advice::BiggerCache,
        _ => Advice::TryPolicies,
    };
    Summary {
        capacity,
        advice,
        baseline: baseline.label.clone(),
        misses,
        cold_misses: cold,
        capacity_misses: lower - cold,
        undecided_misses: upper - lower,
        avoidable_misses: misses.saturating_sub(upper),
        best_policies,
        saved_misses: misses - fewest,
        lru_size_to_match_best: None,
        opt_size_to_match_lru: None,
        opt_size_to_match_baseline: None,
        sizes_estimated: false,
    }
}
