//! Set-associative caches. Sets never interact, so each is a small cache with its own trace,
//! and every policy, OPT included, runs on them unchanged.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::flat::Flat;
use super::{CacheKind, StackPolicy, StackTrace};
use crate::error::invalid;
use crate::policy::PolicySpec;
use crate::{Capacity, Key, Misses, Progress, Result, Trace, Unit};

pub(super) struct SetAssociative {
    trace: Trace,
    ways: u64,
    /// Each number of sets needs its own copy of the trace, so only the latest is kept.
    latest: Mutex<Option<(u64, Arc<Sets>)>>,
}

impl SetAssociative {
    pub(super) fn new(trace: &Trace, ways: u64) -> Result<Self> {
        if ways == 0 {
            return Err(invalid!("`ways` is 0; a set holds at least 1 object"));
        }
        if trace.sampling().is_some() {
            return Err(invalid!("sampling keys distorts the load on each set; drop `sample` or `ways`"));
        }
        Ok(Self { trace: trace.clone(), ways, latest: Mutex::new(None) })
    }

    /// The trace split into the sets of a cache of `size` objects.
    fn sets(&self, size: u64) -> Result<Arc<Sets>> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let sets = match latest.take() {
            Some((known_size, sets)) if known_size == size => sets,
            _ => Arc::new(Sets::split(&self.trace, size / self.ways, self.ways)?),
        };
        *latest = Some((size, sets.clone()));
        Ok(sets)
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
        self.sets(capacity.size)?.replay(|set, trace| {
            // Sets must not share a random stream, and set 0 keeps the seed as given.
            let seed = seed.wrapping_add(set.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            Flat::new(trace).replay(policy, Capacity::objects(self.ways), seed, progress)
        })
    }

    fn exact_optimum(&self, size: u64, bypass: bool, progress: &Progress) -> Result<Misses> {
        self.sets(size)?.replay(|_, trace| Flat::new(trace).exact_optimum(self.ways, bypass, progress))
    }

    fn stack_trace(&self, _: StackPolicy) -> Result<StackTrace> {
        Err(invalid!("a set-associative cache has no curve, as each size maps keys to other sets; compare some sizes"))
    }
}

struct Sets {
    sets: Vec<Set>,
    requests: usize,
}

struct Set {
    number: u64,
    trace: Trace,
    /// Where each of its requests stands in the whole trace.
    indexes: Vec<u32>,
}

/// A set while its requests are still being gathered.
#[derive(Default)]
struct Part {
    number: u64,
    key_count: Key,
    requests: Vec<Key>,
    initial: Vec<Key>,
    indexes: Vec<u32>,
}

impl Sets {
    /// Only the sets that some key maps to are made, so `set_count` costs nothing.
    fn split(trace: &Trace, set_count: u64, ways: u64) -> Result<Self> {
        let blocks = trace.blocks().ok_or_else(|| {
            invalid!("`ways` picks a set by block number, so every key must be a number (decimal or 0x)")
        })?;
        let mut part_of_set = HashMap::new();
        let mut parts: Vec<Part> = Vec::new();
        let place = |block: &u64| {
            let number = block % set_count;
            let at = *part_of_set.entry(number).or_insert_with(|| {
                parts.push(Part { number, ..Part::default() });
                parts.len() - 1
            });
            parts[at].key_count += 1;
            (at as u32, parts[at].key_count - 1)
        };
        let places: Vec<(u32, Key)> = blocks.iter().map(place).collect();
        for (index, &key) in trace.requests().iter().enumerate() {
            let (at, local_key) = places[key as usize];
            parts[at as usize].requests.push(local_key);
            parts[at as usize].indexes.push(index as u32);
        }
        for &key in trace.initial() {
            let (at, local_key) = places[key as usize];
            parts[at as usize].initial.push(local_key);
        }
        let finish = |Part { number, requests, initial, indexes, .. }| {
            if initial.len() as u64 > ways {
                let count = initial.len();
                return Err(invalid!("{count} initial keys map to set {number}, which holds {ways}; list fewer"));
            }
            Ok(Set { number, trace: Trace::from_dense(requests)?.with_initial(initial)?, indexes })
        };
        Ok(Self { sets: parts.into_iter().map(finish).collect::<Result<_>>()?, requests: trace.len() })
    }

    /// Runs each set, given its number and trace, and gathers the misses.
    fn replay(&self, run: impl Fn(u64, &Trace) -> Result<Misses>) -> Result<Misses> {
        let mut misses = Misses::none(self.requests);
        for set in &self.sets {
            for local in run(set.number, &set.trace)?.iter_in(0..set.trace.len()) {
                misses.insert(set.indexes[local] as usize);
            }
        }
        Ok(misses)
    }
}
