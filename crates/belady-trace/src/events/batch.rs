//! What parsers produce: one chunk's records, reduced to keys, in order.

use std::hash::BuildHasher;

use super::op::{Op, Reason};
use super::options::{Accesses, EventOptions, Ops, Sizes};
use crate::MAX_EXPANSION;
use crate::text::escape::quote;
use crate::text::{address, canonical, decimal, whole_real};

/// Why a record is malformed.
pub(crate) type BadRecord = String;
pub(crate) type Parsed<T = ()> = Result<T, BadRecord>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    /// `count` requests for one key.
    Request,
    /// Requests for `count` blocks from number `word`, on the volume that the text names.
    Blocks,
    Delete,
    /// Deletes every key whose text is this entry's up to its first colon; with no text, all keys.
    Flush,
    Skip(Reason),
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The key if it is a number, else the hash of its text.
    pub word: u64,
    pub size: u64,
    text_start: u32,
    /// 0 for a number.
    pub text_len: u32,
    pub count: u32,
    /// How many of the batch's plain numbers come before this entry.
    pub numbers_before: u32,
    pub action: Action,
}

/// The rules that decide, record by record, what is a request.
#[derive(Clone)]
pub(crate) struct RecordRules {
    pub ops: Option<Ops>,
    pub accesses: Option<Accesses>,
    pub block_size: Option<u64>,
    pub sizes: Sizes,
    pub times: bool,
    pub skip_bad: bool,
    pub hasher: foldhash::fast::RandomState,
}

impl RecordRules {
    pub fn new(options: &EventOptions, hasher: foldhash::fast::RandomState) -> Self {
        let EventOptions { ops, accesses, block_size, times, skip_bad, .. } = *options;
        Self { ops, accesses, block_size, sizes: options.sizes_needed(), times, skip_bad, hasher }
    }

    /// Whether a read of a numbered key may go straight into [`Batch::numbers`].
    pub fn takes_reads_as_they_are(&self) -> bool {
        self.block_size.is_none() && self.accesses != Some(Accesses::Instructions)
    }
}

pub(crate) struct Batch {
    pub rules: RecordRules,
    /// The common case, single requests for numbered keys, kept small as it passes between cores.
    pub numbers: Vec<u64>,
    /// For each of `numbers`, if sizes are wanted.
    pub sizes: Vec<u64>,
    /// Everything else.
    pub entries: Vec<Entry>,
    text: Vec<u8>,
    /// For each entry, if times are wanted; NaN where there is none.
    pub times: Vec<f64>,
    time: f64,
    /// The line ends, or the bytes of a binary format, that the chunk spans.
    pub extent: u64,
    /// Where the current record starts, in the unit of `extent`.
    pub record_start: u64,
    /// Whether the chunk's records may hold quoted fields.
    pub has_quotes: bool,
    pub first_bad_record: Option<(u64, BadRecord)>,
    /// The first size that could not be read where that is no fault: the items before it, its place and cause.
    pub first_bad_size: Option<(usize, u64, BadRecord)>,
}

impl Batch {
    pub fn new(rules: RecordRules) -> Self {
        Self {
            rules,
            numbers: Vec::new(),
            sizes: Vec::new(),
            entries: Vec::new(),
            text: Vec::new(),
            times: Vec::new(),
            time: f64::NAN,
            extent: 0,
            record_start: 0,
            has_quotes: false,
            first_bad_record: None,
            first_bad_size: None,
        }
    }

    pub fn clear(&mut self) {
        self.numbers.clear();
        self.sizes.clear();
        self.entries.clear();
        self.text.clear();
        self.times.clear();
        (self.extent, self.first_bad_record, self.first_bad_size) = (0, None, None);
    }

    pub fn text_of(&self, entry: &Entry) -> &[u8] {
        &self.text[entry.text_start as usize..][..entry.text_len as usize]
    }

    /// Parses one record, all or nothing. Returns whether to go on.
    #[inline(always)]
    pub fn record(&mut self, start: u64, parse: impl FnOnce(&mut Self) -> Parsed) -> bool {
        let before = (self.numbers.len(), self.entries.len());
        self.record_start = start;
        let outcome = parse(self);
        let go_on = outcome.is_ok() || self.rules.skip_bad;
        if let Err(fault) = outcome {
            self.reject(before, fault);
        }
        if self.rules.times {
            self.times.resize(self.entries.len(), std::mem::replace(&mut self.time, f64::NAN));
        }
        go_on
    }

    #[cold]
    fn reject(&mut self, (numbers, entries): (usize, usize), fault: BadRecord) {
        self.numbers.truncate(numbers);
        self.sizes.truncate(numbers);
        self.entries.truncate(entries);
        self.skip(Reason::Malformed);
        self.first_bad_record.get_or_insert((self.record_start, fault));
    }

    /// Notes the record's time. It is only worked out if wanted, and never fails a record.
    #[inline(always)]
    pub fn time(&mut self, time: impl FnOnce() -> Option<f64>) {
        if self.rules.times {
            self.time = time().unwrap_or(f64::NAN);
        }
    }

    /// An object's size from a text field; 0 if it is absent or not needed.
    #[inline(always)]
    pub fn size(&mut self, field: &[u8]) -> Parsed<u64> {
        if self.rules.sizes == Sizes::Ignored || matches!(field, b"" | b"-") {
            return Ok(0);
        }
        match decimal(field).or_else(|| whole_real(field)) {
            Some(size) => Ok(size),
            None => self.bad_size(format!("the size {} is not a whole number of bytes in plain digits", quote(field))),
        }
    }

    #[cold]
    pub fn bad_size(&mut self, fault: BadRecord) -> Parsed<u64> {
        match self.rules.sizes {
            Sizes::Required => return Err(fault),
            Sizes::IfReadable if self.first_bad_size.is_none() => {
                self.first_bad_size = Some((self.numbers.len() + self.entries.len(), self.record_start, fault));
            }
            _ => {}
        }
        Ok(0)
    }

    pub fn skip(&mut self, reason: Reason) {
        self.push(Action::Skip(reason), 0, b"", 0, 1);
    }

    /// A request for a numbered object, or with a block size, for the block at that address.
    #[inline(always)]
    pub fn number(&mut self, op: Op, number: u64, size: u64) {
        if let Some(action) = self.action(op, 1) {
            let (word, size) = self.rules.block_size.map_or((number, size), |block| (number / block, block));
            self.push(action, word, b"", size, 1);
        }
    }

    /// A read of a key that may be negative.
    #[inline]
    pub fn signed_number(&mut self, number: i64) -> Parsed {
        match u64::try_from(number) {
            Ok(number) => self.number(Op::Read, number, 0),
            Err(_) => self.key(Op::Read, itoa::Buffer::new().format(number).as_bytes(), 0)?,
        }
        Ok(())
    }

    /// A request for a key given as text.
    #[inline(always)]
    pub fn key(&mut self, op: Op, key: &[u8], size: u64) -> Parsed {
        self.repeated_key(op, key, size, 1)
    }

    /// `count` requests in a row for a key given as text.
    #[inline(always)]
    pub fn repeated_key(&mut self, op: Op, key: &[u8], size: u64, count: u64) -> Parsed {
        let count = check_expansion(count)?;
        let Some(action) = self.action(op, count) else { return Ok(()) };
        if key.is_empty() {
            return Err("the key is empty".into());
        }
        match (self.rules.block_size, canonical(key)) {
            (Some(block), _) => self.push(action, parse_address(key)? / block, b"", block, count),
            (None, Some(number)) => self.push(action, number, b"", size, count),
            (None, None) => self.push(action, self.rules.hasher.hash_one(key), key, size, count),
        }
        Ok(())
    }

    /// Requests for the blocks that bytes `offset..offset + len` of a volume touch.
    pub fn bytes(&mut self, op: Op, volume: &[u8], offset: u64, len: u64) -> Parsed {
        let block = self.rules.block_size.unwrap_or(1);
        if len == 0 {
            return self.blocks(op, volume, 0, 0, block);
        }
        let last = offset.checked_add(len - 1).ok_or("the range ends past 2^64")?;
        self.blocks(op, volume, offset / block, last / block - offset / block + 1, block)
    }

    /// Requests for `count` consecutive blocks of `size` bytes each.
    pub fn blocks(&mut self, op: Op, volume: &[u8], first: u64, count: u64, size: u64) -> Parsed {
        match self.action(op, 1) {
            Some(Action::Request) if count == 0 => self.skip(Reason::ZeroLength),
            Some(Action::Request) if count == 1 && volume.is_empty() => self.push(Action::Request, first, b"", size, 1),
            Some(Action::Request) => {
                first.checked_add(count - 1).ok_or("the range ends past 2^64")?;
                self.push(Action::Blocks, first, volume, size, check_expansion(count)?);
            }
            Some(_) => self.skip(Reason::OtherOperation),
            None => {}
        }
        Ok(())
    }

    pub fn flush(&mut self, prefix: &[u8]) {
        self.push(Action::Flush, 0, prefix, 0, 1);
    }

    /// What to do for `op`; if it is left out, that is recorded here.
    #[inline(always)]
    fn action(&mut self, op: Op, count: u32) -> Option<Action> {
        let reason = match (op, self.rules.ops, self.rules.accesses) {
            (Op::Other, ..) => Reason::OtherOperation,
            (Op::Delete, ..) => return Some(Action::Delete),
            (Op::Fetch, _, Some(Accesses::Data)) => Reason::InstructionFetch,
            (Op::Read | Op::Write | Op::Store, _, Some(Accesses::Instructions)) => Reason::DataAccess,
            (Op::Write, Some(Ops::Reads), _) | (Op::Store, None | Some(Ops::Reads), _) => Reason::Write,
            _ => return Some(Action::Request),
        };
        self.push(Action::Skip(reason), 0, b"", 0, count);
        None
    }

    #[inline(always)]
    fn push(&mut self, action: Action, word: u64, text: &[u8], size: u64, count: u32) {
        if action == Action::Request && count == 1 && text.is_empty() && !self.rules.times {
            self.numbers.push(word);
            if self.rules.sizes != Sizes::Ignored {
                self.sizes.push(size);
            }
            return;
        }
        let (text_start, text_len) = (self.text.len() as u32, text.len() as u32);
        self.text.extend_from_slice(text);
        let numbers_before = self.numbers.len() as u32;
        self.entries.push(Entry { word, size, text_start, text_len, count, numbers_before, action });
    }
}

#[inline(always)]
fn check_expansion(count: u64) -> Parsed<u32> {
    match count {
        0 => Err("the repeat count is 0".into()),
        1..=MAX_EXPANSION => Ok(count as u32),
        _ => Err(format!("the record stands for {count} requests, and the limit is {MAX_EXPANSION}")),
    }
}

pub(crate) fn parse_address(key: &[u8]) -> Parsed<u64> {
    address(key).ok_or_else(|| format!("`block_size` needs an address, in decimal or after 0x, not {}", quote(key)))
}

/// A field that must be a whole number.
#[inline]
pub(crate) fn whole_number(field: &[u8], what: &str) -> Parsed<u64> {
    decimal(field).ok_or_else(|| format!("the {what} {} is not a whole number below 2^64", quote(field)))
}

/// The byte offset of a 512-byte sector.
pub(crate) fn sector_offset(sector: u64) -> Parsed<u64> {
    sector.checked_mul(512).ok_or_else(|| format!("sector {sector} lies past 2^64 bytes"))
}
