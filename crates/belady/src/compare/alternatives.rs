//! What other caches would do: the sizes that match the best policy, and twice the size or the lifetime.

use rayon::prelude::*;

use super::{Compare, Comparison, Summary};
use crate::counting::Counting;
use crate::curve::{Curve, Curves, Profile};
use crate::model::{CacheModel, Simulation};
use crate::policy::PolicySpec;
use crate::{Capacity, Error, Key, Result, Sampling, Unit, Warmup};

/// Exact curves cost about as much as this many simulations.
const CURVE_COST: usize = 12;

/// Up to this many requests, exact curves are quick anyway.
const SHORT_TRACE: usize = 4_000_000;

/// The requests that an estimate aims to use, and the fewest objects that it scales a cache down to.
const SAMPLED_REQUESTS: f64 = 150_000.0;
const SMALLEST_SAMPLED_CACHE: f64 = 1000.0;

/// The trace that alternatives are tried on: the whole, or on a quick run a sample of its keys.
struct Trial {
    simulation: Simulation,
    is_estimate: bool,
    warmup: Warmup,
}

impl Trial {
    fn misses(&self, policy: &PolicySpec, capacity: Capacity, seed: u64) -> Result<Option<u64>> {
        match self.simulation.replay(policy, capacity, seed) {
            Ok(misses) => Ok(Some(Counting::new(&self.simulation.trace, self.warmup)?.tally(&misses).misses)),
            Err(Error::CannotRun { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

impl Compare {
    /// Adds the alternatives to the summaries over one unit. `lru_misses` has an entry for each summary.
    pub(super) fn try_alternatives(
        &self,
        comparison: &mut Comparison,
        unit: Unit,
        lru_misses: &[u64],
        simulation: &Simulation,
    ) -> Result<()> {
        self.progress.begin("trying alternatives", self.trace.len() as u64);
        let Some(&smallest) = comparison.capacities.iter().filter(|size| size.unit == unit).min() else {
            return Ok(());
        };
        let trial = self.trial(comparison, smallest, simulation)?;
        let profile = Profile::new().by(unit).warmup(trial.warmup).progress(&self.progress);
        let curves = match comparison.curves.iter().position(|curves| curves.unit == unit) {
            Some(known) => Some(comparison.curves.remove(known)),
            None => self.has_curves(&trial.simulation).then(|| profile.run_on(&trial.simulation)).transpose()?,
        };

        let has_summaries = comparison.summary.iter().any(|summary| summary.capacity.unit == unit);
        let longer = (has_summaries && self.model.needs().times).then(|| {
            let mut model: CacheModel = self.model;
            model.has_doubled_lifetimes = true;
            Ok(Trial { simulation: model.simulate_with(&trial.simulation.trace, &self.progress)?, ..trial })
        });
        let longer = longer.transpose()?;
        let summaries = comparison.summary.par_iter_mut().zip(lru_misses);
        let outcomes = summaries.filter(|(summary, _)| summary.capacity.unit == unit).map(|(summary, &lru_misses)| {
            let curves = curves.as_ref().filter(|_| self.curve_holds_at(summary.capacity));
            if let Some(curves) = curves {
                self.match_sizes(summary, lru_misses, curves, trial.is_estimate);
            }
            self.try_twice(summary, curves.and_then(|curves| curves.lru.as_ref()), &trial, longer.as_ref())
        });
        outcomes.collect::<Vec<Result<()>>>().into_iter().collect::<Result<()>>()?;
        comparison.curves.extend(curves.filter(|_| !trial.is_estimate));
        Ok(())
    }

    fn has_curves(&self, simulation: &Simulation) -> bool {
        self.trace.initial().is_empty() && simulation.kind.has_curves()
    }

    /// Whether the summary of a comparison with this many rows uses the whole trace's curves over objects.
    pub(super) fn gets_exact_curves(&self, simulation: &Simulation, capacities: &[Capacity], rows: usize) -> bool {
        let smallest = capacities.iter().filter(|size| size.unit == Unit::Objects).min();
        (self.exact_curves || !self.policies.is_empty())
            && self.trace.sampling().is_none()
            && smallest.is_some_and(|&smallest| self.trial_rate(smallest, rows).is_none())
            && self.has_curves(simulation)
    }

    /// Whether the summary uses the curve over bytes.
    pub(super) fn gets_byte_curve(&self, simulation: &Simulation, capacities: &[Capacity]) -> bool {
        (self.exact_curves || !self.policies.is_empty())
            && capacities.iter().any(|size| size.unit == Unit::Bytes)
            && self.has_curves(simulation)
    }

    /// The share of the keys to try alternatives on, where trying them on all would take longer than the `rows`
    /// that were asked for.
    fn trial_rate(&self, smallest: Capacity, rows: usize) -> Option<f64> {
        let rate = (SAMPLED_REQUESTS / self.trace.len() as f64).max(SMALLEST_SAMPLED_CACHE / smallest.size as f64);
        let is_quick_run = self.trace.len() > SHORT_TRACE && rows < CURVE_COST && !self.exact_curves;
        let can_sample = smallest.unit == Unit::Objects
            && self.trace.sampling().is_none()
            && self.trace.batches().is_none()
            && self.trace.initial().is_empty()
            && self.model.ways.is_none();
        (is_quick_run && can_sample && rate <= 0.25).then_some(rate)
    }

    fn trial(&self, comparison: &Comparison, smallest: Capacity, simulation: &Simulation) -> Result<Trial> {
        let warmup = Warmup::requests(comparison.warmup);
        let whole = Trial { simulation: simulation.clone(), is_estimate: false, warmup };
        let rate = self.trial_rate(smallest, comparison.results.len());
        let Some(rate) = rate.filter(|_| comparison.curves(smallest.unit).is_none()) else { return Ok(whole) };
        let kept_below = (rate * 2f64.powi(32)) as u32;
        let sample = self.trace.sample_of_keys(|key: Key| key.wrapping_add(1).wrapping_mul(0x9e37_79b9) < kept_below);
        if sample.indexes.last().is_none_or(|&last| u64::from(last) < comparison.warmup) {
            return Ok(whole);
        }
        let positions = sample.indexes.into_iter().map(u64::from).collect();
        let sample =
            sample.trace.with_sampling(Sampling::new(rate, self.trace.len() as u64)?).with_positions(positions)?;
        Ok(Trial { simulation: self.model.simulate_with(&sample, &self.progress)?, is_estimate: true, warmup })
    }

    /// In bytes, the curve is only LRU's from the largest object up.
    fn curve_holds_at(&self, capacity: Capacity) -> bool {
        let largest = self.trace.sizes().filter(|_| capacity.unit == Unit::Bytes).and_then(|sizes| sizes.iter().max());
        let simulated = self.trace.sampling().map_or(capacity.size, |sample| sample.shrink(capacity.size));
        largest.is_none_or(|&largest| simulated >= largest)
    }

    fn match_sizes(&self, summary: &mut Summary, lru_misses: u64, curves: &Curves, is_estimate: bool) {
        let (Some(lru), size) = (&curves.lru, summary.capacity.size) else { return };
        // A sample's counts are off by much the same factor for all policies, and LRU's shows which.
        let floor = summary.floor_misses();
        let as_on_curve = |misses: u64| match is_estimate && lru_misses > floor {
            true => {
                let share = misses.saturating_sub(floor) as f64 / (lru_misses - floor) as f64;
                lru.cold_misses() + (share * (lru.misses(size) - lru.cold_misses()) as f64).round() as u64
            }
            false if is_estimate => lru.cold_misses() + misses.saturating_sub(floor),
            false => misses,
        };
        let size_for = |curve: Option<&Curve>, misses| curve?.size_for_misses(as_on_curve(misses));
        let holds_at = |&size: &u64| self.curve_holds_at(Capacity { size, ..summary.capacity });
        summary.lru_size_to_match_best = size_for(Some(lru), summary.misses - summary.saved_misses).filter(holds_at);
        summary.opt_size_to_match_lru = size_for(curves.opt.as_ref(), lru_misses);
        summary.opt_size_to_match_baseline = size_for(curves.opt.as_ref(), summary.misses);
        summary.sizes_estimated = is_estimate || self.trace.sampling().is_some();
    }

    /// The baseline with twice the size, and with twice the lifetimes.
    fn try_twice(
        &self,
        summary: &mut Summary,
        lru: Option<&Curve>,
        trial: &Trial,
        longer: Option<&Trial>,
    ) -> Result<()> {
        let (baseline, capacity) = (self.baseline_policy()?, summary.capacity);
        let at = |size: u64| match lru.filter(|_| baseline.is_plain_lru()) {
            Some(curve) => Ok(Some(curve.misses(size))),
            None => trial.misses(&baseline, Capacity { size, ..capacity }, self.seed),
        };
        // A sample, or one seed of several, has its own count for the cache as it is. Others are taken in proportion.
        let is_proportional = trial.is_estimate || (baseline.is_random() && self.repeats > 1);
        let as_it_is = if is_proportional { at(capacity.size)? } else { None };
        let real = summary.misses;
        let in_proportion = |misses: u64| match as_it_is {
            Some(own) => (misses as f64 * real as f64 / own.max(1) as f64).round() as u64,
            None => misses,
        };
        let larger = capacity.size.checked_mul(2).map(at).transpose()?.flatten();
        summary.misses_at_twice_the_size = larger.map(|misses| in_proportion(misses).max(summary.floor_misses()));
        let longer_lived = longer.map(|longer| longer.misses(&baseline, capacity, self.seed)).transpose()?.flatten();
        summary.misses_at_twice_the_lifetime = longer_lived.map(in_proportion);
        summary.sizes_estimated |= trial.is_estimate;
        Ok(())
    }
}
