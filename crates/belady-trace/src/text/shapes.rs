//! What a value looks like. These tests are evidence for detection; none of them parses a record.

use std::net::IpAddr;

use super::{decimal, hex, split_once};

/// Whether `text` starts as `template` does, in which `9` stands for any digit and `a` for any letter.
pub(crate) fn starts_like(text: &[u8], template: &str) -> bool {
    let agrees = |(byte, wanted): (&u8, u8)| match wanted {
        b'9' => byte.is_ascii_digit(),
        b'a' => byte.is_ascii_alphabetic(),
        _ => *byte == wanted,
    };
    text.len() >= template.len() && text.iter().zip(template.bytes()).all(agrees)
}

pub(crate) fn starts_with_date(text: &[u8]) -> bool {
    const DATES: [&str; 7] =
        ["9999-99-99", "9999/99/99", "99/aaa/9999", "99-aaa-9999", "99/99/9999", "99.99.9999", "9/aaa/9999"];
    DATES.iter().any(|date| starts_like(text, date))
}

/// A date with no time of day.
pub(crate) fn is_date(text: &[u8]) -> bool {
    starts_with_date(text) && !text.contains(&b':')
}

/// A time of day with no date.
pub(crate) fn is_clock(text: &[u8]) -> bool {
    (starts_like(text, "99:99:99") || starts_like(text, "9:99:99")) && !text[8.min(text.len())..].starts_with(b":")
}

pub(crate) fn has_clock(text: &[u8]) -> bool {
    (0..text.len()).any(|at| starts_like(&text[at..], "9:99:99"))
}

/// A date and a time of day, and nothing else.
pub(crate) fn is_date_time(text: &[u8]) -> bool {
    let text = text.strip_prefix(b"[").unwrap_or(text);
    let starts_with_name = ["aaa aaa ", "aaa, 99 aaa ", "aaa 99 ", "aaa  9 "].iter().any(|day| starts_like(text, day));
    text.len() <= 40 && (starts_with_date(text) || starts_with_name) && has_clock(text)
}

/// Seconds since 1970, or thousandths, millionths or billionths of them, for a day between 2001 and 2039.
pub(crate) fn is_epoch(text: &[u8]) -> bool {
    let (whole, fraction) = split_once(text, b".").unwrap_or((text, b"0"));
    let is_recent = matches!(whole, [b'1', ..] | [b'2', b'0' | b'1', ..]);
    is_recent && matches!(whole.len(), 10 | 13 | 16 | 19) && decimal(whole).is_some() && decimal(fraction).is_some()
}

/// The text before a trailing `:port`, and the port.
pub(crate) fn split_port(text: &[u8]) -> (&[u8], Option<u64>) {
    let port = memchr::memrchr(b':', text).and_then(|at| Some((&text[..at], decimal(&text[at + 1..])?)));
    port.map_or((text, None), |(host, port)| (host, Some(port)))
}

/// An IP address, perhaps with a port or in brackets, or a list that starts with one.
pub(crate) fn is_ip_address(text: &[u8]) -> bool {
    let parses = |text: &[u8]| {
        str::from_utf8(text).is_ok_and(|text| text.trim_matches(['[', ']', '(', ')']).parse::<IpAddr>().is_ok())
    };
    let first = split_once(text, b",").map_or(text, |(first, _)| first);
    parses(first) || parses(split_port(first).0) || first.starts_with(b"unix:")
}

/// Words joined by dots, the last of them letters, perhaps with a port: a host, a user or a file.
pub(crate) fn is_dotted_name(text: &[u8]) -> bool {
    let name = split_port(text).0;
    let last = name.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
    (last.len() < name.len() || name == b"localhost")
        && last.len() > 1
        && last.iter().all(u8::is_ascii_alphabetic)
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(byte))
}

/// A dotted name that ends as the names of sites do.
pub(crate) fn is_site_name(text: &[u8]) -> bool {
    const ENDINGS: &str = "com org net edu gov mil int info biz app dev cloud shop site online xyz tech store blog \
                           news test example local localhost internal lan corp svc";
    let last = split_port(text).0.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
    let is_usual = || ENDINGS.split(' ').any(|ending| last.eq_ignore_ascii_case(ending.as_bytes()));
    is_dotted_name(text) && (last.len() == 2 || is_usual())
}

/// A number that cannot be decimal.
pub(crate) fn is_plainly_hex(text: &[u8]) -> bool {
    hex(text).is_some() && text.iter().any(u8::is_ascii_alphabetic)
}

/// A name as programs give their fields.
pub(crate) fn is_identifier(text: &[u8]) -> bool {
    text.first().is_some_and(|first| first.is_ascii_alphabetic() || b"_@".contains(first))
        && text[1..].iter().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(byte))
}
