//! The quoted arguments of one command, and which of them are keys.

use std::iter::StepBy;
use std::ops::Range;

use crate::text::{decimal, hex_byte};

/// Which arguments are keys. The command itself is argument 0.
#[derive(Clone, Copy)]
pub(super) enum Keys {
    At(usize),
    From(usize),
    /// Keys and values in turn.
    Alternate,
    AllButLast,
    /// As many as this argument says, right after it.
    CountedAt(usize),
    /// The first half of what follows `STREAMS`.
    Streams,
}

#[derive(Clone, Default)]
pub(super) struct Arguments {
    bytes: Vec<u8>,
    bounds: Vec<Range<usize>>,
}

impl Arguments {
    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    /// An argument; empty if there is none.
    pub fn get(&self, at: usize) -> &[u8] {
        self.bounds.get(at).map_or(&[], |bounds| &self.bytes[bounds.clone()])
    }

    pub fn integer(&self, at: usize) -> Option<i64> {
        str::from_utf8(self.get(at)).ok()?.parse().ok()
    }

    /// Whether an argument is this word, in any letter case.
    pub fn is(&self, at: usize, word: &str) -> bool {
        self.get(at).eq_ignore_ascii_case(word.as_bytes())
    }

    /// Whether this word is among the arguments from `first` on.
    pub fn has(&self, first: usize, word: &str) -> bool {
        (first..self.len()).any(|at| self.is(at, word))
    }

    /// The command's name, in capitals.
    pub fn command(&self) -> &str {
        str::from_utf8(self.get(0)).unwrap_or_default()
    }

    /// Returns `None` if a quote or an escape is incomplete.
    pub fn read(&mut self, mut rest: &[u8]) -> Option<()> {
        self.bytes.clear();
        self.bounds.clear();
        while !rest.is_empty() {
            let start = self.bytes.len();
            rest = self.read_one(rest.strip_prefix(b"\"")?)?.trim_ascii_start();
            self.bounds.push(start..self.bytes.len());
        }
        self.bytes[self.bounds.first()?.clone()].make_ascii_uppercase();
        Some(())
    }

    /// Reads up to a closing quote, and returns what follows it.
    fn read_one<'a>(&mut self, mut rest: &'a [u8]) -> Option<&'a [u8]> {
        loop {
            let (plain, special) = rest.split_at(memchr::memchr2(b'"', b'\\', rest)?);
            self.bytes.extend_from_slice(plain);
            let (byte, len) = match special {
                [b'"', after @ ..] => return Some(after),
                [_, b'x', digits @ ..] => (hex_byte(digits.get(..2)?)?, 4),
                [_, b'n', ..] => (b'\n', 2),
                [_, b'r', ..] => (b'\r', 2),
                [_, b't', ..] => (b'\t', 2),
                [_, b'a', ..] => (0x07, 2),
                [_, b'b', ..] => (0x08, 2),
                [_, itself, ..] => (*itself, 2),
                _ => return None,
            };
            self.bytes.push(byte);
            rest = &special[len..];
        }
    }

    /// The places of the keys; `None` if the arguments do not add up, so that the server refused the command.
    pub fn places(&self, keys: Keys) -> Option<StepBy<Range<usize>>> {
        let len = self.len();
        let places = match keys {
            Keys::At(at) => at..at + 1,
            Keys::From(at) => at..len,
            Keys::Alternate => return (len % 2 == 1).then(|| (1..len).step_by(2)),
            Keys::AllButLast => 1..len - 1,
            Keys::CountedAt(at) => {
                let count = usize::try_from(decimal(self.get(at))?).ok().filter(|&count| count > 0)?;
                at + 1..count.checked_add(at + 1)?
            }
            Keys::Streams => {
                let first = (1..len).find(|&at| self.is(at, "streams"))? + 1;
                (len - first).is_multiple_of(2).then_some(())?;
                first..first + (len - first) / 2
            }
        };
        (places.end <= len).then(|| places.step_by(1))
    }
}
