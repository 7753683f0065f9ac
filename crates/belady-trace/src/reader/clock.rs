//! Makes the times of a loaded trace into a clock that never runs backwards, and judges how far off they were.

use belady::Operation;

use crate::error::{ReadError, Result};
use crate::events::{PLAUSIBLE_DATES, SECOND};

/// Threads and slow replies put a log out of order by moments. A request is late if it lags by more than
/// a hundredth of the trace's duration, within these bounds.
const LEAST_LAG: i64 = SECOND;
const GREATEST_LAG: i64 = 60 * SECOND;

/// Nobody logs a cache for this long, so such a span means that the unit is wrong.
const LONGEST_TRACE: i64 = 5 * 365 * 86_400 * SECOND;

/// The earliest and latest time of any request, and how many requests were late.
pub(super) struct Clock {
    pub first: i64,
    pub last: i64,
    late: u64,
    first_late: usize,
    requests: u64,
}

impl Clock {
    /// Raises each time, of a request or an operation, to the latest before it.
    pub fn settle(times: &mut [i64], operations: &mut [Operation]) -> Self {
        let requests = times.len() as u64;
        let (first, last) = (times.first().copied().unwrap_or(0), times.last().copied().unwrap_or(0));
        let mut clock = Self { first, last, late: 0, first_late: 0, requests };
        if operations.is_empty() && times.is_sorted() {
            return clock;
        }
        for &time in &*times {
            (clock.first, clock.last) = (clock.first.min(time), clock.last.max(time));
        }
        let tolerated = (clock.last.saturating_sub(clock.first) / 100).clamp(LEAST_LAG, GREATEST_LAG);
        let (mut latest, mut operations) = (i64::MIN, operations.iter_mut().peekable());
        for index in 0..=times.len() {
            while let Some(operation) = operations.next_if(|operation| operation.after as usize == index) {
                latest = latest.max(operation.time);
                operation.time = latest;
            }
            let Some(time) = times.get_mut(index) else { break };
            if latest.saturating_sub(*time) > tolerated {
                clock.first_late = if clock.late == 0 { index } else { clock.first_late };
                clock.late += 1;
            }
            latest = latest.max(*time);
            *time = latest;
        }
        clock
    }

    /// A warning if some requests are far out of order, and an error if so many are that the clock means nothing.
    pub fn check_order(&self, positions: Option<&[u64]>) -> Result<Option<String>> {
        if self.late * 100 <= self.requests {
            return Ok(None);
        }
        let position = positions.map_or(self.first_late as u64, |positions| positions[self.first_late]) + 1;
        let fact = format!(
            "{}% of the requests come well after one with a later time, from request {position} on",
            self.late * 100 / self.requests
        );
        let cure = "sort the log, list its files oldest first, or space the requests evenly with `rate`";
        if self.late * 4 > self.requests {
            return Err(ReadError::malformed(format!("the times are out of order: {fact}; {cure}")));
        }
        Ok(Some(format!("{fact}, and are taken to come at that time; {cure}")))
    }

    /// A warning, for times in no stated unit, unless they are plainly dates.
    pub fn unit_warning(&self) -> Option<String> {
        let is_date = |time: i64| u64::try_from(time / SECOND).is_ok_and(|seconds| PLAUSIBLE_DATES.contains(&seconds));
        let span = self.last.saturating_sub(self.first);
        if is_date(self.first) && is_date(self.last) && span < LONGEST_TRACE {
            return None;
        }
        Some(format!(
            "the times have no unit and are taken as seconds, so the trace lasts {} s; `time_unit` names their unit",
            span as f64 / 1e9
        ))
    }
}
