//! Which caches a comparison simulates, and which policies in each.

use super::Compare;
use super::scale::Scale;
use super::sets::Sets;
use crate::error::invalid;
use crate::opt::Opt;
use crate::policy::{Context, PolicySpec};
use crate::{Capacity, Misses, Progress, Result, Trace, Unit};

pub(super) enum Contender {
    Opt { bypass: bool },
    Policy(PolicySpec),
}

impl Contender {
    fn replay(&self, trace: &Trace, capacity: Capacity, seed: u64, progress: &Progress) -> Result<Misses> {
        match self {
            Self::Opt { .. } if capacity.unit == Unit::Bytes => {
                Err(invalid!("with sizes in bytes the optimum is only known within bounds"))
            }
            Self::Opt { bypass } => Opt::new(capacity.size).bypass(*bypass).progress(progress).run(trace),
            Self::Policy(policy) => policy.run(&Context::new(trace, capacity)?.with_seed(seed), progress),
        }
    }
}

pub(super) struct Case {
    pub(super) contender: Contender,
    pub(super) runs: u32,
    /// False for an LRU that only runs so that the gap to it is known.
    pub(super) shown: bool,
}

/// One cache's shape, ready to replay.
pub(super) enum Layout<'a> {
    Whole(&'a Trace, Capacity),
    Sets(Sets, Capacity),
}

impl Layout<'_> {
    pub(super) fn replay(&self, contender: &Contender, seed: u64, progress: &Progress) -> Result<Misses> {
        // After a cancellation, the many cases still queued must not each run a stride.
        progress.advance(0)?;
        match self {
            Self::Whole(trace, capacity) => contender.replay(trace, *capacity, seed, progress),
            Self::Sets(sets, ways) => sets.replay(|set, trace| {
                // Sets must not share a random stream, and set 0 keeps the seed as given.
                let seed = seed.wrapping_add(set.wrapping_mul(0x9e37_79b9_7f4a_7c15));
                contender.replay(trace, *ways, seed, progress)
            }),
        }
    }
}

impl Compare {
    pub(super) fn capacities(&self, scale: &Scale) -> Result<Vec<Capacity>> {
        let whole = Capacity { size: scale.distinct(self.by)?, unit: self.by };
        let mut capacities = Vec::new();
        let chosen = if self.sizes.is_empty() { self.default_sizes(whole) } else { Vec::new() };
        let given = self.sizes.iter().map(|size| (size.resolve(whole), size.unit().is_some()));
        for (capacity, exact) in given.chain(chosen.into_iter().map(|capacity| (capacity, false))) {
            if capacity.unit == Unit::Bytes {
                self.trace.shared_sizes()?;
            }
            crate::trace::check_room(self.initial_weight(capacity.unit), capacity.size)?;
            let capacity = match self.ways {
                Some(ways) => self.fit_to_sets(capacity, ways, exact)?,
                None => capacity,
            };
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
                .map(|share| round_size(whole.size as f64 * share, whole.unit == Unit::Bytes || self.ways.is_some()))
                .into(),
        };
        let least = self.initial_weight(whole.unit);
        sizes.into_iter().map(|size| Capacity { size: size.max(least), ..whole }).collect()
    }

    pub(super) fn initial_weight(&self, unit: Unit) -> u64 {
        let sizes = self.trace.sizes().filter(|_| unit == Unit::Bytes);
        self.trace.initial().iter().map(|&key| sizes.map_or(1, |sizes| sizes[key as usize])).sum()
    }

    /// The capacity in blocks. Sizes that were not given exactly are rounded to whole sets.
    fn fit_to_sets(&self, capacity: Capacity, ways: u64, exact: bool) -> Result<Capacity> {
        if ways == 0 {
            return Err(invalid!("--ways is 0; a set holds at least 1 object"));
        }
        if self.trace.sampling().is_some() {
            return Err(invalid!("sampling keys distorts the load on each set; drop --sample or --ways"));
        }
        let block = match self.trace.sizes().filter(|_| capacity.unit == Unit::Bytes) {
            None => 1,
            Some(sizes) if sizes.iter().all(|&size| size == sizes[0]) => sizes[0],
            Some(_) => {
                return Err(invalid!(
                    "--ways needs objects of one size; give the size in objects, or set --block-size"
                ));
            }
        };
        let set = ways.saturating_mul(block);
        if exact && !capacity.size.is_multiple_of(set) {
            return Err(invalid!(
                "{} {} do not divide into sets of {ways} ways; give a multiple of {set}",
                capacity.size,
                capacity.unit
            ));
        }
        Ok(Capacity::objects((capacity.size / set).max(1) * ways))
    }

    pub(super) fn layout(&self, capacity: Capacity) -> Result<Layout<'_>> {
        if let Some(ways) = self.ways {
            let blocks = self.fit_to_sets(capacity, ways, true)?.size;
            return Ok(Layout::Sets(Sets::split(&self.trace, blocks / ways, ways)?, Capacity::objects(ways)));
        }
        Ok(Layout::Whole(&self.trace, Capacity { size: self.size_as_held(capacity), ..capacity }))
    }

    /// The size to simulate, which is smaller for a sample.
    pub(super) fn size_as_held(&self, capacity: Capacity) -> u64 {
        self.trace.sampling().map_or(capacity.size, |sample| sample.shrink(capacity.size))
    }

    pub(super) fn cases(&self, capacity: Capacity) -> Vec<Case> {
        let once = |contender, shown| Case { contender, runs: 1, shown };
        let mut cases = Vec::new();
        if capacity.unit == Unit::Objects {
            cases.push(once(Contender::Opt { bypass: self.bypass }, true));
            if !self.bypass && self.policies.iter().any(PolicySpec::declines) {
                cases.push(once(Contender::Opt { bypass: true }, true));
            }
        }
        for policy in &self.policies {
            let runs = if policy.is_random() { self.repeats } else { 1 };
            cases.push(Case { contender: Contender::Policy(policy.clone()), runs, shown: true });
        }
        if !self.policies.is_empty() && !self.has("lru") {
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
