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

/// With fewer objects than this in the shrunken cache, a sample says little about the real one.
const FEWEST_RESIDENTS: f64 = 100.0;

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

    /// The least size whose shrunken cache holds enough objects of this mean weight.
    pub(crate) fn least_trusted_size(&self, mean_weight: f64) -> u64 {
        (FEWEST_RESIDENTS * mean_weight / self.rate).round() as u64
    }

    /// The least and greatest real size that the sample's cache may in effect stand for. Chance puts more or fewer
    /// of the keys that compete for a cache into the sample; these are two standard deviations either way.
    pub(crate) fn plausible_sizes(&self, size: u64, typical_weight: f64) -> [u64; 2] {
        let residents = size as f64 * self.rate / typical_weight;
        let factor = 1.0 + 2.0 * ((1.0 - self.rate) / residents).sqrt();
        [size as f64 / factor, size as f64 * factor].map(|size| (size.round() as u64).max(1))
    }

    /// How far off an estimate of `misses` may be, at about two standard deviations.
    ///
    /// `squares` adds up the square of each sampled key's misses, and `neighbours` are the estimates at the
    /// [plausible sizes](Self::plausible_sizes).
    pub(crate) fn error(&self, misses: u64, squares: f64, neighbours: &[u64]) -> u64 {
        let from_keys = 2.0 * ((1.0 - self.rate) * squares.max(1.0)).sqrt() / self.rate;
        let from_size = neighbours.iter().map(|other| other.abs_diff(misses)).max().unwrap_or(0);
        from_keys.hypot(from_size as f64).round() as u64
    }

    /// The whole trace's count of misses, keys or bytes, estimated from the sample's.
    ///
    /// Dividing by the rate, not by the share of requests kept, keeps the estimate steady whether
    /// or not the few hottest keys fell into the sample: they add requests but hardly any misses.
    pub(crate) fn estimate(&self, count: u64) -> u64 {
        (count as f64 / self.rate).round() as u64
    }
}
