//! Warm-ups as users write them, and where they end.

use std::str::FromStr;
use std::time::Duration;

use crate::duration::nanoseconds;
use crate::error::invalid;
use crate::size::{Amount, Decimal, parse_amount};
use crate::{Capacity, Error, Result, Trace, Unit, parse_duration};

/// Requests replayed but not counted: a number such as `10k`, a share such as `20%`, or a time such as `10min`.
///
/// `1m` is a million requests, not a minute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Warmup(Length);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Length {
    Requests(u64),
    Percent(Decimal),
    Time(Duration),
}

impl Warmup {
    /// A warm-up of this many requests.
    pub fn requests(count: u64) -> Self {
        Self(Length::Requests(count))
    }

    /// A warm-up of the requests that come less than this long after the first.
    pub fn time(length: Duration) -> Self {
        Self(Length::Time(length))
    }

    /// The number of requests, unless it depends on the trace.
    pub fn fixed(&self) -> Option<u64> {
        match self.0 {
            Length::Requests(count) => Some(count),
            _ => None,
        }
    }

    /// The length of time, if it is given as one.
    pub fn duration(&self) -> Option<Duration> {
        match self.0 {
            Length::Time(length) => Some(length),
            _ => None,
        }
    }

    /// The number of requests in a trace of `total`. Fails if it leaves none to count, or is a time.
    pub fn resolve(&self, total: u64) -> Result<u64> {
        let count = match self.0 {
            Length::Requests(count) => count,
            Length::Percent(share) => share.percent_of(total),
            Length::Time(_) => {
                return Err(invalid!(
                    "a warm-up by time needs each request's time; name them with `time_column`, or give `rate`"
                ));
            }
        };
        if count >= total && count > 0 {
            return Err(invalid!(
                "a warm-up of {count} requests leaves none of the trace's {total} to count; lower `warmup`"
            ));
        }
        Ok(count)
    }

    /// The warm-up's requests among the whole trace's `total`, and among those held, which a sample has fewer of.
    pub(crate) fn cut(&self, trace: &Trace, total: u64) -> Result<(u64, usize)> {
        let count = match (self.duration(), trace.times()) {
            (Some(length), Some(times @ [first, ..])) => {
                let held = times.partition_point(|time| time.saturating_sub(*first) < nanoseconds(length));
                if held == times.len() {
                    return Err(invalid!("a warm-up of {length:?} is longer than the trace; lower `warmup`"));
                }
                trace.position_in_whole(held)
            }
            _ => self.resolve(total)?,
        };
        if let Some(starts) = trace.batches() {
            // A batch is looked up as one, so it is either all counted or not at all.
            let end = starts.get(starts.partition_point(|&start| u64::from(start) < count));
            let end = end.ok_or_else(|| invalid!("the warm-up reaches into the last batch; lower `warmup`"))?;
            return Ok(((*end).into(), *end as usize));
        }
        let held = match trace.positions() {
            Some(positions) => positions.partition_point(|&position| position < count),
            None => (u128::from(count) * trace.len() as u128 / u128::from(total.max(1))) as usize,
        };
        if held == trace.len() && held > 0 {
            return Err(invalid!("no sampled request comes after the warm-up; raise `sample`, or lower `warmup`"));
        }
        Ok((count, held))
    }
}

impl Default for Warmup {
    fn default() -> Self {
        Self::requests(0)
    }
}

impl FromStr for Warmup {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let cause = match parse_amount(text) {
            Ok(Amount::Fixed(Capacity { unit: Unit::Bytes, .. })) => "is in bytes",
            Ok(Amount::Fixed(Capacity { size, .. })) => return Ok(Self::requests(size)),
            Ok(Amount::Percent(share)) => return Ok(Self(Length::Percent(share))),
            Err(cause) => cause,
        };
        // A bare number, or one that ends in `m`, is a count even where it is a bad one.
        let is_count = !text.contains(|c: char| c.is_alphabetic() && !c.eq_ignore_ascii_case(&'m'));
        parse_duration(text).ok().filter(|_| !is_count).map(Self::time).ok_or_else(|| {
            invalid!("the warm-up {text:?} {cause}; write requests (1000, 10k), a share (20%) or a time (30s, 10min)")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warmup_must_leave_something_to_count() {
        assert_eq!("50%".parse::<Warmup>().unwrap().resolve(9), Ok(4));
        assert!("100%".parse::<Warmup>().unwrap().resolve(9).is_err());
        assert!("1kB".parse::<Warmup>().is_err());
    }

    #[test]
    fn a_bare_m_is_a_million_requests_and_min_is_minutes() {
        assert_eq!("1m".parse(), Ok(Warmup::requests(1_000_000)));
        assert_eq!("1min".parse(), Ok(Warmup::time(Duration::from_secs(60))));
        assert!("1.5".parse::<Warmup>().is_err());
    }
}
