//! What happens to each key whatever the policy: when it is alive, and which events can load it.

use std::ops::Range;
use std::sync::Arc;

use crate::counting::Floor;
use crate::model::Reduction;
use crate::policy::PolicySpec;
use crate::{Key, Misses, NEVER, Time, Trace};

/// Why a key left the cache without being evicted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Departure {
    /// Its lifetime ran out.
    Expired,
    /// It was deleted, or a write invalidated it.
    Deleted,
}

/// A key that stops being alive.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Death {
    /// The index of the access that it precedes.
    pub before: u32,
    /// The number of requests that precede it.
    pub after_requests: u32,
    pub key: Key,
    pub cause: Departure,
}

/// The deaths, in order. A long trace has millions, so what a replay needs is kept apart from the rest.
#[derive(Debug, Default)]
pub(crate) struct Deaths {
    /// Each key, with the index of the access that its death precedes.
    pub keys: Vec<(u32, Key)>,
    /// The requests before each death, and its cause. Empty if all are expiries and the accesses are the requests.
    details: Vec<(u32, Departure)>,
}

impl Deaths {
    pub fn push(&mut self, death: Death) {
        self.keys.push((death.before, death.key));
        self.details.push((death.after_requests, death.cause));
    }

    pub fn get(&self, at: usize) -> Option<Death> {
        let &(before, key) = self.keys.get(at)?;
        let (after_requests, cause) = self.details.get(at).copied().unwrap_or((before, Departure::Expired));
        Some(Death { before, after_requests, key, cause })
    }

    pub fn range(&self, range: Range<u32>) -> impl Iterator<Item = Death> {
        range.filter_map(|at| self.get(at as usize))
    }
}

/// The trace as a policy meets it. An *access* is a store, or a read that can hit or load.
/// A *copy* is a key's value from one store, or one load of a dead key, to the next or to its death.
pub(crate) struct Timeline {
    /// The accesses' keys and times, with the real trace's sizes and initial keys.
    pub accesses: Trace,
    /// The request that each access is, or [`NEVER`] for a store. `None` if the accesses are just the requests.
    pub requests_of: Option<Arc<Vec<u32>>>,
    /// For each store, the number of requests that precede it.
    pub stores_after: Vec<u32>,
    /// The accesses that start a new copy.
    pub new_copies: Misses,
    /// The stores that follow a read of their key at once, and so are no second use of it.
    pub refills: Misses,
    pub deaths: Deaths,
    /// Whether the accesses are the requests, and a key dies only of having been idle for a fixed time.
    pub has_only_idle_deaths: bool,
    /// The requests that miss even in an endless cache.
    pub floor: Floor,
    pub requests: usize,
    /// When the initial keys were loaded.
    pub start: Time,
}

impl Timeline {
    pub fn request_of(&self, access: usize) -> Option<usize> {
        let request = self.requests_of.as_ref().map_or(access as u32, |requests| requests[access]);
        (request != NEVER).then_some(request as usize)
    }

    /// Whether a policy is spared this access, having seen the read that it answers.
    ///
    /// Counting both would make every key that is used once look used twice. LRU counts no uses, and sees every
    /// store, which keeps it a stack algorithm. A policy that may decline has already made its choice.
    pub fn is_hidden_from(&self, policy: &PolicySpec, access: usize, is_resident: impl FnOnce() -> bool) -> bool {
        self.refills.contains(access)
            && !policy.is_plain_lru()
            && !policy.is_offline()
            && (policy.declines() || is_resident())
    }

    /// These accesses, which may have other keys than the timeline's own, as a stand-in for the real trace.
    pub fn reduction(&self, accesses: Trace) -> Reduction {
        Reduction { accesses, decides: self.requests_of.clone(), departures: Vec::new(), requests: self.requests }
    }

    /// The requests that miss, given the accesses that do.
    pub fn real_misses(&self, missed_accesses: Misses) -> Misses {
        self.reduction(self.accesses.clone()).real_misses(missed_accesses)
    }

    /// The accesses that start a new copy if an endless cache also drops each copy `ttl` after loading it.
    pub fn new_copies_with_ttl(&self, ttl: i64) -> Misses {
        let times = self.accesses.times().unwrap_or_default();
        let mut deadlines: Vec<Time> = vec![self.start.saturating_add(ttl); self.accesses.key_count()];
        let mut new_copies = self.new_copies.clone();
        for (access, (&key, &now)) in self.accesses.requests().iter().zip(times).enumerate() {
            if new_copies.contains(access) || now > deadlines[key as usize] {
                new_copies.insert(access);
                deadlines[key as usize] = now.saturating_add(ttl);
            }
        }
        new_copies
    }
}
