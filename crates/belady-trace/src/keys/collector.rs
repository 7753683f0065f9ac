//! The sequential stage: turns batches into dense keys, and counts what is left out.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use belady::Key;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::hash_table::Tag;
use super::names::{NUMBERS, TEXTS};
use super::numbering::{GROUP, Numbering};
use crate::error::{Place, ReadError, Result};
use crate::events::{Action, Batch, Entry, EventOptions, Reason, SizeChange};

/// Shorter runs of plain numbers join the queue, where prefetching spans the records between them.
const SHORTEST_BULK_RUN: usize = 64;

/// Takes the next dense keys, their times if wanted, and the requests read so far, sampled or not.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[Key], &[f64], u64) -> Result<()>;

pub(crate) struct Collector<'a> {
    pub numbering: Numbering,
    /// Set if sizes are kept.
    pub size_rule: Option<SizeChange>,
    pub requests: u64,
    /// The requests that fell into the sample.
    pub kept_requests: u64,
    pub skipped: BTreeMap<Reason, u64>,
    /// Where the next batch starts in the current input.
    pub place: Place,
    pub first_bad_record: Option<(Place, String)>,
    pub first_bad_size: Option<(Place, String)>,
    limit: u64,
    /// Keys whose hash is below this are kept.
    sample_below: Option<u64>,
    pending: Vec<Pending>,
    keys: Vec<Key>,
    times: Vec<f64>,
    sink: Sink<'a>,
}

/// A request waiting for its number.
#[derive(Clone, Copy)]
struct Pending {
    word: u64,
    size: u64,
    space: u32,
    /// Where its text and time are, if it has either.
    entry: u32,
}

impl Pending {
    fn tag(self) -> Tag {
        Tag { word: self.word, space: self.space }
    }
}

fn key_space(entry: &Entry) -> u32 {
    if entry.text_len == 0 { NUMBERS } else { TEXTS }
}

impl<'a> Collector<'a> {
    pub fn new(options: &EventOptions, sink: Sink<'a>) -> Self {
        Self {
            numbering: Numbering::new(),
            size_rule: None,
            requests: 0,
            kept_requests: 0,
            skipped: BTreeMap::new(),
            place: Place::Offset(0),
            first_bad_record: None,
            first_bad_size: None,
            limit: options.limit.unwrap_or(u64::MAX),
            sample_below: options.sample_rate.filter(|&rate| rate < 1.0).map(|rate| (rate * 2f64.powi(64)) as u64),
            pending: Vec::with_capacity(GROUP),
            keys: Vec::with_capacity(GROUP),
            times: Vec::new(),
            sink,
        }
    }

    pub fn is_full(&self) -> bool {
        self.requests >= self.limit
    }

    fn place_after(&self, extent: u64) -> Place {
        match self.place {
            Place::Line(line) => Place::Line(line + extent),
            Place::Offset(offset) => Place::Offset(offset + extent),
        }
    }

    pub fn consume(&mut self, batch: &Batch) -> Result<ControlFlow<()>> {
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
            self.take_entry(batch, entries_done)?;
            entries_done += 1;
        }
        let done = numbers_done + entries_done;
        self.number_pending(batch)?;
        if let Some((_, start, fault)) = batch.first_bad_size.as_ref().filter(|(entry, ..)| *entry < done) {
            self.first_bad_size.get_or_insert((self.place_after(*start), fault.clone()));
        }
        self.place = self.place_after(batch.extent);
        Ok(if self.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    #[inline]
    fn take_numbers(&mut self, batch: &Batch, run: Range<usize>) -> Result<()> {
        if run.len() < SHORTEST_BULK_RUN || self.sample_below.is_some() || self.keys_can_split() {
            return run.into_iter().try_for_each(|at| {
                let size = batch.sizes.get(at).copied().unwrap_or(0);
                self.queue(batch, Pending { word: batch.numbers[at], size, space: NUMBERS, entry: 0 }, b"")
            });
        }
        self.number_pending(batch)?;
        for start in run.clone().step_by(GROUP) {
            let group = start..run.end.min(start + GROUP);
            self.keys.resize(group.len(), 0);
            self.numbering.make_room()?;
            self.numbering.number_all(&batch.numbers[group.clone()], &mut self.keys);
            self.requests += group.len() as u64;
            self.kept_requests += group.len() as u64;
            if let Some(rule) = self.size_rule {
                self.numbering.weigh_all(&self.keys, &batch.sizes[group], rule);
            }
            (self.sink)(&self.keys, &[], self.requests)?;
        }
        Ok(())
    }

    /// Whether one name may stand for several objects, so that requests must be numbered one by one.
    fn keys_can_split(&self) -> bool {
        self.numbering.has_deletions() || self.size_rule == Some(SizeChange::NewObject)
    }

    #[inline]
    fn queue(&mut self, batch: &Batch, request: Pending, text: &[u8]) -> Result<()> {
        self.requests += 1;
        if self.sample_below.is_none_or(|below| stable_hash(request.space, request.word, text) < below) {
            self.pending.push(request);
        }
        if self.pending.len() == GROUP { self.number_pending(batch) } else { Ok(()) }
    }

    fn take_entry(&mut self, batch: &Batch, index: usize) -> Result<()> {
        let entry = &batch.entries[index];
        let text = batch.text_of(entry);
        let (space, step) = match entry.action {
            Action::Request => (key_space(entry), 0),
            Action::Blocks => (self.numbering.volume_space(text), 1),
            Action::Skip(reason) => return self.skip(batch, reason, entry.count),
            Action::Delete | Action::Flush => {
                self.number_pending(batch)?;
                if entry.action == Action::Flush {
                    self.numbering.flush(text);
                } else {
                    self.numbering.delete(Tag { word: entry.word, space: key_space(entry) }, text);
                }
                return self.skip(batch, Reason::Delete, entry.count);
            }
        };
        for offset in 0..u64::from(entry.count).min(self.limit - self.requests) {
            let request = Pending { word: entry.word + offset * step, size: entry.size, space, entry: index as u32 };
            self.queue(batch, request, text)?;
        }
        Ok(())
    }

    fn skip(&mut self, batch: &Batch, reason: Reason, count: u32) -> Result<()> {
        if let (Reason::Malformed, None, Some((start, fault))) =
            (reason, &self.first_bad_record, &batch.first_bad_record)
        {
            let place = self.place_after(*start);
            if !batch.rules.skip_bad {
                let message = format!("{fault}; mend the record, or pass `skip_bad` to leave such records out");
                return Err(ReadError::malformed(message).at(place));
            }
            self.first_bad_record = Some((place, fault.clone()));
        }
        *self.skipped.entry(reason).or_default() += u64::from(count);
        Ok(())
    }

    fn number_pending(&mut self, batch: &Batch) -> Result<()> {
        self.numbering.make_room()?;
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
        self.times.clear();
        if batch.rules.times {
            self.times.extend(pending.iter().map(|request| batch.times[request.entry as usize]));
        }
        self.kept_requests += self.pending.len() as u64;
        self.pending.clear();
        (self.sink)(&self.keys, &self.times, self.requests)
    }
}

/// The same on every run and machine, unlike the table's hash, so that a sample can be repeated.
fn stable_hash(space: u32, word: u64, text: &[u8]) -> u64 {
    match space {
        NUMBERS => xxh3_64(&word.to_le_bytes()),
        TEXTS => xxh3_64(text),
        _ => xxh3_64_with_seed(&word.to_le_bytes(), xxh3_64(text)),
    }
}
