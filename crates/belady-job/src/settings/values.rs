//! The forms that settings' values take.

use belady::curve::Target;
use belady::{Capacity, Size, Warmup};

/// A count such as `5000` or `10k`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let count = text.parse::<Warmup>().ok().and_then(|count| count.fixed());
    count.ok_or_else(|| "expected a whole number, such as 5000 or 10k".into())
}

/// Bytes, as `4096` or `4KiB`.
pub fn parse_bytes(text: &str) -> Result<u64, String> {
    let is_plain_or_bytes = text.ends_with(|c: char| c.is_ascii_digit() || c.eq_ignore_ascii_case(&'b'));
    let size = text.parse::<Size>().ok().filter(|_| is_plain_or_bytes);
    let size = size.map(|size| size.resolve(Capacity::bytes(0)).size);
    size.ok_or_else(|| "expected at least 1 byte, such as 64 or 4KiB".into())
}

/// Bytes that may be none.
pub(super) fn parse_overhead(text: &str) -> Result<u64, String> {
    if matches!(text, "0" | "0B") { Ok(0) } else { parse_bytes(text) }
}

/// Requests a second, as `250`, `0.5` or `10k`.
pub(super) fn parse_rate(text: &str) -> Result<f64, String> {
    let number = text.strip_suffix("/s").unwrap_or(text);
    let rate = number.parse().ok().or(parse_count(number).ok().map(|count| count as f64));
    rate.filter(|rate| *rate > 0.0 && rate.is_finite())
        .ok_or_else(|| "expected requests a second, such as 250 or 10k".into())
}

/// A share, as `0.1` or `10%`.
pub fn parse_share(text: &str) -> Result<f64, String> {
    let share = text.strip_suffix('%').map_or_else(|| text.parse(), |percent| format!("{percent}e-2").parse());
    share.map_err(|_| "expected a share, such as 0.1 or 10%".into())
}

pub(super) fn parse_target(text: &str) -> Result<f64, String> {
    Target::check(parse_share(text)?).map_err(|error| error.to_string())
}

/// Sizes stay text until the job is known, since each kind of cache has its own units.
pub(super) fn parse_sizes(texts: &[String]) -> belady::Result<Vec<Size>> {
    texts.iter().map(|text| text.parse()).collect()
}
