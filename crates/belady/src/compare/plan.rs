//! Which caches a comparison simulates, and which policies in each.

use super::Compare;
use crate::counting::{Counting, Tally};
use crate::curve::Curves;
use crate::model::Simulation;
use crate::policy::PolicySpec;
use crate::{Capacity, Result, Unit};

pub(super) enum Contender {
    Opt { bypass: bool },
    Policy(PolicySpec),
}

/// One row to be.
pub(super) struct Case {
    pub(super) contender: Contender,
    pub(super) runs: u32,
    /// False for an LRU that only runs so that the gap to it is known.
    pub(super) shown: bool,
}

impl Case {
    /// Whether the curves have this case's misses.
    pub(super) fn is_on_curve(&self, compare: &Compare) -> bool {
        match &self.contender {
            Contender::Opt { bypass } => *bypass == compare.model.bypass,
            Contender::Policy(policy) => policy.is_plain_lru(),
        }
    }

    /// The misses of a case that [is on the curves](Self::is_on_curve).
    pub(super) fn tally_on(&self, curves: &Curves, size: u64) -> Option<Tally> {
        let curve = if matches!(self.contender, Contender::Opt { .. }) { &curves.opt } else { &curves.lru };
        Some(Tally { misses: curve.as_ref()?.misses(size), ..Tally::default() })
    }
}

impl Compare {
    pub(super) fn capacities(&self, simulation: &Simulation, counting: &Counting) -> Result<Vec<Capacity>> {
        let whole = Capacity { size: counting.distinct(self.by)?, unit: self.by };
        let mut capacities = Vec::new();
        let chosen = if self.sizes.is_empty() { self.default_sizes(whole) } else { Vec::new() };
        let given = self.sizes.iter().map(|size| (size.resolve(whole), size.unit().is_some()));
        for (capacity, is_exact) in given.chain(chosen.into_iter().map(|capacity| (capacity, false))) {
            if capacity.unit == Unit::Bytes {
                self.trace.shared_sizes()?;
            }
            crate::trace::check_room(self.initial_weight(capacity.unit), capacity.size)?;
            let capacity = simulation.kind.fit(capacity, is_exact)?;
            if !capacities.contains(&capacity) {
                capacities.push(capacity);
            }
        }
        Ok(capacities)
    }

    /// Round numbers near 1%, 3%, 10% and 30% of the whole; every useful size for a tiny trace.
    fn default_sizes(&self, whole: Capacity) -> Vec<Capacity> {
        let sizes: Vec<u64> = match (whole.unit, whole.size) {
            (Unit::Objects, ..=7) => (1..whole.size.max(2)).collect(),
            _ => [0.01, 0.03, 0.1, 0.3]
                .map(|share| {
                    round_size(whole.size as f64 * share, whole.unit == Unit::Bytes || self.model.ways.is_some())
                })
                .into(),
        };
        let least = self.initial_weight(whole.unit);
        sizes.into_iter().map(|size| Capacity { size: size.max(least), ..whole }).collect()
    }

    fn initial_weight(&self, unit: Unit) -> u64 {
        let sizes = self.trace.sizes().filter(|_| unit == Unit::Bytes);
        self.trace.initial().iter().map(|&key| sizes.map_or(1, |sizes| sizes[key as usize])).sum()
    }

    pub(super) fn cases(&self, simulation: &Simulation, capacity: Capacity) -> Vec<Case> {
        let once = |contender, shown| Case { contender, runs: 1, shown };
        let mut cases = Vec::new();
        if simulation.is_exact(capacity) {
            cases.push(once(Contender::Opt { bypass: self.model.bypass }, true));
            if !self.model.bypass && self.policies.iter().any(PolicySpec::declines) {
                cases.push(once(Contender::Opt { bypass: true }, true));
            }
        }
        for policy in &self.policies {
            let runs = if policy.is_random() { self.repeats } else { 1 };
            cases.push(Case { contender: Contender::Policy(policy.clone()), runs, shown: true });
        }
        // An estimated range takes its error from LRU's.
        let needs_lru =
            !self.policies.is_empty() || (self.trace.sampling().is_some() && !simulation.is_exact(capacity));
        if needs_lru && !self.has("lru") {
            cases.extend("lru".parse().map(|lru| once(Contender::Policy(lru), false)));
        }
        cases
    }
}

/// The nearest power of two, or the nearest of 1, 2, 5, 10, 20 and so on.
fn round_size(size: f64, binary: bool) -> u64 {
    let size = size.max(1.0);
    if binary {
        return 1 << size.log2().round() as u32;
    }
    let decade = 10u64.pow(size.log10() as u32);
    let distance = |candidate: &u64| (*candidate as f64 / size).ln().abs();
    let candidates = [1, 2, 5, 10].map(|step| decade.saturating_mul(step));
    candidates.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(1)
}
