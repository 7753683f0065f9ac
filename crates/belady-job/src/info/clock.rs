//! A trace's times, made fit to measure with.

use super::distribution::{round_numbers, round_seconds};

/// Times are not used if more than this share are missing, or lie this share of the whole span behind an earlier one.
const MOST_ASTRAY: f64 = 0.01;

/// The years 1998 to 2049 in seconds. As in a simulation, numbers that are such dates in some unit are in that unit.
const DATES: std::ops::Range<f64> = 9e8..2.5e9;

/// A time for each request. They never fall, and the last is later than the first.
pub(super) struct Clock {
    pub times: Vec<f64>,
    /// Otherwise the unit is unknown.
    pub in_seconds: bool,
    /// Lengths are rounded to one part in this many of the unit.
    resolution: f64,
}

impl Clock {
    /// A time that is missing, or before an earlier one, is taken as the latest so far.
    /// Times that are beyond such mending give a note and no clock.
    pub fn new(mut times: Vec<f64>, in_seconds: bool, notes: &mut Vec<String>) -> Option<Self> {
        let known = || times.iter().copied().filter(|time| time.is_finite());
        let (first, last) = (known().next()?, known().fold(f64::MIN, f64::max));
        let span = last - known().fold(f64::MAX, f64::min);
        if span == 0.0 || !span.is_finite() {
            return None;
        }
        // A log in whole seconds is often one tick out of order, however short it is.
        let tick = if known().all(|time| time.fract() == 0.0) { 1.0 } else { 0.0 };
        let (mut latest, mut astray) = (first, 0);
        for time in &mut times {
            if !time.is_finite() || latest - *time > (MOST_ASTRAY * span).max(tick) {
                astray += 1;
            } else {
                latest = latest.max(*time);
            }
            *time = latest;
        }
        if f64::from(astray) > MOST_ASTRAY * times.len() as f64 || first == last {
            notes.push(format!(
                "Nothing is measured in time, as {astray} of the {} times are missing or far out of order.",
                times.len()
            ));
            return None;
        }
        let are_dates = |per_second: &f64| [first, last].iter().all(|time| DATES.contains(&(time / per_second)));
        let per_second = if in_seconds { Some(1.0) } else { [1.0, 1e3, 1e6, 1e9].into_iter().find(are_dates) };
        match per_second {
            Some(per_second) => times.iter_mut().for_each(|time| *time /= per_second),
            None => notes.push("Times are in the file's own unit; `time_unit` says which that is.".into()),
        }
        // As floats, today's dates in seconds are only good to a microsecond.
        let resolution = if last.abs().max(first.abs()) > 1e6 { 1e6 } else { 1e9 };
        Some(Self { times, in_seconds: per_second.is_some(), resolution })
    }

    /// The time from one request to a later one.
    pub fn between(&self, earlier: usize, later: usize) -> f64 {
        let length = self.times[later] - self.times[earlier];
        if length.fract() == 0.0 { length } else { (length * self.resolution).round() / self.resolution }
    }

    /// The time from the first request to the last.
    pub fn span(&self) -> f64 {
        self.between(0, self.times.len() - 1)
    }

    /// Round lengths of time, rising from 0.
    pub fn round_lengths(&self) -> Vec<f64> {
        if self.in_seconds { round_seconds() } else { round_numbers() }
    }
}
