//! What the other crates of this workspace share with this one. It is no part of the public interface.

pub use crate::compare::streaming::StreamingOpt;
use crate::compare::{Compare, Comparison};
use crate::counting::Counting;
use crate::{Key, Result, Trace, Warmup};

/// Allocation that can fail, and hints to the processor.
pub mod memory {
    pub use crate::available_memory::{check_available, out_of_memory, try_reserve};
    pub use crate::memory::{accelerated, filled, prefetch, reserve, set_bits, zeroed};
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
