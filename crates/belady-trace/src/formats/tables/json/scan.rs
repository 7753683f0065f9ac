//! Finds the fields of a JSON object without building it.
//!
//! A parser that checks every byte would be slower, and would let a field that no one reads fail its record. This one
//! checks the structure, and takes Python's `NaN` and text in Windows-1252.

use std::ops::{ControlFlow, Range};

use crate::text::{skip_blanks, string_end};

/// Objects nested deeper than this are single values.
const MAX_DEPTH: usize = 8;

/// The offset at which a record stops being JSON.
pub(crate) type BadAt = usize;

/// Where a value is in its record.
#[derive(Clone)]
pub(crate) struct Value {
    /// The whole value, with any quotes.
    pub span: Range<usize>,
    has_escapes: bool,
}

impl Value {
    /// The value that starts at `start`.
    #[inline(always)]
    pub fn at(record: &[u8], start: usize) -> Option<Self> {
        let (end, has_escapes) = match record.get(start)? {
            b'"' => string_end(record, start + 1).map(|(quote, has_escapes)| (quote + 1, has_escapes))?,
            b'{' | b'[' => (nested_end(record, start)?, false),
            b'-' | b'0'..=b'9' | b't' | b'f' | b'n' | b'N' | b'I' => {
                let len = record[start..].iter().position(|&byte| matches!(byte, b',' | b'}' | b']' | b'"' | ..=b' '));
                (start + len?, false)
            }
            _ => return None,
        };
        Some(Self { span: start..end, has_escapes })
    }

    /// Where the value's text is, unless it must be [decoded](Self::decode). That of `null` is empty, and a
    /// number stays as it is written, so that a long one stays whole.
    #[inline(always)]
    pub fn plain_text(&self, record: &[u8]) -> Option<Range<usize>> {
        let Range { start, end } = self.span;
        match &record[start..end] {
            [b'"', inside @ .., _] => {
                let is_plain = !self.has_escapes && (inside.is_ascii() || str::from_utf8(inside).is_ok());
                is_plain.then_some(start + 1..end - 1)
            }
            b"null" | b"NaN" | b"Infinity" | b"-Infinity" => Some(start..start),
            _ => Some(start..end),
        }
    }

    /// Appends the value's text in UTF-8.
    pub fn decode(&self, record: &[u8], out: &mut Vec<u8>) {
        if let Some(text) = self.plain_text(record) {
            return out.extend_from_slice(&record[text]);
        }
        let inside = &record[self.span.start + 1..self.span.end - 1];
        match str::from_utf8(inside) {
            Ok(_) => unescape(inside, out),
            Err(_) => unescape(encoding_rs::WINDOWS_1252.decode_without_bom_handling(inside).0.as_bytes(), out),
        }
    }
}

/// Undoes backslash escapes. One that JSON lacks, such as nginx's `\x22`, stays as it is written.
pub(crate) fn unescape(mut text: &[u8], out: &mut Vec<u8>) {
    while let Some(at) = memchr::memchr(b'\\', text) {
        out.extend_from_slice(&text[..at]);
        let (c, len) = escaped_char(&text[at..]).unwrap_or(('\\', 1));
        out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
        text = &text[at + len..];
    }
    out.extend_from_slice(text);
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escaped_char(text: &[u8]) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix(b"\\u")?;
        digits.iter().try_fold(0, |unit, &digit| Some(unit * 16 + char::from(digit).to_digit(16)? as u16))
    };
    let c = match *text.get(1)? {
        byte @ (b'"' | b'\\' | b'/') => char::from(byte),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        _ => {
            let c = char::decode_utf16([unit(0)?].into_iter().chain(unit(6))).next()?.ok()?;
            return Some((c, 6 * c.len_utf16()));
        }
    };
    Some((c, 2))
}

/// The offset after the object or array that starts at `start`.
fn nested_end(record: &[u8], start: usize) -> Option<usize> {
    let (mut at, mut depth) = (start, 0usize);
    loop {
        match record.get(at)? {
            b'"' => at = string_end(record, at + 1)?.0,
            b'{' | b'[' => depth += 1,
            b'}' | b']' if depth == 1 => return Some(at + 1),
            b'}' | b']' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// Calls `each` with the dotted path and the value of every field that is not an object, until it breaks.
/// `path` is scratch space.
pub(crate) fn for_each_leaf(
    record: &[u8],
    path: &mut Vec<u8>,
    mut each: impl FnMut(&[u8], Value) -> ControlFlow<()>,
) -> Result<(), BadAt> {
    path.clear();
    match walk(record, skip_blanks(record, 0), path, 0, &mut each)? {
        ControlFlow::Continue(end) if skip_blanks(record, end) < record.len() => Err(end),
        _ => Ok(()),
    }
}

/// Visits the object at `start`, and continues with the offset after it.
fn walk(
    record: &[u8],
    start: usize,
    path: &mut Vec<u8>,
    depth: usize,
    each: &mut impl FnMut(&[u8], Value) -> ControlFlow<()>,
) -> Result<ControlFlow<(), usize>, BadAt> {
    let after = |mark: u8, at: usize| if record.get(at) == Some(&mark) { Ok(at + 1) } else { Err(at) };
    let parent_len = path.len();
    let mut at = skip_blanks(record, after(b'{', start)?);
    if let Ok(end) = after(b'}', at) {
        return Ok(ControlFlow::Continue(end));
    }
    loop {
        after(b'"', at)?;
        let name = Value::at(record, at).ok_or(at)?;
        path.truncate(parent_len);
        name.decode(record, path);
        at = skip_blanks(record, after(b':', skip_blanks(record, name.span.end))?);
        let visited = if record.get(at) == Some(&b'{') && depth < MAX_DEPTH {
            path.push(b'.');
            walk(record, at, path, depth + 1, each)?
        } else {
            let value = Value::at(record, at).ok_or(at)?;
            let end = value.span.end;
            each(path, value).map_continue(|()| end)
        };
        let ControlFlow::Continue(end) = visited else { return Ok(visited) };
        at = skip_blanks(record, end);
        match after(b',', at) {
            Ok(next) => at = skip_blanks(record, next),
            Err(_) => return after(b'}', at).map(ControlFlow::Continue),
        }
    }
}
