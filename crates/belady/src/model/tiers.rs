//! A cache behind other caches, which sees only what they miss.

use std::str::FromStr;

use serde::Serialize;

use super::{CacheModel, Writes};
use crate::available_memory::check_available;
use crate::counting::Counting;
use crate::error::invalid;
use crate::policy::PolicySpec;
use crate::{Capacity, Error, Misses, Progress, Result, Sampling, Size, Trace, Unit, Warmup};

/// A cache in front of the one studied, written `POLICY@SIZE` or `POLICY@SIZE/WAYS`.
///
/// ```
/// use belady::model::FrontCache;
/// use belady::{Progress, Trace};
///
/// let trace = Trace::from_keys("aabab".chars())?;
/// let (misses, level) = "lru@1".parse::<FrontCache>()?.filter(&trace, 0, &Progress::default())?;
/// assert_eq!((misses.requests(), level.misses), (&[0, 1, 0, 1][..], 4));
/// # Ok::<(), belady::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct FrontCache {
    policy: PolicySpec,
    size: Size,
    ways: Option<u64>,
}

/// What a front cache did. Field names are those of the JSON output.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Level {
    /// Its policy's label.
    pub policy: String,
    /// Its size.
    #[serde(flatten)]
    pub capacity: Capacity,
    /// The objects in each of its sets, if it has sets.
    pub ways: Option<u64>,
    /// The requests that reached it.
    pub requests: u64,
    /// Those that it passed on.
    pub misses: u64,
    /// Its misses as a share of its requests.
    pub miss_ratio: f64,
}

impl FromStr for FrontCache {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            invalid!(
                "{text:?} is no front cache; write POLICY@SIZE or POLICY@SIZE/WAYS, such as lru@1000 or lru@32KiB/8"
            )
        };
        let (policy, shape) = text.rsplit_once('@').ok_or_else(malformed)?;
        let (size, ways) = match shape.split_once('/') {
            Some((size, ways)) => (size, Some(ways.trim().parse().map_err(|_| malformed())?)),
            None => (shape, None),
        };
        let policy = if policy.trim().eq_ignore_ascii_case("opt") { PolicySpec::opt(false) } else { policy.parse()? };
        Ok(Self { policy, size: size.parse()?, ways })
    }
}

impl FrontCache {
    /// Its policy.
    pub fn policy(&self) -> &PolicySpec {
        &self.policy
    }

    /// Its size. A share is of the distinct keys.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The objects in each of its sets, if it has sets.
    pub fn ways(&self) -> Option<u64> {
        self.ways
    }

    /// The trace of the requests that this cache misses, with their sizes and times, and under the same key numbers.
    ///
    /// It starts empty, and nothing in it expires. If the trace has operations, each removes its key from this cache
    /// and goes on to the next.
    pub fn filter(&self, trace: &Trace, seed: u64, progress: &Progress) -> Result<(Trace, Level)> {
        let (missed, level) = self.misses(trace, seed, progress)?;
        Ok((Self::passed_on(trace, &missed, &level)?, level))
    }

    pub(crate) fn misses(&self, trace: &Trace, seed: u64, progress: &Progress) -> Result<(Misses, Level)> {
        if trace.batches().is_some() {
            return Err(invalid!("a cache in front would break batches apart; drop `behind` or `batch_column`"));
        }
        let writes = if trace.operations().is_some() { Writes::Invalidate } else { Writes::Ignore };
        let model = CacheModel { ways: self.ways, ..CacheModel::new().writes(writes) };
        let simulation = model.simulate_with(&trace.without_initial(), progress)?;
        let counting = Counting::new(trace, Warmup::default())?;
        let capacity = self.size.resolve(Capacity::objects(counting.distinct(Unit::Objects)?));
        let capacity = simulation.kind.fit(capacity, self.size.unit().is_some())?;
        progress.begin("filtering", trace.len() as u64);
        let missed = simulation.replay(&self.policy, capacity, seed)?;
        let (requests, misses) = (counting.requests, counting.scale_misses(missed.count()));
        let miss_ratio = misses as f64 / requests as f64;
        Ok((
            missed,
            Level { policy: self.policy.label().into(), capacity, ways: self.ways, requests, misses, miss_ratio },
        ))
    }

    pub(crate) fn passed_on(trace: &Trace, missed: &Misses, level: &Level) -> Result<Trace> {
        check_available(missed.count() * 24)?;
        let indexes: Vec<u32> = missed.iter_in(0..trace.len()).map(|index| index as u32).collect();
        let passed_on = trace.only(&indexes);
        match trace.sampling() {
            Some(sampling) => Ok(passed_on.with_sampling(Sampling::new(sampling.rate, level.misses)?)),
            None => Ok(passed_on),
        }
    }
}
