//! How far a comparison on a sample of the keys can be trusted.

use super::{Compare, Row};
use crate::counting::Counting;
use crate::{Capacity, Misses, Result, Unit};

/// An estimate that may be off by more than this share of itself carries no advice.
const LARGEST_USEFUL_ERROR: f64 = 0.25;

impl Compare {
    /// For a sample, how far off the estimate from `misses` may be. `misses_at` replays the same policy at another size.
    pub(super) fn sample_error(
        &self,
        counting: &Counting,
        capacity: Capacity,
        misses: &Misses,
        misses_at: impl Fn(Capacity) -> Result<Misses>,
    ) -> Option<u64> {
        let sample = self.trace.sampling()?;
        let mut by_key = vec![0u32; self.trace.key_count()];
        for index in misses.iter_in(counting.first_counted..self.trace.len()) {
            by_key[self.trace.requests()[index] as usize] += 1;
        }
        let squares = by_key.iter().map(|&count| f64::from(count).powi(2)).sum();
        // A policy that only runs at some sizes gets no allowance for the others.
        let sizes = sample.plausible_sizes(capacity.size, self.weights(capacity).by_room);
        let neighbours = sizes.into_iter().filter_map(|size| misses_at(Capacity { size, ..capacity }).ok());
        let neighbours: Vec<u64> = neighbours.map(|misses| counting.tally(&misses).misses).collect();
        Some(sample.error(counting.tally(misses).misses, squares, &neighbours))
    }

    /// Whether the sample says too little about a cache for the row to be relied on.
    pub(super) fn is_sample_too_thin(&self, capacity: Capacity, row: Option<&Row>) -> bool {
        let is_vague =
            |row: &Row| row.error.is_some_and(|error| error as f64 > LARGEST_USEFUL_ERROR * row.misses as f64);
        self.trace.sampling().is_some_and(|sample| {
            capacity.size < sample.least_trusted_size(self.weights(capacity).by_key) || row.is_some_and(is_vague)
        })
    }

    fn weights(&self, capacity: Capacity) -> MeanWeights {
        let sizes = self.trace.sizes().filter(|_| capacity.unit == Unit::Bytes).unwrap_or_default();
        let fitting = || sizes.iter().filter(|&&size| size <= capacity.size).map(|&size| size as f64);
        let (keys, total) = (fitting().count() as f64, fitting().sum::<f64>());
        if keys == 0.0 {
            return MeanWeights { by_key: 1.0, by_room: 1.0 };
        }
        MeanWeights { by_key: total / keys, by_room: fitting().map(|size| size * size).sum::<f64>() / total }
    }
}

/// The mean weight of the objects that fit in a cache.
struct MeanWeights {
    by_key: f64,
    /// Counting each object as often as it takes room. A few large objects make a sample much less steady.
    by_room: f64,
}
