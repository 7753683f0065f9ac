//! Cache sizes as users write them.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::error::invalid;
use crate::{Error, Result};

/// What a capacity counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    /// Every object weighs 1.
    #[default]
    Objects,
    /// Every object weighs its size.
    Bytes,
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "objects" => Ok(Self::Objects),
            "bytes" => Ok(Self::Bytes),
            _ => Err(invalid!("unknown unit {text:?}; expected objects or bytes")),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Objects { "objects" } else { "bytes" })
    }
}

/// A definite cache size.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[non_exhaustive]
pub struct Capacity {
    /// How much fits.
    pub size: u64,
    /// What that counts.
    pub unit: Unit,
}

impl Capacity {
    /// Room for `size` of `unit`.
    pub fn new(size: u64, unit: Unit) -> Self {
        Self { size, unit }
    }

    /// Room for `size` objects.
    pub fn objects(size: u64) -> Self {
        Self { size, unit: Unit::Objects }
    }

    /// Room for `size` bytes.
    pub fn bytes(size: u64) -> Self {
        Self { size, unit: Unit::Bytes }
    }
}

/// A cache size as written: `1000` or `10k` objects, `64MiB` or `1GB` of bytes, or a share like `5%`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Size(Amount);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Amount {
    Fixed(Capacity),
    Percent(Decimal),
}

impl Size {
    /// Room for `size` objects.
    pub fn objects(size: u64) -> Self {
        Capacity::objects(size).into()
    }

    /// Room for `size` bytes.
    pub fn bytes(size: u64) -> Self {
        Capacity::bytes(size).into()
    }

    /// The unit, or `None` for a share, which takes that of the whole.
    pub fn unit(&self) -> Option<Unit> {
        match self.0 {
            Amount::Fixed(capacity) => Some(capacity.unit),
            Amount::Percent(_) => None,
        }
    }

    /// The definite size. A share is of `whole`, the distinct keys or bytes: rounded down, at least 1.
    pub fn resolve(&self, whole: Capacity) -> Capacity {
        match self.0 {
            Amount::Fixed(capacity) => capacity,
            Amount::Percent(share) => Capacity { size: share.percent_of(whole.size).max(1), ..whole },
        }
    }
}

impl From<Capacity> for Size {
    fn from(capacity: Capacity) -> Self {
        Self(Amount::Fixed(capacity))
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let amount = parse_amount(text).map_err(|cause| {
            invalid!("the size {text:?} {cause}; write objects (1000, 10k), a share (5%) or bytes (64MiB, 1GB)")
        })?;
        match amount {
            Amount::Fixed(Capacity { size: 0, .. }) | Amount::Percent(Decimal { digits: 0, .. }) => {
                Err(invalid!("a cache of size 0 holds nothing; give a size of at least 1"))
            }
            _ => Ok(Self(amount)),
        }
    }
}

/// `digits / scale`, kept exact so that 29% of 100 is 29.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Decimal {
    digits: u64,
    scale: u64,
}

impl Decimal {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.replace('_', "");
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let digits = format!("{whole}{fraction}");
        if digits.is_empty() || fraction.contains('.') {
            return Err("is not a number of 0 or more");
        }
        match (digits.parse(), 10u64.checked_pow(fraction.len() as u32)) {
            (Ok(digits), Some(scale)) => Ok(Self { digits, scale }),
            _ => Err("has too many digits"),
        }
    }

    pub(crate) fn percent_of(self, whole: u64) -> u64 {
        let part = u128::from(whole) * u128::from(self.digits) / (u128::from(self.scale) * 100);
        part.try_into().unwrap_or(u64::MAX)
    }
}

pub(crate) fn parse_amount(text: &str) -> Result<Amount, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let suffix_at = text.find(|c: char| !c.is_ascii_digit() && c != '.' && c != '_');
    let (number, suffix) = text.split_at(suffix_at.unwrap_or(text.len()));
    let (number, suffix) = (Decimal::parse(number)?, suffix.trim_start());
    if suffix == "%" {
        return Ok(Amount::Percent(number));
    }
    let (prefix, base, unit) = match (suffix.strip_suffix("ib"), suffix.strip_suffix('b')) {
        (Some(prefix), _) if !prefix.is_empty() => (prefix, 1024u128, Unit::Bytes),
        (_, Some(prefix)) => (prefix, 1000, Unit::Bytes),
        _ => (suffix, 1000, Unit::Objects),
    };
    let prefixes = ["", "k", "m", "g", "t", "p"];
    let power = prefixes.iter().position(|&known| known == prefix).ok_or("has an unknown unit")?;
    let scaled = u128::from(number.digits) * base.pow(power as u32);
    if prefix.is_empty() | (unit == Unit::Objects) && !scaled.is_multiple_of(number.scale.into()) {
        return Err("is not a whole number");
    }
    let size = (scaled / u128::from(number.scale)).try_into().map_err(|_| "is too large")?;
    Ok(Amount::Fixed(Capacity { size, unit }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolved(text: &str) -> Capacity {
        text.parse::<Size>().unwrap().resolve(Capacity::objects(100))
    }

    #[test]
    fn suffixes_decide_between_objects_and_bytes_in_any_case() {
        assert_eq!(resolved("10k"), Capacity::objects(10_000));
        assert_eq!(resolved("1.5M"), Capacity::objects(1_500_000));
        assert_eq!(resolved("4096B"), Capacity::bytes(4096));
        assert_eq!(resolved("64 mib"), Capacity::bytes(64 << 20));
        assert_eq!(resolved("1gB"), Capacity::bytes(1_000_000_000));
        assert_eq!(resolved("0.1KiB"), Capacity::bytes(102));
    }

    #[test]
    fn shares_are_exact_rounded_down_and_at_least_one() {
        assert_eq!(resolved("29%").size, 29);
        assert_eq!(resolved("2.9%").size, 2);
        assert_eq!(resolved("0.01%").size, 1);
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "0", "0%", "0B", "-1", "1.5", "1.5B", "1..2", "3x", "1ib", "99999999PB", "%"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }
}
