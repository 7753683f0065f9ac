//! What the other crates of this workspace share with this one. It is no part of the public interface.

use crate::{Key, Result, Trace};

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
