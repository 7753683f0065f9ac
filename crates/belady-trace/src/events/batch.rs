//! What parsers produce: one chunk's records, reduced to keys, in order.

use belady::Condition;

use super::notes::{Marks, Note};
use super::op::Reason;
use super::options::Sizes;
use super::rules::RecordRules;
use super::time::Stamp;

/// Why a record is malformed.
pub(crate) type BadRecord = String;
pub(crate) type Parsed<T = ()> = Result<T, BadRecord>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    /// `count` requests for one key.
    Request,
    /// Requests for `count` blocks from number `word`, on the volume that the text names.
    Blocks,
    /// A store that is no request. It is kept for its size, or as an operation.
    Store(Condition),
    /// Stores to the blocks that [`Blocks`](Self::Blocks) would request.
    StoreBlocks,
    /// A change of deadline.
    Expire(Condition),
    Delete,
    /// Deletes every key whose text is this entry's up to its first colon; with no text, all keys.
    Flush,
    Skip(Reason),
    /// A record without the time that the job needs.
    LacksTime,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The key if it is a number, else the hash of its text.
    pub word: u64,
    pub size: u64,
    text_start: u32,
    /// 0 for a number.
    pub text_len: u32,
    /// The requests, blocks or records that it stands for. A store that comes with a request is 0 records.
    pub count: u32,
    /// How many of the batch's plain numbers come before this entry.
    pub numbers_before: u32,
    /// Its place among the batch's notes, if it has one.
    note: u32,
    pub action: Action,
    pub marks: Marks,
}

const NO_NOTE: u32 = u32::MAX;

impl Entry {
    /// Whether it is one request, with no time, lifetime or group.
    #[inline(always)]
    pub fn is_plain_request(&self) -> bool {
        self.action == Action::Request && self.count == 1 && self.note == NO_NOTE
    }
}

pub(crate) struct Batch {
    pub rules: RecordRules,
    /// The common case, single requests for numbered keys, kept small as it passes between cores.
    pub numbers: Vec<u64>,
    /// For each of `numbers`, if sizes are wanted.
    pub sizes: Vec<u64>,
    /// For each of `numbers`, if times are wanted.
    pub times: Vec<Stamp>,
    /// The places of those `numbers` that have marks.
    pub marked_numbers: Vec<(u32, Marks)>,
    /// The requests of all entries that stand for more than one.
    pub expanded_requests: u64,
    /// Everything else.
    pub entries: Vec<Entry>,
    text: Vec<u8>,
    notes: Vec<Note>,
    /// What has been said about the current record.
    pub(super) note: Note,
    pub(super) marks: Marks,
    pub(super) condition: Condition,
    /// False only if nothing has been said and no time is wanted, which spares most records all work on notes.
    pub(super) has_notes: bool,
    pub(super) unreadable_time: Option<BadRecord>,
    /// The line ends, or the bytes of a binary format, that the chunk spans.
    pub extent: u64,
    /// Where the current record starts, in the unit of `extent`.
    pub record_start: u64,
    /// Whether the chunk's records may hold quoted fields.
    pub has_quotes: bool,
    pub first_bad_record: Option<(u64, BadRecord)>,
    /// The first size that could not be read where that is no fault: the items before it, its place and cause.
    pub first_bad_size: Option<(usize, u64, BadRecord)>,
    /// The first record that lacks a needed time, and why unless it gave none at all.
    pub first_bad_time: Option<(u64, Option<BadRecord>)>,
}

impl Batch {
    pub fn new(rules: RecordRules) -> Self {
        Self {
            has_notes: rules.times,
            rules,
            numbers: Vec::new(),
            sizes: Vec::new(),
            times: Vec::new(),
            marked_numbers: Vec::new(),
            expanded_requests: 0,
            entries: Vec::new(),
            text: Vec::new(),
            notes: Vec::new(),
            note: Note::EMPTY,
            marks: Marks::default(),
            condition: Condition::Always,
            unreadable_time: None,
            extent: 0,
            record_start: 0,
            has_quotes: false,
            first_bad_record: None,
            first_bad_size: None,
            first_bad_time: None,
        }
    }

    pub fn clear(&mut self) {
        self.truncate(0, 0);
        self.text.clear();
        self.notes.clear();
        self.forget_notes();
        (self.extent, self.expanded_requests) = (0, 0);
        self.unreadable_time = None;
        (self.first_bad_record, self.first_bad_size, self.first_bad_time) = (None, None, None);
    }

    fn truncate(&mut self, numbers: usize, entries: usize) {
        self.numbers.truncate(numbers);
        self.sizes.truncate(numbers);
        self.times.truncate(numbers);
        self.marked_numbers.truncate(self.marked_numbers.partition_point(|&(at, _)| (at as usize) < numbers));
        self.entries.truncate(entries);
    }

    #[inline(always)]
    fn forget_notes(&mut self) {
        (self.note, self.marks, self.condition) = (Note::EMPTY, Marks::default(), Condition::Always);
        self.has_notes = self.rules.times;
    }

    pub fn text_of(&self, entry: &Entry) -> &[u8] {
        &self.text[entry.text_start as usize..][..entry.text_len as usize]
    }

    /// The length of all keys that are text.
    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn note_of(&self, entry: &Entry) -> &Note {
        self.notes.get(entry.note as usize).unwrap_or(&Note::EMPTY)
    }

    /// Whether a shortcut, which fills the batch without [`record`](Self::record), left nothing to report.
    pub fn is_complete(&self) -> bool {
        let has_time = |entry: &Entry| self.note_of(entry).time != Stamp::MISSING;
        let has_all_times = || !self.times.contains(&Stamp::MISSING) && self.entries.iter().all(has_time);
        self.first_bad_size.is_none()
            && (!self.rules.times || self.times.len() == self.numbers.len())
            && (!self.rules.has_clock() || has_all_times())
    }

    /// Parses one record, all or nothing. Returns whether to go on.
    #[inline(always)]
    pub fn record(&mut self, start: u64, parse: impl FnOnce(&mut Self) -> Parsed) -> bool {
        let before = (self.numbers.len(), self.entries.len());
        self.record_start = start;
        if let Err(cause) = parse(self) {
            self.reject(before, cause);
            return self.rules.skip_bad;
        }
        if self.has_notes {
            if self.rules.has_clock() && self.note.time == Stamp::MISSING {
                self.require_time(before);
            }
            self.forget_notes();
        }
        true
    }

    #[cold]
    fn reject(&mut self, (numbers, entries): (usize, usize), cause: BadRecord) {
        self.truncate(numbers, entries);
        self.unreadable_time = None;
        self.forget_notes();
        self.skip(Reason::Malformed);
        self.first_bad_record.get_or_insert((self.record_start, cause));
    }

    /// A record needs its time unless it is left out anyway.
    #[cold]
    fn require_time(&mut self, (numbers, entries): (usize, usize)) {
        let cause = self.unreadable_time.take();
        let needs_time = |entry: &Entry| match entry.action {
            Action::Skip(_) => false,
            Action::Request | Action::Blocks => true,
            _ => self.rules.operations,
        };
        if self.numbers.len() > numbers || self.entries[entries..].iter().any(needs_time) {
            self.truncate(numbers, entries);
            self.push(Action::LacksTime, 0, b"", 0, 1);
            self.first_bad_time.get_or_insert((self.record_start, cause));
        }
    }

    pub fn skip(&mut self, reason: Reason) {
        self.push(Action::Skip(reason), 0, b"", 0, 1);
    }

    #[inline(always)]
    pub(super) fn push(&mut self, action: Action, word: u64, text: &[u8], size: u64, count: u32) {
        let has_more_than_time =
            self.has_notes && (self.note.group.is_some() || self.marks.has_lifetime && self.rules.operations);
        if action == Action::Request && count == 1 && text.is_empty() && !has_more_than_time {
            return self.push_number(word, size);
        }
        if count > 1 && matches!(action, Action::Request | Action::Blocks) {
            self.expanded_requests += u64::from(count);
        }
        let mut note = NO_NOTE;
        if has_more_than_time || self.rules.times || self.rules.operations {
            note = self.notes.len() as u32;
            self.notes.push(self.note);
        }
        let (text_start, text_len) = (self.text.len() as u32, text.len() as u32);
        self.text.extend_from_slice(text);
        let (numbers_before, marks) = (self.numbers.len() as u32, self.marks);
        self.entries.push(Entry { word, size, text_start, text_len, count, numbers_before, note, action, marks });
    }

    #[inline(always)]
    fn push_number(&mut self, number: u64, size: u64) {
        if self.has_notes {
            self.push_notes_of_number();
        }
        self.numbers.push(number);
        if self.rules.sizes != Sizes::Ignored {
            self.sizes.push(size);
        }
    }

    fn push_notes_of_number(&mut self) {
        if self.marks != Marks::default() {
            self.marked_numbers.push((self.numbers.len() as u32, self.marks));
        }
        if self.rules.times {
            self.times.push(self.note.time);
        }
    }
}
