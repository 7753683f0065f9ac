//! The sequential stage: turns batches into dense keys, and keeps what else the job asked for.

use std::ops::{ControlFlow, Range};

use belady::Key;
use belady::internal::{check_len, memory};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::columns::Columns;
use super::hash_table::Tag;
use super::names::{NUMBERS, TEXTS};
use super::numbering::{GROUP, Numbering};
use super::tally::Tally;
use super::written::{Flush, PendingWrite, Written};
use crate::error::Result;
use crate::events::{Action, Batch, Entry, EventOptions, Note, Reason, SizeChange};

/// Shorter runs of plain requests join the queue, where prefetching spans the records between them.
const SHORTEST_BULK_RUN: usize = 64;

/// Takes the next dense keys, and the number of requests read so far, sampled or not.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[Key], u64) -> Result<()>;

pub(crate) struct Collector<'a> {
    pub numbering: Numbering,
    pub written: Written,
    pub columns: Columns,
    pub tally: Tally,
    /// Set if sizes are kept.
    pub size_rule: Option<SizeChange>,
    pub requests: u64,
    /// The requests that fell into the sample.
    pub kept_requests: u64,
    /// The sink is called when exactly this many requests have been read, even if they are sampled.
    pub pause_at: u64,
    limit: u64,
    /// The share of keys that are kept, and the hash that theirs are below.
    sample: Option<(f64, u64)>,
    pending: Vec<Pending>,
    keys: Vec<Key>,
    sink: Sink<'a>,
}

/// A request waiting for its number.
#[derive(Clone, Copy)]
struct Pending {
    word: u64,
    size: u64,
    space: u32,
    /// Where its text is, if it has any.
    entry: u32,
}

impl Pending {
    fn tag(self) -> Tag {
        Tag { word: self.word, space: self.space }
    }
}

fn key_tag(entry: &Entry) -> Tag {
    Tag { word: entry.word, space: if entry.text_len == 0 { NUMBERS } else { TEXTS } }
}

impl<'a> Collector<'a> {
    pub fn new(options: &EventOptions, columns: Columns, sink: Sink<'a>) -> Self {
        Self {
            numbering: Numbering::new(),
            written: Written::new(),
            columns,
            tally: Tally::new(options.skip_bad),
            size_rule: None,
            requests: 0,
            kept_requests: 0,
            pause_at: 0,
            limit: options.limit.unwrap_or(u64::MAX),
            sample: options.thinning_rate().map(|rate| (rate, (rate * 2f64.powi(64)) as u64)),
            pending: Vec::with_capacity(GROUP),
            keys: Vec::with_capacity(GROUP),
            sink,
        }
    }

    pub fn is_full(&self) -> bool {
        self.requests >= self.limit
    }

    pub fn consume(&mut self, batch: &Batch) -> Result<ControlFlow<()>> {
        if self.columns.is_loading() {
            self.check_expansion_fits(batch)?;
        }
        let (mut numbers_done, mut entries_done) = (0, 0);
        loop {
            let run_end =
                batch.entries.get(entries_done).map_or(batch.numbers.len(), |entry| entry.numbers_before as usize);
            let run_len = ((run_end - numbers_done) as u64).min(self.limit - self.requests) as usize;
            self.take_numbers(batch, numbers_done..numbers_done + run_len)?;
            numbers_done += run_len;
            if entries_done == batch.entries.len() || self.is_full() {
                break;
            }
            let plain = self.plain_entries(&batch.entries[entries_done..]);
            if plain >= SHORTEST_BULK_RUN {
                self.take_plain_entries(batch, &batch.entries[entries_done..][..plain])?;
            } else {
                (entries_done..entries_done + plain.max(1)).try_for_each(|at| self.take_entry(batch, at))?;
            }
            entries_done += plain.max(1);
        }
        self.number_pending(batch)?;
        self.written.number_pending(batch, self.size_rule)?;
        self.tally.end_batch(batch, numbers_done, entries_done);
        Ok(if self.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// A few lines can stand for billions of requests. This refuses them before they fill the memory.
    fn check_expansion_fits(&self, batch: &Batch) -> Result<()> {
        let coming = batch.expanded_requests.min(self.limit - self.requests);
        let kept = self.sample.map_or(coming, |(rate, _)| (coming as f64 * rate) as u64);
        check_len(usize::try_from(self.kept_requests + kept).unwrap_or(usize::MAX))?;
        Ok(memory::check_available(kept * size_of::<Key>() as u64)?)
    }

    #[inline]
    fn take_numbers(&mut self, batch: &Batch, run: Range<usize>) -> Result<()> {
        if run.len() < SHORTEST_BULK_RUN || self.sample.is_some() || self.keys_can_split() {
            return run.into_iter().try_for_each(|at| {
                let size = batch.sizes.get(at).copied().unwrap_or(0);
                let note = Note { time: batch.times.get(at).copied().unwrap_or(Note::EMPTY.time), ..Note::EMPTY };
                self.queue(batch, Pending { word: batch.numbers[at], size, space: NUMBERS, entry: 0 }, b"", &note)
            });
        }
        self.number_pending(batch)?;
        self.columns.extend_times(batch.times.get(run.clone()).unwrap_or_default())?;
        for start in run.clone().step_by(GROUP) {
            let group = start..run.end.min(start + GROUP);
            self.keys.resize(group.len(), 0);
            self.numbering.make_room(0)?;
            self.numbering.number_all(&batch.numbers[group.clone()], &mut self.keys);
            self.requests += group.len() as u64;
            self.kept_requests += group.len() as u64;
            if let Some(rule) = self.size_rule {
                self.numbering.weigh_all(&self.keys, &batch.sizes[group], rule);
            }
            (self.sink)(&self.keys, self.requests)?;
        }
        Ok(())
    }

    /// How many of the first entries are single requests in a row, with nothing to them but a key and a size.
    fn plain_entries(&self, entries: &[Entry]) -> usize {
        let most = if self.sample.is_some() { 0 } else { (self.limit - self.requests).min(GROUP as u64) };
        let is_plain = |entry: &&Entry| entry.is_plain_request() && entry.numbers_before == entries[0].numbers_before;
        entries.iter().take(most as usize).take_while(is_plain).count()
    }

    fn take_plain_entries(&mut self, batch: &Batch, entries: &[Entry]) -> Result<()> {
        self.number_pending(batch)?;
        self.keys.clear();
        self.numbering.make_room(batch.text_len())?;
        let size_rule = self.size_rule;
        self.numbering.number_each(
            entries.len(),
            |at| key_tag(&entries[at]),
            |at| batch.text_of(&entries[at]),
            |numbering, at, key| {
                self.tally.count_request(entries[at].marks);
                self.keys.push(size_rule.map_or(key, |rule| numbering.weigh(key, entries[at].size, rule)));
            },
        );
        self.requests += entries.len() as u64;
        self.kept_requests += entries.len() as u64;
        (self.sink)(&self.keys, self.requests)
    }

    /// Whether one name may stand for several objects, so that requests must be numbered one by one.
    fn keys_can_split(&self) -> bool {
        self.numbering.has_deletions() || self.size_rule == Some(SizeChange::NewObject)
    }

    #[inline(always)]
    fn is_sampled(&self, tag: Tag, text: &[u8]) -> bool {
        self.sample.is_none_or(|(_, below)| stable_hash(tag, text) < below)
    }

    #[inline(always)]
    fn queue(&mut self, batch: &Batch, request: Pending, text: &[u8], note: &Note) -> Result<()> {
        if self.is_sampled(request.tag(), text) {
            self.columns.push(self.kept_requests, self.requests, note)?;
            self.kept_requests += 1;
            self.pending.push(request);
        }
        self.requests += 1;
        if self.pending.len() == GROUP || self.requests == self.pause_at { self.number_pending(batch) } else { Ok(()) }
    }

    fn take_entry(&mut self, batch: &Batch, index: usize) -> Result<()> {
        let entry = &batch.entries[index];
        let (first, step) = match entry.action {
            Action::Request => (key_tag(entry), 0),
            Action::Blocks => (Tag { word: entry.word, space: self.numbering.volume_space(batch.text_of(entry)) }, 1),
            _ => return self.take_other(batch, index),
        };
        let (text, note) = (batch.text_of(entry), batch.note_of(entry));
        for offset in 0..u64::from(entry.count) {
            if self.is_full() {
                break;
            }
            let word = first.word + offset * step;
            let request = Pending { word, size: entry.size, space: first.space, entry: index as u32 };
            if note.group.is_some_and(|group| !self.columns.is_new_in_group(group, request.tag())) {
                self.tally.skip(Reason::RepeatedInBatch, 1);
                continue;
            }
            self.tally.count_request(entry.marks);
            self.queue(batch, request, text, note)?;
        }
        Ok(())
    }

    /// Takes an entry that is no request.
    fn take_other(&mut self, batch: &Batch, index: usize) -> Result<()> {
        let entry = &batch.entries[index];
        let (reason, records) = match entry.action {
            Action::LacksTime => return self.tally.skip_without_time(batch),
            Action::Skip(Reason::Malformed) => return self.tally.skip_malformed(batch),
            Action::Skip(reason) => (reason, entry.count),
            Action::Delete | Action::Flush => (Reason::Delete, entry.count),
            Action::StoreBlocks => (Reason::Write, 1),
            _ => (Reason::Write, entry.count),
        };
        self.tally.skip(reason, records);
        if reason == Reason::Write && entry.marks.has_lifetime {
            self.tally.lifetimes += u64::from(records);
        }
        match entry.action {
            Action::Skip(_) => Ok(()),
            Action::Delete | Action::Flush if !batch.rules.operations => self.end_objects(batch, entry),
            _ => self.take_write(batch, index),
        }
    }

    /// Without operations, a delete makes the key's next request a new object.
    fn end_objects(&mut self, batch: &Batch, entry: &Entry) -> Result<()> {
        self.number_pending(batch)?;
        match entry.action {
            Action::Flush => self.numbering.flush(batch.text_of(entry)),
            _ => self.numbering.delete(key_tag(entry), batch.text_of(entry)),
        }
        Ok(())
    }

    fn take_write(&mut self, batch: &Batch, index: usize) -> Result<()> {
        let entry = &batch.entries[index];
        let (text, note) = (batch.text_of(entry), batch.note_of(entry));
        let after = self.kept_requests as u32;
        let time = if batch.rules.has_clock() { note.time.0 } else { 0 };
        let (mut first, mut keys) = (key_tag(entry), 1);
        let action = match entry.action {
            Action::Store(condition) => belady::Action::Store(note.lifetime, condition),
            Action::Expire(condition) => belady::Action::Expire(note.lifetime, condition),
            Action::StoreBlocks => {
                (first.space, keys) = (self.numbering.volume_space(text), u64::from(entry.count));
                belady::Action::Store(note.lifetime, belady::Condition::Always)
            }
            Action::Flush => {
                let operations_before = self.written.operations.len();
                self.written.flushes.push(Flush {
                    requests_before: after,
                    operations_before,
                    time,
                    prefix: text.into(),
                });
                return Ok(());
            }
            _ => belady::Action::Delete,
        };
        let size = if batch.rules.stores_give_sizes || batch.rules.block_size.is_some() { entry.size } else { 0 };
        for offset in 0..keys {
            let tag = Tag { word: first.word + offset, ..first };
            if self.is_sampled(tag, text) {
                if batch.rules.operations {
                    self.written.add_operation(after, time, action)?;
                }
                self.written.queue(PendingWrite { tag, size, entry: index as u32 }, batch, self.size_rule)?;
            }
        }
        Ok(())
    }

    fn number_pending(&mut self, batch: &Batch) -> Result<()> {
        self.numbering.make_room(batch.text_len())?;
        let (pending, size_rule) = (&self.pending, self.size_rule);
        self.keys.clear();
        self.numbering.number_each(
            pending.len(),
            |at| pending[at].tag(),
            |at| batch.text_of(&batch.entries[pending[at].entry as usize]),
            |numbering, at, key| {
                self.keys.push(size_rule.map_or(key, |rule| numbering.weigh(key, pending[at].size, rule)))
            },
        );
        self.pending.clear();
        (self.sink)(&self.keys, self.requests)
    }
}

/// The same on every run and machine, unlike the table's hash, so that a sample can be repeated.
fn stable_hash(Tag { word, space }: Tag, text: &[u8]) -> u64 {
    match space {
        NUMBERS => xxh3_64(&word.to_le_bytes()),
        TEXTS => xxh3_64(text),
        _ => xxh3_64_with_seed(&word.to_le_bytes(), xxh3_64(text)),
    }
}
