//! What a record says besides its key, size and operation: its time, lifetime, batch and recorded outcome.

use super::emit::join;
use super::key::never_falls;
use crate::detect::Options;
use crate::error::Result;
use crate::events::{Batch, Parsed, TimeUnit, Times};
use crate::formats::plan::ParsePlan;
use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::tables::vocabulary::{CACHE_STATUS, HIT, TIME, TTL, is_about_elsewhere, lists, split_time_unit};
use crate::formats::web::http::cache_outcome;
use crate::text::is_numeric;
use crate::text::shapes::{has_clock, is_clock, is_date, is_date_time, is_epoch};

#[derive(Clone, Default)]
pub(super) struct Notes {
    time: Option<Measured>,
    /// The day, if the time's column has only the time of day.
    date: Option<usize>,
    ttl: Option<Measured>,
    batch: Vec<usize>,
    hit: Option<usize>,
    /// Some logs write only the hits, and leave the field out for a miss.
    absent_is_miss: bool,
}

/// A column, with the unit that its name gives.
#[derive(Clone, Copy)]
struct Measured {
    column: usize,
    unit: Option<TimeUnit>,
}

impl Notes {
    pub fn assign(candidates: &ColumnCandidates, key: &[usize], options: &Options) -> Result<Self> {
        let given = &options.columns;
        let find =
            |wanted: &Option<String>, setting| wanted.as_ref().map(|name| candidates.find(name, setting)).transpose();
        let measured = |column: usize| Measured { column, unit: split_time_unit(&candidates.names[column]).1 };
        let free: Vec<usize> = candidates.all().filter(|column| !key.contains(column)).collect();

        let time = find(&given.time, "time_column")?.or_else(|| guess_time(candidates, &free));
        let needs_date = time.is_some_and(|time| candidates.mostly(time, is_clock));
        let date = free.iter().copied().find(|&column| needs_date && candidates.mostly(column, is_date));
        let time = time.map(measured).map(|time| {
            let is_dates = candidates.mostly(time.column, has_clock);
            Measured { unit: time.unit.or(is_dates.then_some(TimeUnit::Seconds)), ..time }
        });
        let is_duration = |column| candidates.values(column).next().is_none() || candidates.mostly(column, is_numeric);
        let ttl = find(&given.ttl, "ttl_column")?
            .or_else(|| by_name(candidates, &free, TTL).find(|&column| is_duration(column)));
        let batch = given.batch.iter().map(|name| candidates.find(name, "batch_column")).collect::<Result<_>>()?;
        let hit = find(&given.hit, "hit_column")?.or_else(|| guess_hit(candidates, &free));
        let absent_is_miss = hit.is_some_and(|hit| candidates.share(hit, |value| value == b"true") == 1.0);
        Ok(Self { time, date, ttl: ttl.map(measured), batch, hit, absent_is_miss })
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let measured = [self.time, self.ttl].into_iter().flatten().map(|measured| measured.column);
        measured.chain(self.date).chain(self.batch.iter().copied()).chain(self.hit)
    }

    #[inline(always)]
    pub fn time(&self) -> Option<usize> {
        self.time.map(|time| time.column)
    }

    pub fn has_more_than_time(&self) -> bool {
        self.columns().count() > usize::from(self.time.is_some())
    }

    pub fn keep_needed(&mut self, options: &Options) {
        if options.events.times_needed() == Times::Ignored {
            (self.time, self.date) = (None, None);
        }
    }

    #[inline(always)]
    pub fn emit<'a>(&self, get: &impl Fn(usize) -> &'a [u8], scratch: &mut Vec<u8>, batch: &mut Batch) -> Parsed {
        match (self.date, self.time) {
            (Some(date), Some(time)) => {
                scratch.clear();
                for part in [get(date), b" ", get(time.column)] {
                    scratch.extend_from_slice(part);
                }
                batch.time_text(scratch);
            }
            (None, Some(time)) => batch.time_text(get(time.column)),
            _ => {}
        }
        if let Some(ttl) = self.ttl {
            batch.lifetime_in(get(ttl.column), ttl.unit.unwrap_or(TimeUnit::Seconds))?;
        }
        if !self.batch.is_empty() {
            batch.group(join(self.batch.iter().map(|&column| get(column)), scratch));
        }
        if let Some(hit) = self.hit {
            batch.recorded(self.outcome(get(hit)));
        }
        Ok(())
    }

    #[inline(always)]
    fn outcome(&self, field: &[u8]) -> Option<bool> {
        match field {
            b"" if self.absent_is_miss => Some(false),
            _ => truth(field).or_else(|| cache_outcome(field)),
        }
    }

    pub fn describe(&self, name: &dyn Fn(usize) -> String, mut plan: ParsePlan) -> ParsePlan {
        let list = |columns: &mut dyn Iterator<Item = usize>| columns.map(name).collect::<Vec<_>>().join(", ");
        if let Some(time) = self.time {
            plan = plan.field("time", list(&mut self.date.into_iter().chain([time.column])));
            if let Some(unit) = time.unit {
                plan = plan.time_unit(unit);
            }
        }
        if let Some(ttl) = self.ttl {
            plan = plan.lifetimes(name(ttl.column));
        }
        if !self.batch.is_empty() {
            plan = plan.field("batch", list(&mut self.batch.iter().copied()));
        }
        match self.hit {
            Some(hit) => plan.field("recorded outcome", name(hit)),
            None => plan,
        }
    }
}

fn truth(field: &[u8]) -> Option<bool> {
    match field {
        b"1" | b"true" | b"True" | b"TRUE" | b"t" | b"yes" => Some(true),
        b"0" | b"false" | b"False" | b"FALSE" | b"f" | b"no" => Some(false),
        _ => None,
    }
}

/// The columns whose name, less any unit and any path, is in one of the tiers, best first.
fn by_name<'a>(
    candidates: &ColumnCandidates,
    free: &'a [usize],
    tiers: &'a [&str],
) -> impl Iterator<Item = usize> + 'a {
    let stem = |name: &str| split_time_unit(name.rsplit('.').next().unwrap_or_default()).0;
    let stems: Vec<String> = free.iter().map(|&column| stem(&candidates.names[column])).collect();
    let in_tier = move |tier: &&str| -> Vec<usize> {
        free.iter().zip(&stems).filter(|(_, stem)| lists(tier, stem)).map(|(&column, _)| column).collect()
    };
    tiers.iter().flat_map(in_tier)
}

/// `time` is also what people call a duration, so dates and numbers that only grow come first.
fn guess_time(candidates: &ColumnCandidates, free: &[usize]) -> Option<usize> {
    let named: Vec<usize> = by_name(candidates, free, TIME).collect();
    let holds = |test: fn(&[u8]) -> bool| {
        move |column: &&usize| candidates.is_filled(**column) && candidates.mostly(**column, test)
    };
    let may_be_epoch = |column: &&usize| {
        let name = candidates.names[**column].to_lowercase();
        name.is_empty() || name.contains("time") || name.ends_with("_at")
    };
    let has_date = free.iter().any(|column| holds(is_date)(&column));
    let is_count = |column: &&usize| candidates.varies(**column) && never_falls(candidates, **column);
    let found = named.iter().find(holds(|value| is_date_time(value) || is_epoch(value)));
    let found = found.or_else(|| named.iter().chain(free).find(|column| has_date && holds(is_clock)(column)));
    let found = found.or_else(|| named.iter().find(is_count)).or_else(|| free.iter().find(holds(is_date_time)));
    let found = found.or_else(|| free.iter().filter(may_be_epoch).find(holds(is_epoch))).or(named.first());
    found.or_else(|| free.iter().find(holds(is_clock))).copied()
}

fn guess_hit(candidates: &ColumnCandidates, free: &[usize]) -> Option<usize> {
    let holds_words = |column| {
        free.binary_search(&column).is_ok() && candidates.mostly(column, |value| cache_outcome(value).is_some())
    };
    let holds_truths =
        |column| free.binary_search(&column).is_ok() && candidates.nearly_all(column, |value| truth(value).is_some());
    let may_hold_words = |column| holds_words(column) || candidates.believed;
    let named = candidates.named_at_any_depth(CACHE_STATUS, may_hold_words).into_iter();
    let by_values =
        free.iter().copied().filter(|&column| holds_words(column) && !is_about_elsewhere(&candidates.names[column]));
    named.chain(candidates.named_at_any_depth(HIT, holds_truths)).chain(by_values).next()
}
