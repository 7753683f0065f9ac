//! The start of an input, which is all that detection sees.

use std::cell::OnceCell;

use crate::text::escape::quote;
use crate::text::{Records, whole_records_len};

/// The most records that detection looks at.
pub(crate) const SAMPLE_RECORDS: usize = 1000;

pub(crate) struct Head<'a> {
    pub bytes: &'a [u8],
    /// Whether `bytes` is the whole input.
    pub complete: bool,
    /// The file's name, which only breaks ties.
    pub name: &'a str,
    /// Nearly every format looks at these.
    lines: OnceCell<Vec<Line<'a>>>,
}

/// A record that is not blank.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub text: &'a [u8],
    /// The number of its first line, from 1.
    pub number: u64,
    /// Its offset, and that of the record after it.
    pub start: usize,
    pub end: usize,
}

impl<'a> Head<'a> {
    pub fn new(bytes: &'a [u8], complete: bool, name: &'a str) -> Self {
        Self { bytes, complete, name, lines: OnceCell::new() }
    }

    /// The first whole records; `quoting` is the delimiter if fields may be quoted.
    pub fn records(&self, quoting: Option<u8>) -> Vec<Line<'a>> {
        match quoting {
            None => self.lines.get_or_init(|| self.split(None)).clone(),
            quoting => self.split(quoting),
        }
    }

    fn split(&self, quoting: Option<u8>) -> Vec<Line<'a>> {
        let whole = if self.complete { 0 } else { whole_records_len(self.bytes, quoting) };
        let mut records = Records::new(if whole == 0 { self.bytes } else { &self.bytes[..whole] }, quoting);
        let lines = std::iter::from_fn(|| {
            let (start, number) = (records.offset, records.lines + 1);
            records.next().map(|text| Line { text, number, start, end: records.offset })
        });
        lines.filter(|line| !line.text.trim_ascii().is_empty()).take(SAMPLE_RECORDS).collect()
    }

    /// The first lines that do not begin with `#`.
    pub fn data_lines(&self) -> Vec<&'a [u8]> {
        self.records(None).into_iter().map(|line| line.text).filter(|text| !text.starts_with(b"#")).collect()
    }

    /// Whether most lines pass `test`, so that a few bad ones are reported as such and do not hide the format.
    pub fn most_lines(&self, test: impl FnMut(&[u8]) -> bool) -> bool {
        at_least_half(self.data_lines().into_iter().map(test))
    }

    /// Whether the first line, which is a header if there is one, has all of these names.
    pub fn first_line_has(&self, names: &[&str]) -> bool {
        let first = Records::new(self.bytes, None).find(|line| !line.trim_ascii().is_empty()).unwrap_or_default();
        let words = || first.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
        let is_plain_header = !first.iter().any(|byte| b"{=|".contains(byte));
        is_plain_header && names.iter().all(|name| words().any(|word| word.eq_ignore_ascii_case(name.as_bytes())))
    }

    /// Whether a word in lower case occurs in any case, as a quick test before a costly one.
    pub fn mentions(&self, word: &str) -> bool {
        memchr::memmem::find(&self.bytes.to_ascii_lowercase(), word.as_bytes()).is_some()
    }

    /// Text has no zero bytes to speak of, and few other control characters.
    pub fn looks_binary(&self) -> bool {
        let start = &self.bytes[..self.bytes.len().min(8192)];
        let count = |test: fn(u8) -> bool| start.iter().filter(|&&byte| test(byte)).count();
        let (zeros, line_ends) = (count(|byte| byte == 0), count(|byte| matches!(byte, b'\n' | b'\r')));
        let controls = count(|byte| byte < 0x20 && !matches!(byte, b'\t' | b'\n' | b'\r' | 0x1b));
        zeros > line_ends / 2
            || (controls * 16 > start.len() && (controls > line_ends || str::from_utf8(start).is_err()))
    }

    /// The first records, indented, for a message.
    pub fn excerpt(&self) -> String {
        let lines: Vec<String> = if self.looks_binary() {
            let hex = |row: &[u8]| row.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
            self.bytes.chunks(16).take(3).map(hex).collect()
        } else {
            self.records(None).iter().take(4).map(|line| quote(line.text)).collect()
        };
        format!("It begins:\n  {}", lines.join("\n  "))
    }
}

/// The value that occurs most often; among equals, the largest.
pub(crate) fn commonest<T: Ord>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut counts = std::collections::BTreeMap::new();
    for value in values {
        *counts.entry(value).or_insert(0usize) += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

/// Whether at least half of the answers, and at least one, are true.
pub(crate) fn at_least_half(answers: impl IntoIterator<Item = bool>) -> bool {
    let (passed, total) = answers.into_iter().fold((0, 0), |(passed, total), ok| (passed + usize::from(ok), total + 1));
    passed > 0 && passed * 2 >= total
}
