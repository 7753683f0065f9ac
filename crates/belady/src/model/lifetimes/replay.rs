//! Runs an online policy over a timeline.

use std::collections::VecDeque;

use super::timeline::Timeline;
use crate::policy::{Context, PolicySpec};
use crate::progress::STRIDE;
use crate::{Capacity, Error, Key, Misses, Progress, Result, Time};

/// Accesses between a key's prefetch and its use.
const LOOKAHEAD: usize = 12;

/// The deadlines of copies that live for a fixed time from their load or store.
pub(crate) struct LoadDeadlines {
    ttl: i64,
    deadlines: Vec<Time>,
    /// Time never runs back, so this is in order. It still lists deadlines that a later load has replaced.
    in_order: VecDeque<(Time, Key)>,
}

impl LoadDeadlines {
    pub fn new(ttl: i64, timeline: &Timeline) -> Self {
        let mut deadlines = Self { ttl, deadlines: vec![0; timeline.accesses.key_count()], in_order: VecDeque::new() };
        for &key in timeline.accesses.initial() {
            deadlines.renew(key, timeline.start);
        }
        deadlines
    }

    pub fn renew(&mut self, key: Key, now: Time) {
        let deadline = now.saturating_add(self.ttl);
        self.deadlines[key as usize] = deadline;
        self.in_order.push_back((deadline, key));
    }

    /// The next key whose deadline is before `now`. It may have been evicted since.
    pub fn next_expired(&mut self, now: Time) -> Option<Key> {
        while let Some((deadline, key)) = self.in_order.pop_front_if(|(deadline, _)| *deadline < now) {
            if self.deadlines[key as usize] == deadline {
                return Some(key);
            }
        }
        None
    }
}

/// Refuses a policy that has no way to be told of an expiry or a delete.
pub(crate) fn check_forgets(policy: &PolicySpec) -> Result<()> {
    if policy.forgets() {
        return Ok(());
    }
    let reason = "it cannot forget a key that expires or is deleted; give it a forget method, \
                  or run it without `writes`, `ttl` and `idle`";
    Err(Error::CannotRun { policy: policy.label().into(), reason: reason.into() })
}

/// Which accesses miss. With `ttl`, each copy also expires that long after it is loaded or stored.
pub(super) fn missed_accesses(
    timeline: &Timeline,
    ttl: Option<i64>,
    policy: &PolicySpec,
    (capacity, seed): (Capacity, u64),
    progress: &Progress,
) -> Result<Misses> {
    check_forgets(policy)?;
    let (keys, times) = (timeline.accesses.requests(), timeline.accesses.times().unwrap_or_default());
    let mut simulator = policy.start(&Context::new(&timeline.accesses, capacity)?.with_seed(seed))?;
    let mut deadlines = ttl.map(|ttl| LoadDeadlines::new(ttl, timeline));
    let mut deaths = timeline.deaths.keys.iter().peekable();
    let mut misses = Misses::none(keys.len());
    let needs_clock = policy.needs_clock();
    for (access, &key) in keys.iter().enumerate() {
        if let Some(&coming) = keys.get(access + LOOKAHEAD) {
            simulator.prefetch(coming);
        }
        if needs_clock {
            simulator.set_now(times[access]);
        }
        while let Some(&(_, dead)) = deaths.next_if(|&&(before, _)| before as usize == access) {
            simulator.forget(dead);
        }
        while let Some(expired) = deadlines.as_mut().and_then(|deadlines| deadlines.next_expired(times[access])) {
            simulator.forget(expired);
        }
        let is_hit =
            timeline.is_hidden_from(policy, access, || simulator.cache().contains(key)) || simulator.serve(key);
        if !is_hit {
            misses.insert(access);
        }
        if let Some(deadlines) = deadlines.as_mut().filter(|_| !is_hit || timeline.new_copies.contains(access)) {
            deadlines.renew(key, times[access]);
        }
        if (access + 1).is_multiple_of(STRIDE) {
            simulator.check()?;
            progress.advance(STRIDE as u64)?;
        }
    }
    simulator.check()?;
    Ok(misses)
}
