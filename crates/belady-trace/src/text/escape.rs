//! Keeps keys as text wherever they are shown: in terminals, spreadsheets and our own files.

use std::borrow::Cow;
use std::fmt::Write;

/// Control characters, and the invisible ones that reorder or break the text around them.
fn is_hazard(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

fn push_escaped(out: &mut String, bytes: &[u8], also: impl Fn(char) -> bool) {
    let push_hex = |out: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| write!(out, "\\x{byte:02x}").unwrap_or_default());
    };
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            if is_hazard(c) || also(c) {
                push_hex(out, c.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                out.push(c);
            }
        }
        push_hex(out, chunk.invalid());
    }
}

/// The text for a terminal or a page: control characters and invalid UTF-8 become `\xHH`.
pub fn display(bytes: &[u8]) -> String {
    let mut out = String::with_capacity(bytes.len());
    push_escaped(&mut out, bytes, |_| false);
    out
}

/// The start of some input, in quotes, for a message.
pub fn quote(bytes: &[u8]) -> String {
    const SHOWN: usize = 100;
    let shown: String = display(&bytes[..bytes.len().min(4 * SHOWN + 4)]).chars().take(SHOWN + 1).collect();
    match shown.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("\"{}…\"", &shown[..end]),
        None => format!("\"{shown}\""),
    }
}

/// The key as a CSV cell that no spreadsheet runs and no terminal obeys.
///
/// Most keys stand as they are. The others follow an apostrophe, with `\xHH` for control
/// characters, invalid UTF-8 and backslashes. [`from_cell`] is the inverse.
pub fn to_cell(key: &[u8]) -> Cow<'_, [u8]> {
    if stands_as_is(key) { key.into() } else { escaped(key).into() }
}

pub(crate) fn escaped(key: &[u8]) -> Vec<u8> {
    let mut cell = String::from("'");
    push_escaped(&mut cell, key, |c| c == '\\');
    // Readers trim blanks, so a last one must not be literal.
    if cell.ends_with(' ') {
        cell.replace_range(cell.len() - 1.., "\\x20");
    }
    cell.into_bytes()
}

fn stands_as_is(key: &[u8]) -> bool {
    match key {
        [] | [b'=' | b'+' | b'@' | b'\'' | b' ', ..] | [.., b' '] => false,
        [b'-', digits @ ..] => !digits.is_empty() && digits.iter().all(u8::is_ascii_digit),
        _ if key.iter().fold(true, |plain, byte| plain & (b' '..=b'~').contains(byte)) => true,
        _ => str::from_utf8(key).is_ok_and(|text| !text.chars().any(is_hazard)),
    }
}

/// The key that [`to_cell`] wrote as `cell`.
pub fn from_cell(cell: &[u8]) -> Cow<'_, [u8]> {
    let Some(mut rest) = cell.strip_prefix(b"'") else { return cell.into() };
    let mut key = Vec::with_capacity(rest.len());
    while let Some((&first, tail)) = rest.split_first() {
        let coded = rest.strip_prefix(b"\\x").and_then(|hex| crate::text::hex_byte(hex.get(..2)?));
        key.push(coded.unwrap_or(first));
        rest = if coded.is_some() { &rest[4..] } else { tail };
    }
    key.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_and_control_characters_are_disarmed_and_come_back() {
        let cases: [(&[u8], &str); 8] = [
            (b"=1+1", "'=1+1"),
            (b"-12", "-12"),
            (b"-1+2", "'-1+2"),
            (b"'a", "''a"),
            (b"a\x1b[2J\\", "'a\\x1b[2J\\x5c"),
            (b" a ", "' a\\x20"),
            (b"\xff", "'\\xff"),
            ("a\\x41é".as_bytes(), "a\\x41é"),
        ];
        for (key, cell) in cases {
            assert_eq!(&*to_cell(key), cell.as_bytes());
            assert_eq!(&*from_cell(cell.as_bytes()), key);
        }
    }

    #[test]
    fn displayed_text_cannot_steer_a_terminal() {
        assert_eq!(display("a\u{9b}\u{202e}\n語".as_bytes()), "a\\xc2\\x9b\\xe2\\x80\\xae\\x0a語");
    }
}
