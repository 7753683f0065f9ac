//! Lengths of time as users write them.

use std::time::Duration;

use crate::Result;
use crate::error::invalid;

/// Each unit's spellings, and its nanoseconds.
const UNITS: [(&[&str], u128); 8] = [
    (&["ns"], 1),
    (&["us", "µs"], 1_000),
    (&["ms"], 1_000_000),
    (&["s", "sec", "secs", "second", "seconds"], SECOND),
    (&["m", "min", "mins", "minute", "minutes"], 60 * SECOND),
    (&["h", "hr", "hour", "hours"], 3600 * SECOND),
    (&["d", "day", "days"], 86_400 * SECOND),
    (&["w", "week", "weeks"], 7 * 86_400 * SECOND),
];
const SECOND: u128 = 1_000_000_000;

/// Reads `500ms`, `30s`, `5m`, `1.5h` or `1h30m`. A bare number is seconds.
///
/// ```
/// assert_eq!(belady::parse_duration("1m30s")?.as_secs(), 90);
/// # Ok::<(), belady::Error>(())
/// ```
pub fn parse_duration(text: &str) -> Result<Duration> {
    let total = total_nanoseconds(text.trim()).filter(|&total| total > 0);
    let total =
        total.ok_or_else(|| invalid!("{text:?} is no length of time above 0; write 500ms, 30s, 5m, 2h or 7d"))?;
    // Some 584 years, which no trace outlasts.
    Ok(Duration::from_nanos(total.try_into().unwrap_or(u64::MAX)))
}

fn total_nanoseconds(text: &str) -> Option<u128> {
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.';
    if text.chars().all(is_in_number) {
        return scaled(text, SECOND);
    }
    let (mut rest, mut total) = (text, 0u128);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(|c| !is_in_number(c))?);
        let (unit, after) = after.split_at(after.find(is_in_number).unwrap_or(after.len()));
        // To nginx a capital M is a month, so it is not taken for minutes.
        let unit = Some(unit.trim()).filter(|&unit| unit != "M")?.to_lowercase();
        let (_, length) = UNITS.iter().find(|(names, _)| names.contains(&unit.as_str()))?;
        total = total.checked_add(scaled(number, *length)?)?;
        rest = after;
    }
    Some(total)
}

/// A decimal number times `unit`, without the rounding of floats.
fn scaled(number: &str, unit: u128) -> Option<u128> {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let digits: u128 = format!("{whole}{fraction}").parse().ok()?;
    Some(digits.checked_mul(unit)? / 10u128.checked_pow(fraction.len() as u32)?)
}

/// A length on the trace's clock. One that is too long for it is as good as endless.
pub(crate) fn nanoseconds(duration: Duration) -> i64 {
    duration.as_nanos().try_into().unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_exact_in_every_unit() {
        let lengths =
            ["0.29", "500ms", "5m", "5 min", "1.5H", "1h30m", "7d", "20us"].map(|text| parse_duration(text).unwrap());
        assert_eq!(
            lengths.map(|length| length.as_micros()),
            [290_000, 500_000, 300e6 as u128, 300e6 as u128, 5400e6 as u128, 5400e6 as u128, 604_800e6 as u128, 20]
        );
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "0", "0s", "-1s", "s", "5x", "1M", "1h30", "1..2s", "."] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
