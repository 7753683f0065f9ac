//! Set-associative caches. Sets never interact, so each is a small cache with its own trace,
//! and every policy, OPT included, runs on them unchanged. The exception is DRRIP, whose sets share a counter.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::lifetimes::{Expiring, Expiry};
use super::{BracketGoal, CacheKind, StackPolicy, StackTrace, unsplit};
use crate::available_memory::check_available;
use crate::bounds::{self, Bracket, Brackets};
use crate::counting::Floor;
use crate::error::invalid;
use crate::policy::{PolicySpec, drrip_in_sets};
use crate::{Capacity, Error, Misses, Progress, Result, Trace, Unit};

pub(super) struct SetAssociative {
    trace: Trace,
    ways: u64,
    /// The rules for lifetimes, and what they make of the trace as a whole.
    expiring: Option<(Expiry, Expiring)>,
    /// Each number of sets needs its own copy of the trace, so only the latest is kept.
    latest: Mutex<Option<(u64, Arc<Vec<Set>>)>>,
}

struct Set {
    number: u64,
    cache: Box<dyn CacheKind>,
    /// Where each of its requests stands in the whole trace.
    indexes: Vec<u32>,
}

impl SetAssociative {
    pub(super) fn new(trace: &Trace, ways: u64, expiry: Option<Expiry>, progress: &Progress) -> Result<Self> {
        if ways == 0 {
            return Err(invalid!("`ways` is 0; a set holds at least 1 object"));
        }
        if trace.sampling().is_some() {
            return Err(invalid!("sampling keys distorts the load on each set; drop `sample` or `ways`"));
        }
        let expiring = expiry.map(|expiry| Expiring::new(trace, expiry, progress)).transpose()?;
        Ok(Self { trace: trace.clone(), ways, expiring: expiry.zip(expiring), latest: Mutex::new(None) })
    }

    /// The sets of a cache of `size` objects.
    fn sets(&self, size: u64, progress: &Progress) -> Result<Arc<Vec<Set>>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let sets = match latest.take() {
            Some((known_size, sets)) if known_size == size => sets,
            _ => Arc::new(self.split(size / self.ways, progress)?),
        };
        *latest = Some((size, sets.clone()));
        Ok(sets)
    }

    fn blocks(&self) -> Result<&[u64]> {
        self.trace.blocks().ok_or_else(|| {
            invalid!("`ways` picks a set by block number, so every key must be a number (decimal or 0x)")
        })
    }

    /// Only the sets that some key maps to are made, so `set_count` costs nothing.
    fn split(&self, set_count: u64, progress: &Progress) -> Result<Vec<Set>> {
        let blocks = self.blocks()?;
        // Each request has its key and its index in a set, in lists that grow by doubling.
        check_available(self.trace.len() as u64 * 16)?;
        let (mut numbers, mut part_of_set) = (Vec::new(), HashMap::new());
        for number in blocks.iter().map(|block| block % set_count) {
            part_of_set.entry(number).or_insert_with(|| {
                numbers.push(number);
                numbers.len() - 1
            });
        }
        let parts = self.trace.partition(numbers.len(), |key| Some(part_of_set[&(blocks[key as usize] % set_count)]));
        let mut sets = Vec::new();
        for (number, part) in numbers.into_iter().zip(parts) {
            let (initial, ways) = (part.trace.initial().len(), self.ways);
            if initial as u64 > ways {
                return Err(invalid!("{initial} initial keys map to set {number}, which holds {ways}; list fewer"));
            }
            let cache = unsplit(&part.trace, self.expiring.as_ref().map(|(expiry, _)| *expiry), progress)?;
            sets.push(Set { number, cache, indexes: part.indexes });
        }
        Ok(sets)
    }

    /// Runs each set, and gathers the misses.
    fn each_set(&self, size: u64, progress: &Progress, run: impl Fn(&Set) -> Result<Misses>) -> Result<Misses> {
        let mut misses = Misses::none(self.trace.len());
        for set in self.sets(size, progress)?.iter() {
            for local in run(set)?.iter_in(0..set.indexes.len()) {
                misses.insert(set.indexes[local] as usize);
            }
        }
        Ok(misses)
    }
}

impl CacheKind for SetAssociative {
    /// The capacity in blocks, and in whole sets.
    fn fit(&self, capacity: Capacity, is_exact: bool) -> Result<Capacity> {
        let block = match self.trace.sizes().filter(|_| capacity.unit == Unit::Bytes) {
            None => 1,
            Some(sizes) if sizes.iter().all(|&size| size == sizes[0]) => sizes[0],
            Some(_) => {
                return Err(invalid!(
                    "`ways` needs objects of one size; give the size in objects, or set `block_size`"
                ));
            }
        };
        let (Capacity { size, unit }, ways) = (capacity, self.ways);
        let set = ways.saturating_mul(block);
        if is_exact && !size.is_multiple_of(set) {
            return Err(invalid!("{size} {unit} do not divide into sets of {ways} ways; give a multiple of {set}"));
        }
        Ok(Capacity::objects((size / set).max(1) * ways))
    }

    fn replay(&self, policy: &PolicySpec, capacity: Capacity, seed: u64, progress: &Progress) -> Result<Misses> {
        let set_count = capacity.size / self.ways;
        if policy.label() == "drrip" && set_count > 1 {
            self.sets(capacity.size, progress)?;
            if self.expiring.is_some() {
                let reason =
                    "its sets duel only where nothing expires; use srrip, or drop `writes`, `ttl` and `idle`".into();
                return Err(Error::CannotRun { policy: policy.label().into(), reason });
            }
            return drrip_in_sets(&self.trace, self.blocks()?, set_count, self.ways, progress);
        }
        self.each_set(capacity.size, progress, |set| {
            // Sets must not share a random stream, and set 0 keeps the seed as given.
            let seed = seed.wrapping_add(set.number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            set.cache.replay(policy, Capacity::objects(self.ways), seed, progress)
        })
    }

    fn is_exact(&self, unit: Unit) -> bool {
        self.expiring.as_ref().is_none_or(|(_, whole)| whole.is_exact(unit))
    }

    fn exact_optimum(&self, size: u64, bypass: bool, progress: &Progress) -> Result<Misses> {
        self.each_set(size, progress, |set| set.cache.exact_optimum(self.ways, bypass, progress))
    }

    fn bracket(&self, capacity: Capacity, goal: BracketGoal, progress: &Progress) -> Result<Brackets> {
        let mut total = Bracket::exactly(0);
        for set in self.sets(capacity.size, progress)?.iter() {
            let first_counted = set.indexes.partition_point(|&index| (index as usize) < goal.first_counted);
            let goal = BracketGoal { first_counted, ..goal };
            let own = set.cache.bracket(Capacity::objects(self.ways), goal, &progress.uncounted())?.misses;
            total = Bracket { lower: total.lower + own.lower, upper: total.upper + own.upper };
        }
        progress.advance(bounds::STEPS)?;
        Ok(Brackets { misses: total, missed_bytes: total })
    }

    fn stack_trace(&self, _: StackPolicy) -> Result<StackTrace> {
        Err(invalid!("a set-associative cache has no curve, as each size maps keys to other sets; compare some sizes"))
    }

    fn floor(&self) -> Option<&Floor> {
        self.expiring.as_ref().and_then(|(_, whole)| whole.floor())
    }
}
