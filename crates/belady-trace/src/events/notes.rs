//! What a parser may say about a record before it gives the record's keys.
//!
//! Each note holds for all keys of the record, until it is given again.

use std::hash::BuildHasher;

use belady::{Condition, Lifetime};

use super::batch::{BadRecord, Batch, Parsed};
use super::options::Sizes;
use super::time::{Stamp, TimeUnit, Times, parse_lifetime};
use crate::text;
use crate::text::escape::quote;

/// The notes that only some jobs keep.
#[derive(Clone, Copy)]
pub(crate) struct Note {
    pub time: Stamp,
    pub lifetime: Lifetime,
    /// Consecutive requests with the same group are looked up together.
    pub group: Option<u64>,
}

impl Note {
    pub const EMPTY: Self = Self { time: Stamp::MISSING, lifetime: Lifetime::Endless, group: None };
}

/// The notes that every job counts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Marks {
    pub has_lifetime: bool,
    /// Whether the real cache hit, if the log says.
    pub recorded_hit: Option<bool>,
}

impl Batch {
    /// The record's time, as any number or date. It is only read if wanted.
    #[inline(always)]
    pub fn time_text(&mut self, field: &[u8]) {
        if self.rules.times {
            self.note.time = self.rules.time_parser.text(field);
            if self.note.time == Stamp::MISSING {
                self.note_unreadable_time(field);
            }
        }
    }

    /// The record's time, as a count of the plan's time unit.
    #[inline(always)]
    pub fn time_count(&mut self, count: u64) {
        if self.rules.times {
            self.note.time = self.rules.time_parser.count(count);
            if self.note.time == Stamp::MISSING {
                self.note_unreadable_time(count.to_string().as_bytes());
            }
        }
    }

    /// The record's time, worked out by the parser. The server's clock ticks every `tick` nanoseconds.
    pub fn time_on_clock(&mut self, nanoseconds: i64, tick: i64) {
        let parser = self.rules.time_parser;
        self.note.time = match parser.wanted {
            Times::Ignored => return,
            Times::Clock => Stamp(nanoseconds - nanoseconds % tick),
            Times::AsLogged => parser.nanoseconds(nanoseconds),
        };
    }

    #[cold]
    fn note_unreadable_time(&mut self, field: &[u8]) {
        if self.rules.has_clock() {
            self.unreadable_time = Some(match text::real(field) {
                Some(_) => format!("the time {} is too large for its unit; name that with `time_unit`", quote(field)),
                None => format!(
                    "the time {} is neither a number nor a date such as 2024-03-05T09:15:02Z; \
                     name the times with `time_column`, or space the requests evenly with `rate`",
                    quote(field)
                ),
            });
        }
    }

    /// The lifetime of what the record stores or loads, in seconds or with a unit. Nothing, 0 and -1 mean for ever.
    #[inline]
    pub fn lifetime_text(&mut self, field: &[u8]) -> Parsed {
        self.lifetime_in(field, TimeUnit::Seconds)
    }

    /// As [`lifetime_text`](Self::lifetime_text), where a bare number is in `unit`.
    #[inline]
    pub fn lifetime_in(&mut self, field: &[u8], unit: TimeUnit) -> Parsed {
        let nanoseconds = match field {
            b"" | b"0" | b"-" => 0,
            _ => match parse_lifetime(field, unit) {
                Some(nanoseconds) => nanoseconds,
                // The words for an unknown size, such as NULL, also stand for no lifetime.
                None if text::size(field) == Some(0) => 0,
                None => {
                    self.unless_unused(format!("the lifetime {} is not a number or a duration", quote(field)), 0)?
                }
            },
        };
        self.lifetime(if nanoseconds > 0 { Lifetime::Nanoseconds(nanoseconds) } else { Lifetime::Endless });
        Ok(())
    }

    /// Fails the record for its lifetime, unless the job does not use that.
    pub fn unless_unused<T>(&self, cause: BadRecord, stand_in: T) -> Parsed<T> {
        if self.rules.operations { Err(cause) } else { Ok(stand_in) }
    }

    /// The lifetime of what the record stores or loads.
    #[inline(always)]
    pub fn lifetime(&mut self, lifetime: Lifetime) {
        self.has_notes = true;
        self.note.lifetime = lifetime;
        self.marks.has_lifetime = matches!(lifetime, Lifetime::Nanoseconds(_));
    }

    /// When the record's store, or change of deadline, takes effect.
    #[inline(always)]
    pub fn condition(&mut self, condition: Condition) {
        self.has_notes = true;
        self.condition = condition;
    }

    /// What a verb of memcached's says about a store, beyond its lifetime. It must follow the lifetime.
    #[inline]
    pub fn store_verb(&mut self, verb: &[u8]) {
        if !self.rules.operations {
            return;
        }
        let is_any = |verbs: &[&[u8]]| verbs.iter().any(|known| known.eq_ignore_ascii_case(verb));
        self.has_notes = true;
        self.condition = if is_any(&[b"add"]) {
            Condition::IfAbsent
        } else if is_any(&[b"replace", b"cas"]) {
            Condition::IfPresent
        } else if is_any(&[b"append", b"prepend", b"incr", b"decr"]) {
            self.lifetime(Lifetime::Unchanged);
            Condition::IfPresent
        } else {
            Condition::Always
        };
    }

    /// Whether the real cache hit on this request; `None` if the record does not say.
    #[inline(always)]
    pub fn recorded(&mut self, hit: impl Into<Option<bool>>) {
        self.has_notes = true;
        self.marks.recorded_hit = hit.into();
    }

    /// Consecutive records with equal `identifier` are one batch, whose keys are looked up together.
    #[inline]
    pub fn group(&mut self, identifier: &[u8]) {
        self.has_notes = true;
        self.note.group = Some(self.rules.hasher.hash_one(identifier));
    }

    /// An object's size from a text field; 0 if it is unknown or not needed.
    #[inline(always)]
    pub fn size(&mut self, field: &[u8]) -> Parsed<u64> {
        if self.rules.sizes == Sizes::Ignored {
            return Ok(0);
        }
        match text::size(field) {
            Some(size) => Ok(size),
            None => self.bad_size(format!("the size {} is not a whole number of bytes in plain digits", quote(field))),
        }
    }

    #[cold]
    pub fn bad_size(&mut self, cause: BadRecord) -> Parsed<u64> {
        match self.rules.sizes {
            Sizes::Required => return Err(cause),
            Sizes::IfReadable if self.first_bad_size.is_none() => {
                self.first_bad_size = Some((self.numbers.len() + self.entries.len(), self.record_start, cause));
            }
            _ => {}
        }
        Ok(0)
    }
}
