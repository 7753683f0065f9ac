//! Times as people log them, and the two forms in which a job can ask for them.

use std::ops::Range;

use super::dates::parse_date;
use super::options::choice;
use crate::error::ReadError;
use crate::text::{decimal, real, split_once};

pub(crate) const SECOND: i64 = 1_000_000_000;

/// The years 1998 to 2049, in seconds since 1970. In each unit these numbers have a magnitude of their own.
pub(crate) const PLAUSIBLE_DATES: Range<u64> = 900_000_000..2_500_000_000;

/// Windows counts from 1601, which is too long ago for 64 bits of nanoseconds.
const FILETIME_OF_1970: u64 = 116_444_736_000_000_000;

choice! {
    /// The unit of times that are bare numbers.
    TimeUnit for "time_unit" {
        /// Seconds.
        Seconds = "s",
        /// Milliseconds.
        Milliseconds = "ms",
        /// Microseconds.
        Microseconds = "us",
        /// Nanoseconds.
        Nanoseconds = "ns",
        /// Windows's ticks of 100 nanoseconds.
        Filetime = "filetime",
    }
}

impl TimeUnit {
    #[inline(always)]
    pub(crate) fn nanoseconds(self) -> i64 {
        match self {
            Self::Seconds => SECOND,
            Self::Milliseconds => 1_000_000,
            Self::Microseconds => 1_000,
            Self::Nanoseconds => 1,
            Self::Filetime => 100,
        }
    }

    /// The unit in which `count` is a plausible date, or else seconds.
    #[inline(always)]
    fn by_magnitude(count: u64) -> Self {
        if count < PLAUSIBLE_DATES.end {
            return Self::Seconds;
        }
        let is_date =
            |count: u64, unit: Self| PLAUSIBLE_DATES.contains(&(count / (SECOND / unit.nanoseconds()) as u64));
        match [Self::Milliseconds, Self::Microseconds, Self::Nanoseconds].into_iter().find(|&unit| is_date(count, unit))
        {
            Some(unit) => unit,
            None if is_date(count.saturating_sub(FILETIME_OF_1970), Self::Filetime) => Self::Filetime,
            None => Self::Seconds,
        }
    }

    #[inline(always)]
    fn since_1970(self, count: u64) -> Option<i64> {
        let count = if self == Self::Filetime { count.checked_sub(FILETIME_OF_1970).unwrap_or(count) } else { count };
        i64::try_from(count).ok()?.checked_mul(self.nanoseconds())
    }
}

/// What a job needs of times.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Times {
    #[default]
    Ignored,
    /// To show or copy: a number keeps an unknown unit, and a time may be missing.
    AsLogged,
    /// To simulate with: exact nanoseconds, for every request.
    Clock,
}

/// A record's time: nanoseconds for [`Times::Clock`], and the bits of a float for [`Times::AsLogged`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stamp(pub i64);

impl Stamp {
    pub const MISSING: Self = Self(i64::MIN);

    fn logged(value: f64) -> Self {
        // Adding zero turns -0, whose bits are those of `MISSING`, into 0.
        Self((value + 0.0).to_bits() as i64)
    }

    pub fn as_logged(self) -> f64 {
        if self == Self::MISSING { f64::NAN } else { f64::from_bits(self.0 as u64) }
    }
}

/// Turns the times of one input into stamps.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeParser {
    pub wanted: Times,
    /// The unit of bare numbers, if the user or the format knows it.
    pub unit: Option<TimeUnit>,
}

impl TimeParser {
    #[inline(always)]
    pub fn count(self, count: u64) -> Stamp {
        if self.wanted == Times::AsLogged {
            return self.logged_number(count as f64);
        }
        let unit = self.unit.unwrap_or_else(|| TimeUnit::by_magnitude(count));
        unit.since_1970(count).map_or(Stamp::MISSING, Stamp)
    }

    /// A number, or a date.
    #[inline(always)]
    pub fn text(self, field: &[u8]) -> Stamp {
        match decimal(field) {
            Some(count) => self.count(count),
            None => self.fraction_or_date(field).unwrap_or(Stamp::MISSING),
        }
    }

    /// A time that a parser has worked out itself.
    pub fn nanoseconds(self, nanoseconds: i64) -> Stamp {
        match self.wanted {
            Times::AsLogged => Stamp::logged((nanoseconds / SECOND) as f64 + (nanoseconds % SECOND) as f64 / 1e9),
            _ => Stamp(nanoseconds),
        }
    }

    fn logged_number(self, number: f64) -> Stamp {
        Stamp::logged(number / self.unit.map_or(1, |unit| SECOND / unit.nanoseconds()) as f64)
    }

    fn fraction_or_date(self, field: &[u8]) -> Option<Stamp> {
        let exact = if self.wanted == Times::Clock { self.exact_fraction(field) } else { None };
        if exact.is_some() {
            return exact.map(Stamp);
        }
        let Some(number) = real(field) else { return Some(self.nanoseconds(parse_date(field)?)) };
        if self.wanted == Times::AsLogged {
            return Some(self.logged_number(number));
        }
        let unit = self.unit.unwrap_or_else(|| TimeUnit::by_magnitude(number as u64));
        scale(number, unit.nanoseconds()).map(Stamp)
    }

    /// `1700000000.250113` without a float, which would lose the last digits.
    fn exact_fraction(self, field: &[u8]) -> Option<i64> {
        // Much of the world writes a comma for the point.
        let (whole, fraction) = split_once(field, b".").or_else(|| split_once(field, b","))?;
        let whole = decimal(whole)?;
        fraction.iter().all(u8::is_ascii_digit).then_some(())?;
        let digits = &fraction[..fraction.len().min(9)];
        let billionths = decimal(digits)? as i64 * 10i64.pow(9 - digits.len() as u32);
        let unit = self.unit.unwrap_or_else(|| TimeUnit::by_magnitude(whole));
        unit.since_1970(whole)?.checked_add(billionths * unit.nanoseconds() / SECOND)
    }
}

fn scale(number: f64, nanoseconds_each: i64) -> Option<i64> {
    Some((number * nanoseconds_each as f64).round()).filter(|scaled| scaled.abs() < i64::MAX as f64).map(|n| n as i64)
}

/// A lifetime in nanoseconds: a number of `bare_unit`, or of the unit after it, as in `250ms` or `5m`.
pub(super) fn parse_lifetime(field: &[u8], bare_unit: TimeUnit) -> Option<i64> {
    if let Some(count) = decimal(field) {
        return Some(i64::try_from(count).unwrap_or(i64::MAX).saturating_mul(bare_unit.nanoseconds()));
    }
    let unit_len = field.iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
    let (number, unit) = field.split_at(field.len() - unit_len);
    let each = match unit {
        b"ms" => SECOND / 1000,
        b"" => bare_unit.nanoseconds(),
        b"s" => SECOND,
        b"m" | b"min" => 60 * SECOND,
        b"h" => 3600 * SECOND,
        b"d" => 86_400 * SECOND,
        _ => return None,
    };
    // A cast from a float saturates.
    Some((real(number.trim_ascii())? * each as f64).round() as i64)
}
