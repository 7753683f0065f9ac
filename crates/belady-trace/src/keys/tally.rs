//! Counts the records that are not requests, and what the log says about those that are.

use std::collections::BTreeMap;

use crate::error::{Place, ReadError, Result};
use crate::events::{Batch, Marks, Reason};

pub(crate) struct Tally {
    /// Where the next batch starts in the current input.
    pub place: Place,
    pub skipped: BTreeMap<Reason, u64>,
    /// The records that give a lifetime.
    pub lifetimes: u64,
    pub recorded_hits: u64,
    pub recorded_misses: u64,
    pub first_bad_record: Option<(Place, String)>,
    pub first_bad_size: Option<(Place, String)>,
    /// Whether the user allows leaving out a record with an unreadable time. No format does so by default.
    skips_bad_times: bool,
}

impl Tally {
    pub(super) fn new(skips_bad_times: bool) -> Self {
        Self {
            place: Place::Offset(0),
            skipped: BTreeMap::new(),
            lifetimes: 0,
            recorded_hits: 0,
            recorded_misses: 0,
            first_bad_record: None,
            first_bad_size: None,
            skips_bad_times,
        }
    }

    fn place_after(&self, extent: u64) -> Place {
        match self.place {
            Place::Line(line) => Place::Line(line + extent),
            Place::Offset(offset) => Place::Offset(offset + extent),
        }
    }

    pub fn skipped_for(&self, reason: Reason) -> u64 {
        self.skipped.get(&reason).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn count_request(&mut self, marks: Marks) {
        self.lifetimes += u64::from(marks.has_lifetime);
        self.recorded_hits += u64::from(marks.recorded_hit == Some(true));
        self.recorded_misses += u64::from(marks.recorded_hit == Some(false));
    }

    pub(super) fn skip(&mut self, reason: Reason, count: u32) {
        if count > 0 {
            *self.skipped.entry(reason).or_default() += u64::from(count);
        }
    }

    pub(super) fn skip_malformed(&mut self, batch: &Batch) -> Result<()> {
        if let (None, Some((start, cause))) = (&self.first_bad_record, &batch.first_bad_record) {
            let place = self.place_after(*start);
            if !batch.rules.skip_bad {
                let message = format!("{cause}; mend the record, or pass `skip_bad` to leave such records out");
                return Err(ReadError::malformed(message).at(place));
            }
            self.first_bad_record = Some((place, cause.clone()));
        }
        self.skip(Reason::Malformed, 1);
        Ok(())
    }

    pub(super) fn skip_without_time(&mut self, batch: &Batch) -> Result<()> {
        let Some((start, Some(cause))) = &batch.first_bad_time else {
            return Err(ReadError::invalid(
                "has no times, and this job needs them; space the requests evenly with `rate`, \
                 or name a table's times with `time_column`",
            ));
        };
        let place = self.place_after(*start);
        if !self.skips_bad_times {
            return Err(ReadError::malformed(cause).at(place));
        }
        self.first_bad_record.get_or_insert_with(|| (place, cause.clone()));
        self.skip(Reason::Malformed, 1);
        Ok(())
    }

    /// Ends a batch, of which this many plain numbers and entries were used.
    pub(super) fn end_batch(&mut self, batch: &Batch, numbers: usize, entries: usize) {
        for &(_, marks) in batch.marked_numbers.iter().take_while(|&&(at, _)| (at as usize) < numbers) {
            self.count_request(marks);
        }
        if let Some((_, start, cause)) = batch.first_bad_size.as_ref().filter(|(at, ..)| *at < numbers + entries) {
            let place = self.place_after(*start);
            self.first_bad_size.get_or_insert_with(|| (place, cause.clone()));
        }
        self.place = self.place_after(batch.extent);
    }
}
