//! Numbers as people read them.

use belady::{Capacity, Unit};

/// `1,234,567`.
pub fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 miss`, `2 misses`.
pub fn counted(number: u64, one: &str, many: &str) -> String {
    format!("{} {}", count(number), if number == 1 { one } else { many })
}

/// A share as `12.34%`, with more digits where two would show a small one as nothing.
pub fn percent(share: f64) -> String {
    let decimals =
        if share == 0.0 { 2 } else { (-(share.abs() * 100.0).log10().floor() + 1.0).clamp(2.0, 8.0) as usize };
    format!("{:.decimals$}%", share * 100.0)
}

/// Bytes in the largest unit that fits: decimal if that is exact and binary is not, otherwise binary.
pub fn bytes(number: u64) -> String {
    let scaled = |base: u64| {
        let power = number.checked_ilog(base).unwrap_or(0).min(5);
        (power as usize, base.pow(power))
    };
    let ((binary, binary_unit), (decimal, decimal_unit)) = (scaled(1024), scaled(1000));
    let binary_name = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"][binary];
    if number.is_multiple_of(binary_unit) {
        format!("{} {binary_name}", number / binary_unit)
    } else if number.is_multiple_of(decimal_unit) {
        format!("{} {}", number / decimal_unit, ["B", "kB", "MB", "GB", "TB", "PB"][decimal])
    } else {
        format!("{:.2} {binary_name}", number as f64 / binary_unit as f64)
    }
}

/// A size for a table cell: a bare count of objects, or bytes with their unit.
pub fn size(capacity: Capacity) -> String {
    match capacity.unit {
        Unit::Objects => count(capacity.size),
        Unit::Bytes => bytes(capacity.size),
    }
}

/// A size for a sentence.
pub fn size_in_words(capacity: Capacity) -> String {
    match capacity.unit {
        Unit::Objects => counted(capacity.size, "object", "objects"),
        Unit::Bytes => bytes(capacity.size),
    }
}

/// A length of time in its two largest units.
pub fn duration(seconds: f64) -> String {
    let whole = seconds as u64;
    match whole {
        ..60 => format!("{seconds:.3} s"),
        60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        3600..86_400 => format!("{} h {} min", whole / 3600, whole / 60 % 60),
        _ => format!("{} d {} h", count(whole / 86_400), whole / 3600 % 24),
    }
}

/// A number to three significant figures, without trailing zeros. From 100 up it is whole.
pub(crate) fn rounded(number: f64) -> String {
    if number >= 99.95 || number == 0.0 {
        return count(number.round() as u64);
    }
    let decimals = (2.0 - number.log10().floor()).clamp(1.0, 12.0) as usize;
    format!("{number:.decimals$}").trim_end_matches('0').trim_end_matches('.').into()
}

/// A number for an axis: `500`, `20k`, `1.5M`.
pub(crate) fn short(number: f64) -> String {
    let units = [(1e18, "E"), (1e15, "P"), (1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| number >= unit).unwrap_or((1.0, ""));
    rounded(number / unit) + name
}

/// A length of time in one unit, to three figures: `250 ms`, `1.5 min`.
pub(crate) fn length_of_time(seconds: f64) -> String {
    let units = [(86_400.0, "d"), (3600.0, "h"), (60.0, "min"), (1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| seconds >= unit).unwrap_or((1.0, "s"));
    format!("{} {name}", rounded(seconds / unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!([0, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([0.0, 0.5, 0.000_012].map(percent), ["0.00%", "50.00%", "0.0012%"]);
        assert_eq!([0, 1000, 64 << 20, 20_000_000, 1536].map(bytes), ["0 B", "1000 B", "64 MiB", "20 MB", "1.50 KiB"]);
        assert_eq!([1.5, 61.0, 90_000.0].map(duration), ["1.500 s", "1 min 1 s", "1 d 1 h"]);
        assert_eq!([0.0, 0.012_34, 10.0, 99.99, 1234.5].map(rounded), ["0", "0.0123", "10", "100", "1,235"]);
        assert_eq!([500.0, 20_000.0, 1.5e6].map(short), ["500", "20k", "1.5M"]);
        assert_eq!([0.0, 0.001, 0.25, 90.0].map(length_of_time), ["0 s", "1 ms", "250 ms", "1.5 min"]);
    }
}
