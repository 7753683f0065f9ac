//! Sizes in bytes, as programs and spreadsheets write them.

use super::{decimal, whole_real};

/// A size in bytes; 0 if the field says that it is unknown, and `None` if it could mean several things.
#[inline(always)]
pub(crate) fn size(field: &[u8]) -> Option<u64> {
    decimal(field).or_else(|| unusual_size(field))
}

/// Whether a field is one of the usual ways to write "no value".
pub(crate) fn is_absent(field: &[u8]) -> bool {
    const WORDS: [&[u8]; 9] = [b"n/a", b"na", b"#n/a", b"null", b"(null)", b"none", b"nil", b"nan", b"\\N"];
    matches!(field, b"" | b"-")
        || matches!(field, [b'n' | b'N' | b'#' | b'(' | b'\\', ..])
            && WORDS.iter().any(|word| field.eq_ignore_ascii_case(word))
}

fn unusual_size(field: &[u8]) -> Option<u64> {
    if is_absent(field) || matches!(field, b"-1" | b"-1.0" | b"?" | b"unknown") {
        return Some(0);
    }
    // HAProxy writes `+` before a count that it took before the transfer ended.
    let field = field.strip_prefix(b"+").unwrap_or(field);
    let number = [&b"bytes"[..], b"B"].iter().find_map(|unit| field.strip_suffix(*unit)).unwrap_or(field).trim_ascii();
    decimal(number).or_else(|| whole_real(number)).or_else(|| in_thousands(str::from_utf8(number).ok()?))
}

/// Digits in groups of three, as in `3,585`. One dot may be a decimal point, so dots must come at least twice.
fn in_thousands(text: &str) -> Option<u64> {
    let separator = text.chars().find(|c| !c.is_ascii_digit())?;
    let text = if separator == ',' { text.strip_suffix(".00").unwrap_or(text) } else { text };
    let is_separator = match separator {
        '.' => text.matches('.').count() > 1,
        other => ", '_\u{a0}\u{202f}\u{2019}".contains(other),
    };
    let mut groups = text.split(separator);
    let first = groups.next().filter(|first| is_separator && first.len() <= 3 && !first.starts_with('0'))?;
    groups.try_fold(decimal(first.as_bytes())?, |value, group| {
        value.checked_mul(1000)?.checked_add(decimal(group.as_bytes()).filter(|_| group.len() == 3)?)
    })
}
