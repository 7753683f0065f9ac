use serde::Serialize;

use super::Curve;
use crate::counting::TraceCounts;
use crate::error::invalid;
use crate::model::{Level, Lifetimes};
use crate::{Capacity, Result, Sampling, Size, Unit};

/// A trace's curves. Field names are those of the JSON output.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curves {
    /// The trace's own counts.
    pub trace: TraceCounts,
    /// What sizes count.
    pub unit: Unit,
    /// Whether OPT may decline to load a missed key.
    pub bypass: bool,
    /// The requests replayed but not counted.
    pub warmup: u64,
    /// Set if the trace was sampled, which makes every count but `requests` an estimate.
    pub sample: Option<Sampling>,
    /// The rules for writes and expiry, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifetimes: Option<Lifetimes>,
    /// The caches in front, first to last, if the trace is their misses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<Level>,
    /// OPT's curve, if asked for. There is none in bytes.
    #[serde(skip)]
    pub opt: Option<Curve>,
    /// LRU's curve, if asked for.
    #[serde(skip)]
    pub lru: Option<Curve>,
}

/// The curves at one size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The cache size.
    pub size: u64,
    /// OPT's misses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opt_misses: Option<u64>,
    /// LRU's misses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lru_misses: Option<u64>,
    /// LRU's missed bytes, if sizes are bytes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lru_missed_bytes: Option<u64>,
    /// For a sample, about how far off OPT's misses may be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opt_error: Option<u64>,
    /// The same for LRU's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lru_error: Option<u64>,
}

/// The smallest caches that reach a miss ratio.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Target {
    /// The miss ratio asked for.
    pub miss_ratio: f64,
    /// The miss ratio that remains at any size.
    pub cold_miss_ratio: f64,
    /// False if the target lies below that floor.
    pub reachable: bool,
    /// OPT's smallest size.
    pub opt_size: Option<u64>,
    /// LRU's smallest size.
    pub lru_size: Option<u64>,
}

impl Target {
    /// Refuses a miss ratio that is not from 0 to 1.
    pub fn check(miss_ratio: f64) -> Result<f64> {
        match miss_ratio {
            0.0..=1.0 => Ok(miss_ratio),
            _ => Err(invalid!("the target miss ratio {miss_ratio} is not from 0 to 1; write 10% as 0.1")),
        }
    }
}

impl Curves {
    /// The curves that there are, each with its policy's name.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, &Curve)> {
        [("opt", &self.opt), ("lru", &self.lru)].into_iter().filter_map(|(name, curve)| Some((name, curve.as_ref()?)))
    }

    /// The curves at one size.
    pub fn at(&self, size: u64) -> Point {
        Point {
            size,
            opt_misses: self.opt.as_ref().map(|curve| curve.misses(size)),
            lru_misses: self.lru.as_ref().map(|curve| curve.misses(size)),
            lru_missed_bytes: self.lru.as_ref().and_then(|curve| curve.missed_bytes(size)),
            opt_error: self.opt.as_ref().and_then(|curve| self.error(curve, size)),
            lru_error: self.lru.as_ref().and_then(|curve| self.error(curve, size)),
        }
    }

    /// For a sample, the least size whose cache holds enough of it for the estimates to be trusted.
    pub(crate) fn least_trusted_size(&self) -> Option<u64> {
        Some(self.sample?.least_trusted_size(self.mean_weight()))
    }

    fn mean_weight(&self) -> f64 {
        let bytes = self.trace.distinct_bytes.filter(|_| self.unit == Unit::Bytes);
        bytes.map_or(1.0, |bytes| bytes as f64 / self.trace.distinct.max(1) as f64)
    }

    fn error(&self, curve: &Curve, size: u64) -> Option<u64> {
        let (sample, misses) = (self.sample?, curve.misses(size));
        // A stream does not keep each key's misses, so they are taken to be spread geometrically over the keys.
        let (sampled_misses, sampled_keys) = (misses as f64 * sample.rate, self.trace.distinct as f64 * sample.rate);
        let squares = sampled_misses * (2.0 * sampled_misses / sampled_keys.max(1.0) - 1.0).max(1.0);
        let neighbours = sample.plausible_sizes(size, self.mean_weight()).map(|size| curve.misses(size));
        Some(sample.error(misses, squares, &neighbours))
    }

    /// The smallest size at which all curves have only cold misses.
    pub fn full_size(&self) -> u64 {
        self.named().map(|(_, curve)| curve.full_size()).max().unwrap_or(1)
    }

    /// A point for each of the [sizes](Curve::sizes) until all curves have only cold misses.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        let longest = self.named().map(|(_, curve)| curve).max_by_key(|curve| curve.full_size());
        longest.into_iter().flat_map(Curve::sizes).map(|size| self.at(size))
    }

    /// The points at these sizes. A share is of the distinct keys or bytes.
    pub fn points_at(&self, sizes: &[Size]) -> Result<Vec<Point>> {
        let whole = Capacity::new(self.trace.distinct_bytes.unwrap_or(self.trace.distinct), self.unit);
        let point = |size: &Size| match size.resolve(whole) {
            Capacity { size, unit } if unit == self.unit => Ok(self.at(size)),
            Capacity { size, unit } => Err(invalid!(
                "the size {size} is in {unit}, but the curve is over {}; check `by` and the size's unit",
                self.unit
            )),
        };
        sizes.iter().map(point).collect()
    }

    /// The smallest sizes that reach a miss ratio.
    pub fn target(&self, miss_ratio: f64) -> Result<Target> {
        Target::check(miss_ratio)?;
        let size = |curve: &Option<Curve>| curve.as_ref()?.size_for_miss_ratio(miss_ratio);
        let (opt_size, lru_size) = (size(&self.opt), size(&self.lru));
        let cold_miss_ratio = self.trace.floor_misses() as f64 / self.trace.counted_requests as f64;
        Ok(Target { miss_ratio, cold_miss_ratio, reachable: opt_size.or(lru_size).is_some(), opt_size, lru_size })
    }
}
