use std::sync::Arc;

use super::Context;
use crate::Key;

const SECOND: i64 = 1_000_000_000;

/// What a cache holds. The shared loop keeps it, so no policy can overfill it or fake a hit.
#[derive(Debug)]
pub struct Cache {
    resident: Vec<u64>,
    weights: Option<Arc<Vec<u64>>>,
    capacity: u64,
    used: u64,
    /// Narrower than `used`, or the compiler updates both in one vector, which has to wait for their stores.
    len: u32,
    pub(super) may_decline: bool,
    pub(super) time: u64,
    pub(super) now: i64,
    /// How far into a second the server was at time 0.
    clock_phase: i64,
    /// The victims of this request, in order, if they are wanted.
    pub(super) evicted: Vec<Key>,
    pub(super) lists_victims: bool,
    /// The first key that a policy evicted while it was absent, or declined without the right to.
    pub(super) illegal_victim: Option<Key>,
}

impl Cache {
    pub(super) fn new(context: &Context, declines: bool) -> Self {
        // Times that count from the first request do not say when the server's clock ticks. Mid-way errs least.
        let starts_at_zero = context.trace().and_then(|trace| trace.times()?.first()) == Some(&0);
        Self {
            resident: vec![0; context.key_count().div_ceil(64)],
            weights: context.weights.clone(),
            capacity: context.capacity(),
            used: 0,
            len: 0,
            may_decline: declines || context.weights.is_some(),
            time: 0,
            now: 0,
            clock_phase: if starts_at_zero { SECOND / 2 } else { 0 },
            evicted: Vec::new(),
            lists_victims: false,
            illegal_victim: None,
        }
    }

    /// Whether `key` is resident.
    #[inline]
    pub fn contains(&self, key: Key) -> bool {
        self.resident.get(key as usize / 64).is_some_and(|word| word >> (key % 64) & 1 == 1)
    }

    /// The room that `key` takes: its size in a cache of bytes, otherwise 1.
    #[inline]
    pub fn weight(&self, key: Key) -> u64 {
        self.weights.as_ref().map_or(1, |weights| weights[key as usize])
    }

    /// The total weight that fits.
    #[inline]
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// The total weight of the residents.
    #[inline]
    pub fn used(&self) -> u64 {
        self.used
    }

    /// The number of residents.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len as usize
    }

    /// The requests served before this one. Loading an initial key counts as one.
    #[inline]
    pub fn time(&self) -> u64 {
        self.time
    }

    /// The time of this request on the trace's clock, in nanoseconds. It is kept up only for a policy
    /// that [needs a clock](super::PolicySpec::needs_clock).
    #[inline]
    pub fn now(&self) -> i64 {
        self.now
    }

    /// The whole second that [`now`](Self::now) falls in, which is all that servers' clocks show.
    #[inline]
    pub(super) fn second(&self) -> i64 {
        self.now.saturating_add(self.clock_phase).div_euclid(SECOND)
    }

    /// Evicts a resident now, for policies that do so without being asked for room.
    #[inline(always)]
    pub fn remove(&mut self, key: Key) {
        if self.contains(key) {
            self.release(key);
            if self.lists_victims {
                self.evicted.push(key);
            }
        } else {
            self.illegal_victim.get_or_insert(key);
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, key: Key) {
        crate::memory::prefetch(&self.resident, key as usize / 64);
        self.prefetch_weight(key);
    }

    #[inline(always)]
    pub(super) fn prefetch_weight(&self, key: Key) {
        if let Some(weights) = &self.weights {
            crate::memory::prefetch(weights, key as usize);
        }
    }

    /// Frees a resident's room.
    #[inline]
    pub(super) fn release(&mut self, key: Key) {
        self.resident[key as usize / 64] ^= 1 << (key % 64);
        self.used -= self.weight(key);
        self.len -= 1;
    }

    #[inline]
    pub(super) fn add(&mut self, key: Key, weight: u64) {
        self.resident[key as usize / 64] |= 1 << (key % 64);
        self.used += weight;
        self.len += 1;
    }
}
