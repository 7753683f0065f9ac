//! From the requests that missed to the counts reported: leaves out the warm-up, and scales a sample up.

use serde::Serialize;

use crate::{Misses, Result, Trace, Unit, Warmup};

/// What no policy changes.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TraceCounts {
    /// All requests, the warm-up included.
    pub requests: u64,
    /// The different keys requested.
    pub distinct: u64,
    /// The requests after the warm-up; miss ratios are shares of these.
    pub counted_requests: u64,
    /// The counted first requests, which miss at every size.
    pub cold_misses: u64,
    /// The counted requests that miss at every size because their key's lifetime had run out.
    #[serde(skip_serializing_if = "is_zero")]
    pub expired_misses: u64,
    /// Those that do because their key had been deleted or invalidated.
    #[serde(skip_serializing_if = "is_zero")]
    pub invalidated_misses: u64,
    /// The bytes of the counted requests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requested_bytes: Option<u64>,
    /// The bytes of the different keys.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distinct_bytes: Option<u64>,
    /// The bytes of the cold misses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cold_missed_bytes: Option<u64>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl TraceCounts {
    pub(crate) fn of_objects(requests: u64, distinct: u64, counted_requests: u64, cold_misses: u64) -> Self {
        Self { requests, distinct, counted_requests, cold_misses, ..Self::default() }
    }

    /// The misses of an endless cache: the cold, the expired and the invalidated.
    pub fn floor_misses(&self) -> u64 {
        (self.cold_misses + self.expired_misses + self.invalidated_misses).min(self.counted_requests)
    }
}

/// The requests that miss even in an endless cache, by cause.
#[derive(Debug, Clone)]
pub(crate) struct Floor {
    pub cold: Misses,
    pub expired: Misses,
    pub invalidated: Misses,
}

impl Floor {
    pub fn none(requests: usize) -> Self {
        Self { cold: Misses::none(requests), expired: Misses::none(requests), invalidated: Misses::none(requests) }
    }

    pub fn contains(&self, index: usize) -> bool {
        self.cold.contains(index) || self.expired.contains(index) || self.invalidated.contains(index)
    }
}

/// One replay's counted misses.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tally {
    pub misses: u64,
    pub bytes: Option<u64>,
    /// For a sample, how far off `misses` may be.
    pub error: Option<u64>,
}

/// Which of a trace's requests count, and for how much.
pub(crate) struct Counting<'a> {
    trace: &'a Trace,
    pub requests: u64,
    pub warmup: u64,
    /// The index in the trace as held of the first request that counts.
    pub first_counted: usize,
    requested_bytes: Option<u64>,
}

impl<'a> Counting<'a> {
    pub fn new(trace: &'a Trace, warmup: Warmup) -> Result<Self> {
        let held = trace.len() as u64;
        let requests = trace.sampling().map_or(held, |sample| sample.total_requests.max(held));
        let (warmup, first_counted) = warmup.cut(trace, requests)?;
        let mut counting = Self { trace, requests, warmup, first_counted, requested_bytes: None };
        counting.requested_bytes = trace.bytes_of(first_counted..trace.len()).map(|bytes| {
            // The sample's mean object size, over the whole trace's counted requests.
            let counted_held = (trace.len() - first_counted).max(1) as u128;
            (u128::from(bytes) * u128::from(requests - warmup) / counted_held).min(u64::MAX.into()) as u64
        });
        Ok(counting)
    }

    /// The distinct keys or bytes of the whole trace.
    pub fn distinct(&self, unit: Unit) -> Result<u64> {
        Ok(match unit {
            Unit::Objects => self.estimate(self.trace.distinct() as u64).min(self.requests),
            Unit::Bytes => self.estimate(self.trace.shared_sizes()?[..self.trace.distinct()].iter().sum()),
        })
    }

    pub fn tally(&self, misses: &Misses) -> Tally {
        let counted = self.first_counted..self.trace.len();
        Tally {
            misses: self.scale_misses(misses.count_in(counted.clone())),
            bytes: self.trace.bytes_of(misses.iter_in(counted)).map(|bytes| self.scale_bytes(bytes)),
            error: None,
        }
    }

    pub fn scale_misses(&self, misses: u64) -> u64 {
        self.estimate(misses).min(self.requests - self.warmup)
    }

    pub fn scale_bytes(&self, bytes: u64) -> u64 {
        self.estimate(bytes).min(self.requested_bytes.unwrap_or(u64::MAX))
    }

    /// `floor` is that of a model in which more than first requests must miss.
    pub fn trace_counts(&self, floor: Option<&Floor>) -> TraceCounts {
        let cold = floor.map_or_else(|| self.first_requests(), |floor| self.tally(&floor.cold));
        TraceCounts {
            requests: self.requests,
            distinct: self.distinct(Unit::Objects).unwrap_or_default(),
            counted_requests: self.requests - self.warmup,
            cold_misses: cold.misses,
            expired_misses: floor.map_or(0, |floor| self.tally(&floor.expired).misses),
            invalidated_misses: floor.map_or(0, |floor| self.tally(&floor.invalidated).misses),
            requested_bytes: self.requested_bytes,
            distinct_bytes: self.distinct(Unit::Bytes).ok(),
            cold_missed_bytes: cold.bytes,
        }
    }

    /// Keys are numbered by first request, so the cold ones are the last, less any resident at the start.
    fn first_requests(&self) -> Tally {
        let warmed = self.trace.requests()[..self.first_counted].iter().max().map_or(0, |&key| key as usize + 1);
        let cold = warmed..self.trace.distinct();
        let resident = || self.trace.initial().iter().map(|&key| key as usize).filter(|key| cold.contains(key));
        let bytes = self
            .trace
            .sizes()
            .map(|sizes| sizes[cold.clone()].iter().sum::<u64>() - resident().map(|key| sizes[key]).sum::<u64>());
        let misses = (cold.len() - resident().count()) as u64;
        Tally { misses: self.scale_misses(misses), bytes: bytes.map(|bytes| self.scale_bytes(bytes)), error: None }
    }

    fn estimate(&self, count: u64) -> u64 {
        self.trace.sampling().map_or(count, |sample| sample.estimate(count))
    }
}
