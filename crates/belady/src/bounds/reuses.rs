//! The problem as intervals. Gap `g` is the moment just before the request at index `g`.
//!
//! There is no list of them: the trace's next uses and sizes, which all cache sizes share, are read afresh in each pass.

use super::measure::Measure;
use crate::trace::RequestSizes;
use crate::{Misses, NEVER, Result, Trace, memory};

/// A hit, if its object is held through the gaps `start..end`. It runs from request `start - 1` to request `end - 1`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reuse {
    pub start: u32,
    pub end: u32,
    pub size: u64,
}

/// Those reuses that are counted and could fit.
#[derive(Clone, Copy)]
pub(super) struct Reuses<'a> {
    pub trace: &'a Trace,
    pub next_uses: &'a [u32],
    pub sizes: RequestSizes<'a>,
    pub capacity: u64,
    pub first_counted: usize,
    pub count: usize,
    pub bytes: u64,
    pub requests: u64,
    pub requested_bytes: u64,
}

impl<'a> Reuses<'a> {
    /// The trace must start with an empty cache.
    pub fn new(trace: &'a Trace, capacity: u64, first_counted: usize) -> Result<Self> {
        let (next_uses, sizes, requests) = (trace.next_uses(), trace.request_sizes()?, trace.len() - first_counted);
        let (mut count, mut bytes, mut requested_bytes) = (0, 0, 0);
        for index in first_counted..trace.len() {
            let size = sizes.at(index);
            let is_reuse = !trace.first_requests().contains(index) & (size <= capacity);
            count += usize::from(is_reuse);
            bytes += size * u64::from(is_reuse);
            requested_bytes += size;
        }
        let requests = requests as u64;
        Ok(Self { trace, next_uses, sizes, capacity, first_counted, count, bytes, requests, requested_bytes })
    }

    pub fn gaps(&self) -> usize {
        self.next_uses.len()
    }

    /// The reuse that starts at this request.
    #[inline(always)]
    pub fn starting_at(&self, index: usize) -> Option<Reuse> {
        let (next, size) = (self.next_uses[index], self.sizes.at(index));
        let is_reuse = (next != NEVER) & (next as usize >= self.first_counted) & (size <= self.capacity);
        is_reuse.then(|| Reuse { start: index as u32 + 1, end: next + 1, size })
    }

    /// Visits all of them, by their starts.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(Reuse)) {
        memory::accelerated(
            #[inline(always)]
            move || {
                for index in 0..self.gaps() {
                    if let Some(reuse) = self.starting_at(index) {
                        visit(reuse);
                    }
                }
            },
        );
    }

    /// Whether the cache has room for every object from its first request to its last.
    pub fn all_fit_together(self) -> bool {
        let (first_requests, mut used) = (self.trace.first_requests(), 0);
        (0..self.gaps()).all(|index| {
            let size = Some(self.sizes.at(index)).filter(|&size| size <= self.capacity).unwrap_or(0);
            used += size * u64::from(first_requests.contains(index));
            used -= size * u64::from(self.next_uses[index] == NEVER);
            used <= self.capacity
        })
    }

    /// Runs a real cache that keeps an object when the plan says so and there is room, and returns
    /// what it misses. `hits` are the requests that should hit; a wrong plan could only miss more.
    pub fn replay(self, hits: &Misses, measure: Measure) -> u64 {
        let mut resident = vec![false; self.trace.key_count()];
        let (mut used, mut missed) = (0, 0);
        // Flags multiply in place of branches, which would be mispredicted on most misses.
        for (index, (&key, &next)) in self.trace.requests().iter().zip(self.next_uses).enumerate() {
            if let Some(&coming) = self.trace.requests().get(index + 24) {
                memory::prefetch(&resident, coming as usize);
                memory::prefetch(hits.words(), (self.next_uses[index + 24] as usize).min(self.gaps()) / 64);
            }
            let (size, resident) = (self.sizes.at(index), &mut resident[key as usize]);
            used -= size * u64::from(*resident);
            missed += measure.cost(size) * u64::from(!*resident & (index >= self.first_counted));
            let is_planned = (next != NEVER) & hits.contains((next as usize).min(self.gaps() - 1));
            let held = size * u64::from(is_planned);
            *resident = is_planned;
            if held > self.capacity - used {
                std::hint::cold_path();
                *resident = false;
            } else {
                used += held;
            }
        }
        missed
    }
}
