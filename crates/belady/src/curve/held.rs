//! The curves that need the whole trace in memory: in bytes, and for a model that reduces it to another.

use super::byte_histogram::ByteHistogram;
use super::histogram::Histogram;
use super::{Curve, OptProfiler, weighted_lru};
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
            let mut access = 0;
            for stride in reduction.accesses.requests().chunks(STRIDE) {
                profiler.push_each(stride, |distance| {
                    if let Some(distance) = distance {
                        reuse(access, distance);
                    }
                    access += 1;
                });
                if stride.len() == STRIDE {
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
    let (sizes, mut hits) = (trace.request_sizes()?, ByteHistogram::new(trace.len() - first_counted)?);
    let mut reuse = |request: u32, distance: u64| {
        if counts(request, first_counted) {
            hits.add(distance, sizes.at(request as usize));
        }
    };
    match stack {
        StackTrace::Requests => {
            weighted_lru::distances(trace, Some(sizes), &[], progress, |index, distance| reuse(index as u32, distance))?
        }
        StackTrace::Reduced(reduction) => {
            let Reduction { accesses, departures, .. } = &**reduction;
            let each = |access: usize, distance| reuse(reduction.decided_by(access), distance);
            weighted_lru::distances(accesses, Some(accesses.request_sizes()?), departures, progress, each)?
        }
    }
    let requested_bytes = trace.bytes_of(first_counted..trace.len()).unwrap_or(0);
    Ok(hits.into_curve((trace.len() - first_counted) as u64, requested_bytes))
}

fn counts(request: u32, first_counted: usize) -> bool {
    request != NEVER && request as usize >= first_counted
}
