//! Where records end: at LF, CRLF or CR, except inside a quoted field.

use memchr::{memchr, memchr2, memchr3, memrchr2};

use super::{SPACES, is_plain_comment};

/// The records of some text, without their line ends.
pub(crate) struct Records<'a> {
    text: &'a [u8],
    /// The delimiter, if fields may be quoted.
    quoting: Option<u8>,
    /// The offset of the next record.
    pub offset: usize,
    /// The line ends passed.
    pub lines: u64,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a [u8], quoting: Option<u8>) -> Self {
        Self { text, quoting: quoting.filter(|_| memchr(b'"', text).is_some()), offset: 0, lines: 0 }
    }

    /// Whether any record may hold a quoted field.
    pub fn has_quotes(&self) -> bool {
        self.quoting.is_some()
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = &self.text[self.offset..];
        if rest.is_empty() {
            return None;
        }
        let end = match self.quoting {
            None => memchr2(b'\n', b'\r', rest),
            Some(delimiter) => quoted_record_end(rest, delimiter),
        };
        let record = &rest[..end.unwrap_or(rest.len())];
        if self.quoting.is_some() {
            self.lines += count_lines(record);
        }
        self.lines += u64::from(end.is_some());
        self.offset += record.len() + end.map_or(0, |end| line_end_len(&rest[end..]));
        Some(record)
    }
}

fn line_end_len(text: &[u8]) -> usize {
    1 + usize::from(text.starts_with(b"\r\n"))
}

/// The number of line ends.
pub(crate) fn count_lines(text: &[u8]) -> u64 {
    memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| line_end_len(&text[at..]) == 1).count() as u64
}

/// The offset of the first line end outside quotes.
fn quoted_record_end(text: &[u8], delimiter: u8) -> Option<usize> {
    if is_plain_comment(text) {
        return memchr2(b'\n', b'\r', text);
    }
    let mut at = 0;
    loop {
        at += memchr3(b'\n', b'\r', b'"', &text[at..])?;
        if text[at] != b'"' {
            return Some(at);
        }
        at += if opens_field(&text[..at], delimiter) { closing_quote(&text[at..])? + 1 } else { 1 };
    }
}

/// A quote is special only as the first thing in a field, so `5" disk` is plain text.
fn opens_field(before: &[u8], delimiter: u8) -> bool {
    let is_delimiter = |byte: u8| byte == delimiter || (delimiter == SPACES && byte == b'\t');
    let last = before.iter().rev().find(|&&byte| is_delimiter(byte) || !matches!(byte, b' ' | b'\t'));
    last.is_none_or(|&byte| is_delimiter(byte))
}

/// The offset of the quote that closes the one that `field` starts with.
pub(super) fn closing_quote(field: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr(b'"', &field[at..])?;
        if field.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// The length of the longest start of `text` that is whole records, whatever follows `text`.
pub(crate) fn whole_records_len(text: &[u8], quoting: Option<u8>) -> usize {
    // A last CR may be the first half of a CRLF.
    let known = text.strip_suffix(b"\r").unwrap_or(text);
    let Some(delimiter) = quoting.filter(|_| memchr(b'"', known).is_some()) else {
        return memrchr2(b'\n', b'\r', known).map_or(0, |at| at + 1);
    };
    let mut len = 0;
    while let Some(end) = quoted_record_end(&known[len..], delimiter) {
        len += end + line_end_len(&known[len + end..]);
    }
    len
}
