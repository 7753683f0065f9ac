//! A shortcut for the line that most logs consist of: `client - user [time] "GET /path HTTP/1.1" 200 512 …`.

use crate::text::find_either;

/// The target and the size of such a line. Any other is left to the general reading, which gives the same for these.
#[inline(always)]
pub(super) fn target_and_size(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let first_blank = find_either(line, 0, b' ', b'"')?;
    if !line[first_blank..].starts_with(b" - ") {
        return None;
    }
    let open = find_either(line, first_blank, b'"', b'"')?;
    if !line[open - 1..].starts_with(b" \"GET /") {
        return None;
    }
    let close = find_either(line, open + 1, b'"', b'\\')?;
    let [target @ .., b' ', b'H', b'T', b'T', b'P', b'/', _, b'.', _] = &line[open + "\"GET ".len()..close] else {
        return None;
    };
    let [b'"', b' ', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ', rest @ ..] = &line[close..] else { return None };
    let (size, after) = rest.split_at(find_either(rest, 0, b' ', b' ').unwrap_or(rest.len()));
    let is_number = size.iter().fold(!size.is_empty(), |all, byte| all & byte.is_ascii_digit());
    (is_number && !after.starts_with(b" : ")).then(|| (target.trim_ascii(), size))
}
