//! A cache whose keys are stored, deleted and expire. docs/lifetimes.md gives the rules and the methods.
//!
//! Where deadlines belong to the trace, one replay against an endless cache settles when each key is alive. Giving
//! each copy of a key a number of its own then turns the trace into one for a textbook cache, with the same optimum.
//! Where a lifetime starts at each load, it depends on the policy, and the optimum is bracketed.

mod after_load;
mod chains;
mod endless;
mod events;
mod idle;
mod prices;
mod replay;
mod rules;
mod timeline;
mod what_if;

use std::sync::{Arc, OnceLock};

pub(crate) use self::events::Event;
pub use self::events::EventKind;
pub(crate) use self::replay::{LoadDeadlines, check_forgets};
pub(crate) use self::rules::Expiry;
pub use self::rules::{Lifetimes, Ttl, Writes};
pub use self::timeline::Departure;
use self::timeline::Timeline;
use super::flat::Flat;
use super::{BracketGoal, CacheKind, Reduction, StackPolicy, StackTrace};
use crate::bounds::{self, Bracket, Brackets};
use crate::counting::Floor;
use crate::error::invalid;
use crate::opt::Opt;
use crate::policy::{Context, PolicySpec};
use crate::{Capacity, Misses, Progress, Result, Trace, Unit};

pub(crate) struct Expiring {
    trace: Trace,
    pub timeline: Timeline,
    /// The lifetime from each load, if there is one.
    pub ttl: Option<i64>,
    /// The accesses that start a new copy in an endless cache.
    new_copies: Misses,
    floor: Floor,
    copies: OnceLock<Arc<Reduction>>,
}

impl Expiring {
    pub fn new(trace: &Trace, rules: Expiry, progress: &Progress) -> Result<Self> {
        if rules.needs_times() && trace.times().is_none() {
            return Err(invalid!(
                "lifetimes need each request's time, and this trace has none; name them with `time_column`, \
                 or space the requests evenly with `rate`"
            ));
        }
        let is_what_if = rules.stretch > 1 && rules.from_trace && rules.application_refills;
        let real =
            is_what_if.then(|| endless::timeline(trace, Expiry { stretch: 1, ..rules }, None, progress)).transpose()?;
        let timeline = endless::timeline(trace, rules, real.as_ref().map(|real| &real.floor), progress)?;
        let (mut new_copies, mut floor) = (timeline.new_copies.clone(), timeline.floor.clone());
        if let Some(ttl) = rules.after_load {
            new_copies = timeline.new_copies_with_ttl(ttl);
            for access in new_copies.iter_in(0..timeline.accesses.len()) {
                if let Some(request) = timeline.request_of(access).filter(|_| !timeline.new_copies.contains(access)) {
                    floor.expired.insert(request);
                }
            }
        }
        Ok(Self { trace: trace.clone(), timeline, ttl: rules.after_load, new_copies, floor, copies: OnceLock::new() })
    }

    /// The accesses, with a key for each copy. A dead copy is never used again, so whatever sees the future evicts
    /// it first, which is as good as its leaving by itself.
    pub fn copies(&self) -> &Arc<Reduction> {
        self.copies
            .get_or_init(|| Arc::new(self.timeline.reduction(self.timeline.accesses.split_keys(&self.new_copies))))
    }

    /// Fails if the optimum is only known within bounds.
    pub fn check_exact(&self) -> Result<()> {
        if self.ttl.is_some() {
            return Err(invalid!(
                "where a lifetime starts at each load, the optimum is only known within bounds, which the compare job \
                 gives, and there is no curve or optimal schedule; `ttl=trace` and `idle` are exact"
            ));
        }
        Ok(())
    }

    /// The accesses that no counted hit can end at: new copies, and the warm-up's.
    fn never_counted_hits(&self, first_counted: usize) -> Misses {
        let mut accesses = self.timeline.new_copies.clone();
        let is_warmup =
            |&access: &usize| self.timeline.request_of(access).is_none_or(|request| request < first_counted);
        for access in (0..self.timeline.accesses.len()).take_while(is_warmup) {
            accesses.insert(access);
        }
        accesses
    }
}

impl CacheKind for Expiring {
    fn replay(&self, policy: &PolicySpec, capacity: Capacity, seed: u64, progress: &Progress) -> Result<Misses> {
        let missed = if policy.is_offline() {
            policy.run(&Context::new(&self.copies().accesses, capacity)?.with_seed(seed), progress)?
        } else if policy.is_plain_lru() && self.timeline.has_only_idle_deaths && self.ttl.is_none() {
            // The keys that idle longest are the ones that LRU evicts first, so their leaving changes nothing else.
            Flat::new(&self.trace).replay(policy, capacity, seed, progress)?.with(&self.new_copies)
        } else {
            replay::missed_accesses(&self.timeline, self.ttl, policy, (capacity, seed), progress)?
        };
        Ok(self.timeline.real_misses(missed))
    }

    fn is_exact(&self, unit: Unit) -> bool {
        unit == Unit::Objects && self.ttl.is_none()
    }

    fn exact_optimum(&self, size: u64, bypass: bool, progress: &Progress) -> Result<Misses> {
        self.check_exact()?;
        let missed =
            Opt::new(size).bypass(bypass).progress(progress).run_split(&self.timeline.accesses, &self.new_copies)?;
        Ok(self.timeline.real_misses(missed))
    }

    fn bracket(&self, capacity: Capacity, goal: BracketGoal, progress: &Progress) -> Result<Brackets> {
        let counted = &self.trace.requests()[goal.first_counted..];
        let sizes = self.trace.sizes().filter(|_| capacity.unit == Unit::Bytes);
        let counted_bytes = counted.iter().map(|&key| sizes.map_or(1, |sizes| sizes[key as usize])).sum();
        let totals = [counted.len() as u64, counted_bytes];
        let widths = totals.map(|total| (total as f64 * goal.tolerance) as u64);
        let (accesses, starts) = (&self.timeline.accesses, self.never_counted_hits(goal.first_counted));
        let hits = match self.ttl {
            Some(ttl) => after_load::most_hits(&self.timeline, &starts, ttl, capacity, widths, progress)?,
            None => bounds::most_hits_in_bytes(&accesses.split_keys(&starts), capacity.size, widths, progress)?,
        };
        let missed = |at: usize| Bracket { lower: totals[at] - hits[at].upper, upper: totals[at] - hits[at].lower };
        Ok(Brackets { misses: missed(0), missed_bytes: missed(1) })
    }

    fn stack_trace(&self, policy: StackPolicy) -> Result<StackTrace> {
        self.check_exact()?;
        Ok(StackTrace::Reduced(match policy {
            StackPolicy::Opt { .. } => self.copies().clone(),
            StackPolicy::Lru => {
                let departures = self.timeline.deaths.keys.clone();
                Arc::new(Reduction { departures, ..self.timeline.reduction(self.timeline.accesses.clone()) })
            }
        }))
    }

    fn has_curves(&self) -> bool {
        self.ttl.is_none()
    }

    fn floor(&self) -> Option<&Floor> {
        Some(&self.floor)
    }
}
