//! The problem as intervals. Gap `g` is the moment just before the request at index `g`.

use std::sync::Arc;

use super::measure::Measure;
use crate::{NEVER, Result, Trace, memory};

/// A hit, if its object is held through the gaps `start..end`. The request that hits is at `end - 1`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reuse {
    pub start: u32,
    pub end: u32,
    pub size: u64,
}

pub(super) struct Reuses<'a> {
    pub trace: &'a Trace,
    pub sizes: Arc<Vec<u64>>,
    pub capacity: u64,
    pub first_counted: usize,
    /// Those that are counted and could fit, by their ends.
    pub list: Vec<Reuse>,
    pub requests: u64,
    pub requested_bytes: u64,
}

impl<'a> Reuses<'a> {
    pub fn new(trace: &'a Trace, capacity: u64, first_counted: usize) -> Result<Self> {
        let sizes = trace.shared_sizes()?;
        let mut starts = memory::filled(NEVER, trace.key_count());
        trace.initial().iter().for_each(|&key| starts[key as usize] = 0);
        let (mut list, mut requested_bytes) = (Vec::new(), 0);
        memory::reserve(&mut list, trace.len() + trace.initial().len() - trace.distinct());
        for (index, &key) in trace.requests().iter().enumerate() {
            let (size, end) = (sizes[key as usize], index as u32 + 1);
            let start = std::mem::replace(&mut starts[key as usize], end);
            if index >= first_counted {
                requested_bytes += size;
                list.extend((start != NEVER && size <= capacity).then_some(Reuse { start, end, size }));
            }
        }
        let requests = (trace.len() - first_counted) as u64;
        Ok(Self { trace, sizes, capacity, first_counted, list, requests, requested_bytes })
    }

    pub fn gaps(&self) -> usize {
        self.trace.len()
    }

    /// The size of every object, if they have one and it fits. The optimum is then OPT with bypass.
    pub fn common_size(&self) -> Option<u64> {
        let first = *self.sizes.first()?;
        (first <= self.capacity && self.sizes.iter().all(|&size| size == first)).then_some(first)
    }

    /// Runs a real cache that keeps an object when the plan says so and there is room, and returns
    /// what it misses. `hits` has a flag for each request; a wrong plan could only miss more.
    pub fn replay(&self, hits: &[bool], measure: Measure) -> u64 {
        let (trace, mut resident) = (self.trace, vec![false; self.trace.key_count()]);
        let planned = |next: u32| hits.get(next as usize) == Some(&true);
        let (mut used, mut missed) = (0, 0);
        let initial = trace.initial().iter().copied().zip(trace.initial_next_uses());
        let requests = trace.requests().iter().copied().zip(trace.next_uses().iter().copied());
        for (step, (key, next)) in initial.chain(requests).enumerate() {
            let (size, resident) = (self.sizes[key as usize], &mut resident[key as usize]);
            if *resident {
                used -= size;
            } else if step >= trace.initial().len() + self.first_counted {
                missed += measure.cost(size);
            }
            *resident = planned(next) && size <= self.capacity - used;
            used += if *resident { size } else { 0 };
        }
        missed
    }
}
