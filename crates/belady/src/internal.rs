//! What the other crates of this workspace share with this one. It is no part of the public interface.

use std::sync::Arc;

pub use crate::compare::streaming::StreamingOpt;
use crate::compare::{Compare, Comparison, Doubt, Summary};
use crate::counting::Counting;
use crate::curve::Curves;
use crate::model::{FrontCache, Level};
pub use crate::opt::backlog::Backlog;
use crate::policy::{Context, PolicySpec};
use crate::{Key, Misses, Progress, Result, Trace, Warmup};

/// Allocation that can fail, and hints to the processor.
pub mod memory {
    pub use crate::available_memory::{check_available, out_of_memory, try_reserve, try_reserve_table};
    pub use crate::memory::{
        Vectors, accelerated, accelerated_with, filled, prefetch, prefetch_far, reserve, set_bits, zeroed,
    };
}

/// Refuses more than [`MAX_REQUESTS`](crate::MAX_REQUESTS).
pub fn check_len(requests: usize) -> Result<()> {
    Trace::check_len(requests)
}

/// [`Trace::from_dense`] without its checks, for a reader that has just numbered the keys.
pub fn trace_from_numbered(requests: Vec<Key>, distinct: usize) -> Trace {
    Trace::from_numbered(requests, distinct)
}

/// A comparison's rows and bounds without its summary. A policy that cannot run is no error.
pub fn rows_only(compare: &Compare) -> Result<Comparison> {
    compare.run_without_summary()
}

/// The index in the trace, which may be a sample, of the first request after the warm-up.
pub fn first_counted(trace: &Trace, warmup: Warmup) -> Result<usize> {
    Ok(Counting::new(trace, warmup)?.first_counted)
}

/// If a policy's keys are not the user's own numbers, as in one set of a cache, the user's number for each.
pub fn original_keys(context: &Context) -> Option<Arc<Vec<Key>>> {
    context.trace()?.original_keys().cloned()
}

/// Whether a policy was asked for by name, and did not only come with `all` or the defaults.
pub fn is_named(policy: &PolicySpec) -> bool {
    policy.named
}

/// As [`FrontCache::filter`], also saying which requests were passed on.
pub fn filter_with_misses(front: &FrontCache, trace: &Trace, progress: &Progress) -> Result<(Trace, Level, Misses)> {
    let (missed, level) = front.misses(trace, 0, progress)?;
    Ok((FrontCache::passed_on(trace, &missed, &level)?, level, missed))
}

/// Replaces a summary's advice by the reason why there is none, unless there is a reason already.
pub fn withhold_advice(summary: &mut Summary, doubt: Doubt) {
    summary.withhold(doubt);
}

/// For a sample, the least size whose cache holds enough of it for the curves to be trusted.
pub fn least_trusted_size(curves: &Curves) -> Option<u64> {
    curves.least_trusted_size()
}
