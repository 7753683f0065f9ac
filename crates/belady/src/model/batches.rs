//! A cache whose requests come in batches, as the experts that a layer of a mixture-of-experts model routes to.
//!
//! A batch is looked up together, before anything is loaded, and is then held together. Of a batch larger than the
//! cache, OPT keeps the keys that it needs soonest, and other policies keep the last ones.
//!
//! A textbook cache does the same if each batch is requested twice. The first pass, which is counted, takes the most
//! recently used keys first: under OPT and LRU the cached keys then come before all others, so no miss of the batch
//! can evict one of its hits. The second pass leaves the whole batch in the cache.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{CacheKind, Reduction, StackPolicy, StackTrace};
use crate::error::invalid;
use crate::opt::Opt;
use crate::policy::PolicySpec;
use crate::{Capacity, Error, Key, Misses, NEVER, Progress, Result, Trace, Unit};

/// The online policies that can hold a batch together.
pub(crate) const POLICIES: [&str; 3] = ["lru", "fifo", "lfu"];

pub(super) struct Batched {
    trace: Trace,
    /// The indexes of the requests, each batch in the order of its first pass.
    lookups: Vec<u32>,
    /// Without bypass and with it. Every size shares them.
    opt_reductions: [OnceLock<Result<Arc<Reduction>>>; 2],
}

impl Batched {
    pub(super) fn new(trace: &Trace) -> Result<Self> {
        if !trace.initial().is_empty() {
            return Err(invalid!("a cache of batches starts empty; drop `initial` or `batch_column`"));
        }
        let keys = trace.requests();
        let mut last_use: Vec<Option<u32>> = vec![None; trace.distinct()];
        let mut lookups: Vec<u32> = (0..keys.len() as u32).collect();
        for batch in batches(trace) {
            // The sort is stable, so new keys stay in the order of their numbers.
            lookups[batch.clone()].sort_by_key(|&index| Reverse(last_use[keys[index as usize] as usize]));
            for index in batch.clone() {
                let previous = last_use[keys[index] as usize].replace(index as u32);
                if previous.is_some_and(|previous| batch.contains(&(previous as usize))) {
                    return Err(invalid!("request {} repeats a key of its batch; list each once", index + 1));
                }
            }
        }
        Ok(Self { trace: trace.clone(), lookups, opt_reductions: Default::default() })
    }

    /// Each batch's first pass, then the second that `second_pass` gives as indexes.
    fn reduce(&self, second_pass: impl Fn(Range<usize>) -> Vec<usize>) -> Result<Arc<Reduction>> {
        let keys = self.trace.requests();
        let (mut accesses, mut decides) = (Vec::new(), Vec::new());
        for batch in batches(&self.trace) {
            let lookups = &self.lookups[batch.clone()];
            accesses.extend(lookups.iter().map(|&index| keys[index as usize]));
            decides.extend(lookups);
            accesses.extend(second_pass(batch).into_iter().map(|index| keys[index]));
            decides.resize(accesses.len(), NEVER);
        }
        let accesses = Trace::from_dense(accesses)?;
        Ok(Arc::new(Reduction {
            accesses,
            decides: Some(Arc::new(decides)),
            departures: Vec::new(),
            requests: keys.len(),
        }))
    }

    fn opt_reduction(&self, bypass: bool) -> Result<Arc<Reduction>> {
        let reduce = || {
            if bypass {
                // Nothing has to be held, so there is no second pass.
                return self.reduce(|_| Vec::new());
            }
            let mut place = vec![0; self.lookups.len()];
            for (at, &index) in self.lookups.iter().enumerate() {
                place[index as usize] = at as u32;
            }
            let next_uses = self.trace.next_uses();
            let next_lookup = |index: usize| place.get(next_uses[index] as usize).copied().unwrap_or(NEVER);
            self.reduce(|batch| {
                // Those needed soonest come last, so that they are the ones left of a batch that does not fit.
                let mut indexes: Vec<usize> = batch.collect();
                indexes.sort_by_key(|&index| Reverse(next_lookup(index)));
                indexes
            })
        };
        self.opt_reductions[usize::from(bypass)].get_or_init(reduce).clone()
    }
}

impl CacheKind for Batched {
    fn fit(&self, capacity: Capacity, _is_exact: bool) -> Result<Capacity> {
        match capacity.unit {
            Unit::Objects => Ok(capacity),
            Unit::Bytes => Err(invalid!("a cache of batches has no known optimum in bytes; give the size in objects")),
        }
    }

    fn replay(&self, policy: &PolicySpec, capacity: Capacity, _seed: u64, progress: &Progress) -> Result<Misses> {
        let rank: fn(&Resident) -> (u32, u32) = match policy.label() {
            "lru" => |resident| (0, resident.last_use),
            "fifo" => |resident| (0, resident.loaded),
            "lfu" => |resident| (resident.uses, resident.last_use),
            label => {
                let reason = format!(
                    "it could evict one key of a batch to load another; only opt, {} can hold a batch together",
                    POLICIES.join(", ")
                );
                return Err(Error::CannotRun { policy: label.into(), reason });
            }
        };
        replay(&self.trace, capacity.size.try_into().unwrap_or(usize::MAX), rank, progress)
    }

    fn exact_optimum(&self, size: u64, bypass: bool, progress: &Progress) -> Result<Misses> {
        let reduction = self.opt_reduction(bypass)?;
        let missed_accesses = Opt::new(size).bypass(bypass).progress(progress).run(&reduction.accesses)?;
        Ok(reduction.real_misses(missed_accesses))
    }

    fn stack_trace(&self, policy: StackPolicy) -> Result<StackTrace> {
        Ok(StackTrace::Reduced(match policy {
            StackPolicy::Opt { bypass } => self.opt_reduction(bypass)?,
            StackPolicy::Lru => self.reduce(Vec::from_iter)?,
        }))
    }
}

/// The indexes of each batch's requests.
fn batches(trace: &Trace) -> impl Iterator<Item = Range<usize>> {
    let starts = trace.batches().unwrap_or_default().iter().map(|&start| start as usize);
    starts.clone().zip(starts.skip(1).chain([trace.len()])).map(|(start, end)| start..end)
}

/// Times are indexes of requests.
#[derive(Debug, Clone, Copy)]
struct Resident {
    loaded: u32,
    last_use: u32,
    uses: u32,
}

/// Evicts the lowest-ranked keys outside the batch.
fn replay(trace: &Trace, size: usize, rank: fn(&Resident) -> (u32, u32), progress: &Progress) -> Result<Misses> {
    let keys = trace.requests();
    let mut misses = Misses::none(keys.len());
    let mut residents: Vec<Option<Resident>> = vec![None; trace.distinct()];
    let mut evictable: BTreeSet<((u32, u32), Key)> = BTreeSet::new();
    for batch in batches(trace) {
        let kept = batch.end - batch.len().min(size)..batch.end;
        for index in batch.clone() {
            let (key, now) = (keys[index], index as u32);
            let after = match residents[key as usize] {
                Some(resident) => {
                    evictable.remove(&(rank(&resident), key));
                    Resident { last_use: now, uses: resident.uses + 1, ..resident }
                }
                None => {
                    misses.insert(index);
                    Resident { loaded: now, last_use: now, uses: 1 }
                }
            };
            residents[key as usize] = kept.contains(&index).then_some(after);
        }
        for _ in size..evictable.len() + kept.len() {
            if let Some((_, victim)) = evictable.pop_first() {
                residents[victim as usize] = None;
            }
        }
        evictable.extend(keys[kept].iter().filter_map(|&key| Some((rank(&residents[key as usize]?), key))));
        progress.advance(batch.len() as u64)?;
    }
    Ok(misses)
}
