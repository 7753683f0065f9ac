//! Rewrites JSON that is not an object a line: an array, indented objects, or a document with an array of records.

use super::rewrite::Rewrite;
use crate::detect::Head;
use crate::error::{ReadError, Result};
use crate::formats::tables::json::scan::Value;
use crate::text::{skip_blanks, string_end};

/// No field that holds the records has a longer name.
const MAX_NAME_BYTES: usize = 256;

/// Where the records are.
#[derive(Clone)]
pub(super) enum Records {
    /// One after another, in no array.
    TopLevel,
    /// In each array that opens at this depth, under this name if it is within an object.
    Array { depth: usize, name: Vec<u8> },
}

impl Records {
    pub fn of(head: &Head) -> Option<Self> {
        let text = head.bytes;
        let start = skip_blanks(text, 0);
        let second = skip_blanks(text, start + 1);
        let first_value = Value::at(text, start).map(|value| value.span);
        let is_only_value = first_value.as_ref().is_none_or(|span| skip_blanks(text, span.end) == text.len());
        match (text.get(start)?, text.get(second)?) {
            (b'[', b'{') => Some(Self::Array { depth: 0, name: Vec::new() }),
            (b'[', b'"') if is_only_value => Some(Self::Array { depth: 0, name: Vec::new() }),
            (b'{', b'"') => {
                let is_indented = text[start..first_value.map_or(second, |span| span.end)].contains(&b'\n');
                // AWS and Azure deliver many such documents in one file.
                let is_delivery =
                    text.get(second..second + 9).is_some_and(|name| name.eq_ignore_ascii_case(b"\"records\""));
                let array = if is_only_value || is_delivery { array_of_records(text, is_delivery) } else { None };
                array.or(is_indented.then_some(Self::TopLevel))
            }
            _ => None,
        }
    }
}

/// The first array of objects that makes up most of the text, or with `any_len`, the first of all.
fn array_of_records(text: &[u8], any_len: bool) -> Option<Records> {
    let (mut at, mut depth, mut name) = (0, 0usize, &[][..]);
    loop {
        match text.get(at)? {
            b'"' => {
                let end = string_end(text, at + 1)?.0;
                (name, at) = (&text[at + 1..end], end);
            }
            b'[' => {
                let end = Value::at(text, at).map_or(text.len(), |array| array.span.end);
                let first = Value::at(text, skip_blanks(text, at + 1)).filter(|first| text[first.span.start] == b'{');
                let has_several = first.is_some_and(|first| text.get(skip_blanks(text, first.span.end)) == Some(&b','));
                if any_len || has_several && (end - at) * 2 >= text.len() && name.len() < MAX_NAME_BYTES {
                    return Some(Records::Array { depth, name: name.to_vec() });
                }
                at = end - 1;
            }
            b'{' => depth += 1,
            // A first line that is cut off leaves its object open, and is no document.
            b'\n' if text.get(at + 1) == Some(&b'{') => return None,
            b'}' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        at += 1;
    }
}

/// Writes each record on a line of its own: the line on which it starts, unless another record has taken that.
pub(super) struct Splitter {
    records: Records,
    depth: usize,
    /// The depth of the records, while in their array.
    records_depth: Option<usize>,
    in_string: bool,
    after_backslash: bool,
    /// The latest string outside a record.
    name: Vec<u8>,
    /// What closes the line of the record that is being copied, if one is.
    ending: Option<&'static [u8]>,
    owed_line_ends: usize,
    has_written: bool,
}

impl Splitter {
    pub fn new(records: Records) -> Self {
        let records_depth = matches!(records, Records::TopLevel).then_some(0);
        Self {
            records,
            depth: 0,
            records_depth,
            in_string: false,
            after_backslash: false,
            name: Vec::new(),
            ending: None,
            owed_line_ends: 0,
            has_written: false,
        }
    }

    fn start_record(&mut self, first: u8, out: &mut Vec<u8>) {
        let line_ends = std::mem::take(&mut self.owed_line_ends).max(usize::from(self.has_written));
        out.resize(out.len() + line_ends, b'\n');
        // A string alone is a key.
        let (opening, ending): (&[u8], &[u8]) = if first == b'"' { (b"{\"key\":", b"}") } else { (b"", b"") };
        out.extend_from_slice(opening);
        (self.ending, self.has_written) = (Some(ending), true);
    }

    fn end_record(&mut self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.ending.take().unwrap_or_default());
    }

    fn string_byte(&mut self, byte: u8, out: &mut Vec<u8>) {
        self.in_string = byte != b'"' || self.after_backslash;
        self.after_backslash = byte == b'\\' && !self.after_backslash;
        if self.ending.is_some() {
            out.push(byte);
        } else if self.in_string && self.name.len() < MAX_NAME_BYTES {
            self.name.push(byte);
        }
    }

    fn structure_byte(&mut self, byte: u8, out: &mut Vec<u8>) {
        if self.records_depth == Some(self.depth) {
            match byte {
                b',' => return self.end_record(out),
                b']' if self.depth > 0 => {
                    self.end_record(out);
                    self.records_depth = None;
                }
                _ if self.ending.is_none() => self.start_record(byte, out),
                _ => {}
            }
        }
        if self.ending.is_some() {
            out.push(byte);
        }
        match byte {
            b'"' => {
                self.in_string = true;
                self.name.clear();
            }
            b'[' if self.opens_records() => {
                self.depth += 1;
                self.records_depth = Some(self.depth);
            }
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => {
                self.depth = self.depth.saturating_sub(1);
                if self.records_depth == Some(self.depth) {
                    self.end_record(out);
                }
            }
            _ => {}
        }
    }

    fn opens_records(&self) -> bool {
        matches!(&self.records, Records::Array { depth, name } if *depth == self.depth && (*depth == 0 || *name == self.name))
    }
}

impl Rewrite for Splitter {
    fn feed(&mut self, input: &[u8], out: &mut Vec<u8>) -> Result<()> {
        for &byte in input {
            match byte {
                _ if self.in_string => self.string_byte(byte, out),
                b'\n' => self.owed_line_ends += 1,
                b' ' | b'\t' | b'\r' => {}
                _ if self.depth == 0 && self.records_depth.is_none() && !b"[{".contains(&byte) => {
                    return Err(ReadError::malformed("other text follows the end of the JSON; remove it"));
                }
                _ => self.structure_byte(byte, out),
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Result<()> {
        out.push(b'\n');
        if self.depth > 0 {
            return Err(ReadError::malformed("the file is cut off: its JSON is never closed; fetch it again"));
        }
        Ok(())
    }
}
