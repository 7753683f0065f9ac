//! The curves that need the whole trace in memory: in bytes, and for a model that reduces it to another.

use rayon::slice::ParallelSliceMut;

use super::histogram::Histogram;
use super::{Curve, OptProfiler, weighted_lru};
use crate::available_memory::try_reserve;
use crate::model::{Reduction, StackPolicy, StackTrace};
use crate::progress::STRIDE;
use crate::{NEVER, Progress, Result, Trace};

/// One policy's curve over sizes in objects, from a model's reduction of the trace.
pub(super) fn in_objects(
    reduction: &Reduction,
    policy: StackPolicy,
    first_counted: usize,
    progress: &Progress,
) -> Result<Curve> {
    let (mut histogram, mut hits) = (Histogram::default(), 0);
    let mut reuse = |access: usize, distance: u64| {
        if counts(reduction.decided_by(access), first_counted) {
            histogram.add(distance as u32, 1);
            hits += 1;
        }
    };
    match policy {
        StackPolicy::Lru => weighted_lru::distances(&reduction.accesses, None, &reduction.departures, progress, reuse)?,
        StackPolicy::Opt { bypass } => {
            super::check_key_count(reduction.accesses.key_count() as u64)?;
            let mut profiler = OptProfiler::new(bypass);
            for (access, &key) in reduction.accesses.requests().iter().enumerate() {
                if let Some(distance) = profiler.push(key) {
                    reuse(access, distance);
                }
                if (access + 1).is_multiple_of(STRIDE) {
                    progress.advance(STRIDE as u64)?;
                }
            }
        }
    }
    histogram.add(0, (reduction.requests - first_counted) as u64 - hits);
    Ok(histogram.curve())
}

/// LRU's curve over sizes in bytes.
pub(super) fn in_bytes(trace: &Trace, stack: &StackTrace, first_counted: usize, progress: &Progress) -> Result<Curve> {
    let sizes = trace.shared_sizes()?;
    let size_of_request = |request: usize| sizes[trace.requests()[request] as usize];
    let mut reuses = Vec::new();
    try_reserve(&mut reuses, trace.len() - first_counted)?;
    let mut reuse = |request: u32, distance: u64| {
        if counts(request, first_counted) {
            reuses.push((distance, size_of_request(request as usize)));
        }
    };
    match stack {
        StackTrace::Requests => weighted_lru::distances(trace, Some(&sizes), &[], progress, |index, distance| {
            reuse(index as u32, distance)
        })?,
        StackTrace::Reduced(reduction) => {
            let Reduction { accesses, departures, .. } = &**reduction;
            let each = |access: usize, distance| reuse(reduction.decided_by(access), distance);
            weighted_lru::distances(accesses, accesses.sizes(), departures, progress, each)?
        }
    }
    reuses.par_sort_unstable_by_key(|&(distance, _)| distance);
    let mut misses = (trace.len() - first_counted) as u64;
    let mut missed_bytes: u64 = (first_counted..trace.len()).map(size_of_request).sum();
    let (mut misses_by_step, mut steps) = (vec![misses], vec![(0, missed_bytes)]);
    for hits in reuses.chunk_by(|one, other| one.0 == other.0) {
        misses -= hits.len() as u64;
        missed_bytes -= hits.iter().map(|&(_, size)| size).sum::<u64>();
        misses_by_step.push(misses);
        steps.push((hits[0].0, missed_bytes));
    }
    Ok(Curve::of_bytes(misses_by_step, steps))
}

fn counts(request: u32, first_counted: usize) -> bool {
    request != NEVER && request as usize >= first_counted
}
