//! The objects' sizes.

use belady::Trace;
use rayon::slice::ParallelSliceMut;
use serde::Serialize;

use super::Distribution;

/// Sizes in bytes. The least, median and greatest are over distinct keys.
#[derive(Debug, Clone, Serialize)]
pub struct SizeFacts {
    /// The least.
    pub min: u64,
    /// The median.
    pub median: u64,
    /// The greatest.
    pub max: u64,
    /// The sum over distinct keys.
    pub distinct_bytes: u64,
    /// The sum over requests.
    pub requested_bytes: u64,
    /// Counting each key once.
    pub by_key: Distribution<u64>,
    /// Counting each key as often as it is requested.
    pub by_request: Distribution<u64>,
}

impl SizeFacts {
    pub(super) fn of(trace: &Trace, requests_by_key: &[u32]) -> Option<Self> {
        let requests = requests_by_key.iter().map(|&requests| u64::from(requests));
        let mut keys: Vec<(u64, u64)> = trace.sizes()?.iter().copied().zip(requests).collect();
        keys.par_sort_unstable_by_key(|&(size, _)| size);
        let ends: Vec<u64> = (0..63).map(|power| 1 << power).collect();
        let by_key = Distribution::of(keys.iter().map(|&(size, _)| (size, 1)), &ends)?;
        Some(Self {
            min: by_key.min,
            median: by_key.median,
            max: by_key.max,
            distinct_bytes: trace.distinct_bytes()?,
            requested_bytes: keys.iter().map(|(size, requests)| size * requests).sum(),
            by_key,
            by_request: Distribution::of(keys.iter().copied(), &ends)?,
        })
    }
}
