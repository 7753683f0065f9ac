use serde::Serialize;

use crate::Result;
use crate::error::invalid;

/// How a trace was thinned by keeping a share of its keys (SHARDS: Waldspurger et al., FAST 2015).
///
/// A cache of `rate` times the size then sees about `rate` times the misses.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The share of keys kept.
    pub rate: f64,
    /// The requests in the whole trace.
    pub total_requests: u64,
}

impl Sampling {
    /// Describes a sample. The rate is above 0 and at most 1.
    pub fn new(rate: f64, total_requests: u64) -> Result<Self> {
        if rate > 0.0 && rate <= 1.0 {
            Ok(Self { rate, total_requests })
        } else {
            Err(invalid!("the sample rate {rate} is not above 0 and at most 1; try 0.01"))
        }
    }

    /// The cache size on the sample that stands for `size` on the whole trace; at least 1.
    pub(crate) fn shrink(&self, size: u64) -> u64 {
        ((size as f64 * self.rate).round() as u64).max(1)
    }

    /// The whole trace's count of misses, keys or bytes, estimated from the sample's.
    ///
    /// Dividing by the rate, not by the share of requests kept, keeps the estimate steady whether
    /// or not the few hottest keys fell into the sample: they add requests but hardly any misses.
    pub(crate) fn estimate(&self, count: u64) -> u64 {
        (count as f64 / self.rate).round() as u64
    }
}
