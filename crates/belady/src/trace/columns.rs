//! The optional columns that say when requests came, and what came with or between them.

use std::sync::Arc;

use super::{Operation, Time, Trace};
use crate::Result;
use crate::error::invalid;

/// Each is absent unless a job asked for it, and then costs nothing.
#[derive(Debug, Clone, Default)]
pub(super) struct Columns {
    pub(super) times: Option<Arc<Vec<Time>>>,
    pub(super) lifetimes: Option<Arc<Vec<i64>>>,
    pub(super) operations: Option<Arc<Vec<Operation>>>,
    pub(super) batch_starts: Option<Arc<Vec<u32>>>,
    pub(super) positions: Option<Arc<Vec<u64>>>,
}

impl Columns {
    /// The times and lifetimes of some requests. The other columns are about the trace as a whole.
    pub(super) fn at(&self, indexes: &[u32]) -> Self {
        let pick = |values: &Arc<Vec<i64>>| Arc::new(indexes.iter().map(|&index| values[index as usize]).collect());
        Self { times: self.times.as_ref().map(pick), lifetimes: self.lifetimes.as_ref().map(pick), ..Self::default() }
    }
}

const NANOSECONDS_A_SECOND: f64 = 1e9;

impl Trace {
    /// Gives each request a time in nanoseconds. Logs are often slightly out of order,
    /// so a time that is before an earlier one is taken as that one.
    pub fn with_times(mut self, mut times: Vec<Time>) -> Result<Self> {
        self.check_covers_requests(times.len(), "times")?;
        let mut latest = Time::MIN;
        for time in &mut times {
            latest = latest.max(*time);
            *time = latest;
        }
        self.columns.times = Some(Arc::new(times));
        Ok(self)
    }

    /// Spaces the requests evenly, at this many a second, in place of any times that they had.
    /// An operation takes the time of the request before it.
    pub fn with_rate(mut self, requests_a_second: f64) -> Result<Self> {
        let step = NANOSECONDS_A_SECOND / requests_a_second;
        let total = self.sampling.map_or(self.len() as u64, |sampling| sampling.total_requests);
        if !(step > 0.0 && step * (total as f64) < Time::MAX as f64) {
            return Err(invalid!("`rate` is {requests_a_second}; expected requests a second, such as 10000"));
        }
        let time_of = |index: usize| (self.position_in_whole(index) as f64 * step).round() as Time;
        let times: Vec<Time> = (0..self.len()).map(time_of).collect();
        if let Some(operations) = &mut self.columns.operations {
            for operation in Arc::make_mut(operations) {
                operation.time = (operation.after as usize).checked_sub(1).map_or(0, |before| times[before]);
            }
        }
        self.with_times(times)
    }

    /// Gives each request the lifetime, in nanoseconds, of a copy that it loads; 0 if it names none.
    pub fn with_lifetimes(mut self, lifetimes: Vec<i64>) -> Result<Self> {
        self.check_covers_requests(lifetimes.len(), "lifetimes")?;
        self.columns.lifetimes = Some(Arc::new(lifetimes));
        Ok(self)
    }

    /// Adds the stores and deletes between the requests, in order.
    ///
    /// Keys that are never requested take any of the numbers from [`key_count`](Self::key_count) up, leaving none
    /// out. So add sizes and block numbers after these.
    pub fn with_operations(mut self, operations: Vec<Operation>) -> Result<Self> {
        let is_in_order = operations.is_sorted_by_key(|operation| operation.after);
        if !is_in_order || operations.last().is_some_and(|last| last.after as usize > self.len()) {
            return Err(invalid!("operations must be in order, and follow at most the {} requests", self.len()));
        }
        let named = operations.iter().map(|operation| operation.key as usize + 1).max().unwrap_or(0);
        if named > self.key_count + operations.len() {
            return Err(invalid!("an operation names dense key {}; number keys without gaps", named - 1));
        }
        self.key_count = self.key_count.max(named);
        self.check_covers_keys(self.sizes.as_deref(), "sizes")?;
        self.check_covers_keys(self.blocks.as_deref(), "block numbers")?;
        self.columns.operations = Some(Arc::new(operations));
        Ok(self)
    }

    /// Groups the requests into batches, given the index of each batch's first request.
    pub fn with_batches(mut self, starts: Vec<u32>) -> Result<Self> {
        let rise_from_zero = starts.first().is_none_or(|&first| first == 0) && starts.is_sorted_by(|a, b| a < b);
        let are_inside = starts.last().map_or(self.is_empty(), |&last| (last as usize) < self.len());
        if !rise_from_zero || !are_inside {
            return Err(invalid!("batches must start at rising indexes from 0, below {}", self.len()));
        }
        self.columns.batch_starts = Some(Arc::new(starts));
        Ok(self)
    }

    /// For a [sample](Self::with_sampling), gives each request its index in the whole trace,
    /// so that a warm-up ends exactly where it should.
    pub fn with_positions(mut self, indexes: Vec<u64>) -> Result<Self> {
        self.check_covers_requests(indexes.len(), "positions")?;
        if !indexes.is_sorted_by(|a, b| a < b) {
            return Err(invalid!("the positions of a sample must rise"));
        }
        self.columns.positions = Some(Arc::new(indexes));
        Ok(self)
    }

    fn check_covers_requests(&self, len: usize, what: &str) -> Result<()> {
        if len != self.len() {
            return Err(invalid!("{len} {what} for {} requests; give one for each request", self.len()));
        }
        Ok(())
    }

    /// Each request's time in nanoseconds, if known. They never fall.
    pub fn times(&self) -> Option<&[Time]> {
        self.columns.times.as_deref().map(Vec::as_slice)
    }

    /// The lifetime that each request names, if any does.
    pub fn lifetimes(&self) -> Option<&[i64]> {
        self.columns.lifetimes.as_deref().map(Vec::as_slice)
    }

    /// The stores and deletes, if they were kept.
    pub fn operations(&self) -> Option<&[Operation]> {
        self.columns.operations.as_deref().map(Vec::as_slice)
    }

    /// The index of each batch's first request, if requests come in batches.
    pub fn batches(&self) -> Option<&[u32]> {
        self.columns.batch_starts.as_deref().map(Vec::as_slice)
    }

    pub(crate) fn positions(&self) -> Option<&[u64]> {
        self.columns.positions.as_deref().map(Vec::as_slice)
    }

    /// A request's index in the whole trace. A sample that does not say is taken as evenly spread.
    pub(crate) fn position_in_whole(&self, index: usize) -> u64 {
        match (self.positions(), self.sampling) {
            (Some(positions), _) => positions[index],
            (None, Some(sampling)) => (index as u128 * u128::from(sampling.total_requests) / self.len() as u128) as u64,
            (None, None) => index as u64,
        }
    }
}
