//! Replays a trace against a cache with endless room, which settles its [`Timeline`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::rules::{Expiry, Writes};
use super::timeline::{Death, Deaths, Departure, Timeline};
use super::what_if::WhatIf;
use crate::available_memory::check_available;
use crate::counting::Floor;
use crate::progress::STRIDE;
use crate::{Action, Condition, Key, Lifetime, Misses, NEVER, Operation, Progress, Result, Time, Trace, memory};

/// The deadline of a key that has none.
const ENDLESS: Time = Time::MAX;

/// In place of a last access: the key is dead, or is an initial key that nothing has touched.
const DEAD: u32 = NEVER;
const UNTOUCHED: u32 = NEVER - 1;

/// Requests between a key's prefetch and its use.
const LOOKAHEAD: usize = 24;

/// A store this soon after a read of its key is taken as the application's answer to that read.
const REFILL_NANOSECONDS: i64 = 1_000_000_000;
/// The same for a trace without times.
const REFILL_ACCESSES: usize = 1000;

/// What is remembered of a key, beyond its last access.
#[derive(Debug, Clone, Copy, Default)]
struct History {
    /// Whether it has been alive or requested, so that a miss is not cold.
    is_known: bool,
    /// Whether the application has stored or deleted it.
    is_managed: bool,
    /// Whether it is alive only because a first read found no trace of it. A conditional store takes it as absent.
    is_presumed: bool,
    has_expired: bool,
}

struct EndlessCache<'a> {
    trace: &'a Trace,
    rules: Expiry,
    now: Time,
    requests_served: u32,
    last_access: Vec<u32>,
    histories: Vec<History>,
    /// Empty unless the trace's own lifetimes apply.
    deadlines: Vec<Time>,
    by_deadline: BinaryHeap<Reverse<(Time, Key)>>,
    /// The accesses that are their key's last, so that its idle time runs from them.
    is_last: Misses,
    /// The first access not yet idle for more than the limit, and the first not yet idle for as long as the limit.
    idle_from: [usize; 2],
    /// `None` while the accesses are just the requests, which spares copying them.
    log: Option<AccessLog>,
    accesses: usize,
    new_copies: Misses,
    refills: Misses,
    deaths: Deaths,
    floor: Floor,
    what_if: Option<WhatIf<'a>>,
}

#[derive(Default)]
struct AccessLog {
    keys: Vec<Key>,
    times: Vec<Time>,
    requests: Vec<u32>,
    stores_after: Vec<u32>,
}

/// `real_misses` are given for a what-if: the reads that miss with the lifetimes as they really were.
pub(super) fn timeline(
    trace: &Trace,
    rules: Expiry,
    real_misses: Option<&Floor>,
    progress: &Progress,
) -> Result<Timeline> {
    let operations = trace.operations().filter(|_| rules.writes != Writes::Ignore).unwrap_or_default();
    let is_only_idle = operations.is_empty() && trace.initial().is_empty() && !rules.from_trace && !rules.idle_is_swept;
    if let Some((idle, times)) = rules.idle.zip(trace.times()).filter(|_| is_only_idle) {
        return super::idle::timeline(trace, times, idle, progress);
    }
    let most_accesses = trace.len() + operations.len();
    Trace::check_len(most_accesses)?;
    // The deaths and the copies; and where there are operations, the accesses' keys, times and requests.
    let bytes_an_access = if operations.is_empty() { 12 } else { 32 };
    check_available(most_accesses as u64 * bytes_an_access + trace.key_count() as u64 * 16)?;
    let mut cache = EndlessCache::new(trace, rules, most_accesses);
    cache.what_if = real_misses.map(|real_misses| WhatIf::new(real_misses, trace.key_count()));
    let mut operations = operations.iter().peekable();
    for (index, &key) in trace.requests().iter().enumerate() {
        while let Some(operation) = operations.next_if(|operation| operation.after as usize == index) {
            cache.pass_time(operation.time);
            cache.apply(operation);
        }
        if let Some(&coming) = trace.requests().get(index + LOOKAHEAD) {
            memory::prefetch(&cache.last_access, coming as usize);
        }
        if let Some(times) = trace.times() {
            cache.pass_time(times[index]);
        }
        cache.read(index, key);
        if index.is_multiple_of(STRIDE) {
            progress.advance(0)?;
        }
    }
    // Operations after the last request change no count.
    Ok(cache.finish())
}

impl<'a> EndlessCache<'a> {
    fn new(trace: &'a Trace, rules: Expiry, most_accesses: usize) -> Self {
        let keys = trace.key_count();
        let mut cache = Self {
            trace,
            rules,
            now: rules.start,
            requests_served: 0,
            last_access: memory::filled(DEAD, keys),
            histories: vec![History::default(); keys],
            deadlines: vec![ENDLESS; if rules.from_trace { keys } else { 0 }],
            by_deadline: BinaryHeap::new(),
            is_last: Misses::none(most_accesses),
            idle_from: [0; 2],
            log: (most_accesses > trace.len()).then(AccessLog::default),
            accesses: 0,
            new_copies: Misses::none(most_accesses),
            refills: Misses::none(most_accesses),
            deaths: Deaths::default(),
            floor: Floor::none(trace.len()),
            what_if: None,
        };
        for &key in trace.initial() {
            cache.last_access[key as usize] = UNTOUCHED;
            cache.histories[key as usize].is_known = true;
        }
        cache
    }

    fn is_alive(&self, key: Key) -> bool {
        self.last_access[key as usize] != DEAD
    }

    /// Moves the clock on, and lets die whatever that is too late for.
    #[inline]
    fn pass_time(&mut self, time: Time) {
        if time <= self.now || self.trace.times().is_none() {
            return;
        }
        let before = std::mem::replace(&mut self.now, time);
        while let Some(&Reverse((deadline, key))) = self.by_deadline.peek().filter(|next| next.0.0 < time) {
            self.by_deadline.pop();
            if self.deadlines[key as usize] == deadline {
                self.kill(key, Departure::Expired);
            }
        }
        let Some(idle) = self.rules.idle else { return };
        let oldest_alive = time.saturating_sub(idle);
        if (before.saturating_sub(idle)..oldest_alive).contains(&self.rules.start) {
            for &key in self.trace.initial() {
                if self.last_access[key as usize] == UNTOUCHED {
                    self.kill(key, Departure::Expired);
                }
            }
        }
        self.idle_from[0] = self.kill_idle(self.idle_from[0], oldest_alive, |_| true);
        if self.rules.idle_is_swept {
            self.idle_from[1] = self.kill_idle(self.idle_from[1], oldest_alive.saturating_add(1), is_swept_early);
        }
    }

    /// Kills the chosen keys whose last access, from index `from` on, is before `limit`. Returns where to go on.
    #[inline]
    fn kill_idle(&mut self, from: usize, limit: Time, is_chosen: impl Fn(usize) -> bool) -> usize {
        let mut access = from;
        while access < self.accesses {
            let (keys, times) = match &self.log {
                Some(log) => (&log.keys[..], &log.times[..]),
                None => (self.trace.requests(), self.trace.times().unwrap_or_default()),
            };
            if times[access] >= limit {
                break;
            }
            if self.is_last.contains(access) && is_chosen(access) {
                self.kill(keys[access], Departure::Expired);
            }
            access += 1;
        }
        access
    }

    #[inline]
    fn read(&mut self, index: usize, key: Key) {
        let is_alive = self.is_alive(key);
        let refill = self.what_if.as_mut().and_then(|what_if| what_if.read(index, key, is_alive));
        if is_alive {
            self.access(key, index as u32);
        } else {
            self.read_dead(index, key, refill);
        }
        self.requests_served += 1;
    }

    fn read_dead(&mut self, index: usize, key: Key, refill: Option<Lifetime>) {
        let history = &mut self.histories[key as usize];
        let cause = match (history.is_known, history.has_expired) {
            (false, _) => &mut self.floor.cold,
            (true, true) => &mut self.floor.expired,
            (true, false) => &mut self.floor.invalidated,
        };
        cause.insert(index);
        history.is_known = true;
        let named = self.trace.lifetimes().filter(|all| self.rules.from_trace && all[index] > 0);
        let lifetime = named.map(|all| Lifetime::Nanoseconds(all[index])).or(refill);
        if self.rules.application_refills && history.is_managed && lifetime.is_none() {
            return;
        }
        history.is_presumed = true;
        self.new_copies.insert(self.accesses);
        self.access(key, index as u32);
        self.set_deadline(key, self.deadline_after(key, lifetime.unwrap_or(Lifetime::Endless)));
    }

    fn apply(&mut self, operation: &Operation) {
        if self.what_if.as_mut().is_some_and(|what_if| !what_if.still_happens(operation)) {
            return;
        }
        let key = operation.key;
        match operation.action {
            Action::Store(..) if self.rules.writes == Writes::Invalidate => self.delete(key),
            Action::Store(lifetime, condition) => {
                let is_present = self.is_alive(key) && !self.histories[key as usize].is_presumed;
                let deadline = self.deadline_after(key, lifetime);
                if !self.holds(condition, key, is_present, deadline) {
                    return;
                }
                if has_passed(lifetime) {
                    return self.delete(key);
                }
                self.histories[key as usize] = History { is_known: true, is_managed: true, ..History::default() };
                self.new_copies.insert(self.accesses);
                if self.was_just_read(key) {
                    self.refills.insert(self.accesses);
                }
                self.access(key, NEVER);
                self.set_deadline(key, deadline);
            }
            Action::Expire(lifetime, condition) => {
                let deadline = self.deadline_after(key, lifetime);
                if !self.is_alive(key) || !self.holds(condition, key, true, deadline) {
                    return;
                }
                if has_passed(lifetime) {
                    return self.delete(key);
                }
                self.set_deadline(key, deadline);
            }
            Action::Delete => self.delete(key),
        }
    }

    fn was_just_read(&self, key: Key) -> bool {
        let last = self.last_access[key as usize] as usize;
        self.log.as_ref().is_some_and(|log| {
            let is_read = log.requests.get(last).is_some_and(|&request| request != NEVER);
            is_read
                && match log.times.get(last) {
                    Some(&then) => self.now.saturating_sub(then) <= REFILL_NANOSECONDS,
                    None => self.accesses - last <= REFILL_ACCESSES,
                }
        })
    }

    fn holds(&self, condition: Condition, key: Key, is_present: bool, new_deadline: Time) -> bool {
        let deadline = self.deadline_after(key, Lifetime::Unchanged);
        match condition {
            Condition::Always => true,
            Condition::IfAbsent => !is_present,
            Condition::IfPresent => is_present,
            Condition::IfEndless => is_present && deadline == ENDLESS,
            Condition::IfExpiring => is_present && deadline != ENDLESS,
            Condition::IfLater => is_present && new_deadline > deadline,
            Condition::IfEarlier => is_present && new_deadline < deadline,
            Condition::IfExpiringAndEarlier => is_present && deadline != ENDLESS && new_deadline < deadline,
        }
    }

    /// The deadline that a key would have if it were given this lifetime now.
    fn deadline_after(&self, key: Key, lifetime: Lifetime) -> Time {
        match lifetime {
            Lifetime::Nanoseconds(length) => self.now.saturating_add(length.saturating_mul(self.rules.stretch)),
            Lifetime::Unchanged if self.rules.from_trace && self.is_alive(key) => self.deadlines[key as usize],
            _ => ENDLESS,
        }
    }

    fn set_deadline(&mut self, key: Key, deadline: Time) {
        if !self.rules.from_trace {
            return;
        }
        let is_new = std::mem::replace(&mut self.deadlines[key as usize], deadline) != deadline;
        if is_new && deadline != ENDLESS {
            self.by_deadline.push(Reverse((deadline, key)));
        }
    }

    fn delete(&mut self, key: Key) {
        self.histories[key as usize].is_managed = true;
        self.kill(key, Departure::Deleted);
    }

    fn kill(&mut self, key: Key, cause: Departure) {
        if !self.is_alive(key) {
            return;
        }
        self.set_last_access(key, DEAD);
        self.set_deadline(key, ENDLESS);
        self.histories[key as usize].has_expired = cause == Departure::Expired;
        self.deaths.push(Death { before: self.accesses as u32, after_requests: self.requests_served, key, cause });
    }

    /// `request` is [`NEVER`] for a store.
    #[inline]
    fn access(&mut self, key: Key, request: u32) {
        self.set_last_access(key, self.accesses as u32);
        self.is_last.insert(self.accesses);
        self.accesses += 1;
        if let Some(log) = &mut self.log {
            log.keys.push(key);
            log.requests.push(request);
            log.times.extend(self.trace.times().map(|_| self.now));
            log.stores_after.extend((request == NEVER).then_some(self.requests_served));
        }
    }

    #[inline]
    fn set_last_access(&mut self, key: Key, access: u32) {
        let previous = std::mem::replace(&mut self.last_access[key as usize], access);
        if previous < UNTOUCHED {
            self.is_last.remove_if(previous as usize, true);
        }
    }

    fn finish(self) -> Timeline {
        let Self { trace, rules, new_copies, refills, deaths, floor, .. } = self;
        let (accesses, requests_of, stores_after) = match self.log {
            Some(log) => {
                let times = trace.times().map(|_| log.times);
                (trace.with_other_requests(log.keys, times), Some(Arc::new(log.requests)), log.stores_after)
            }
            None => (trace.clone(), None, Vec::new()),
        };
        Timeline {
            accesses,
            requests_of,
            stores_after,
            new_copies,
            refills,
            deaths,
            has_only_idle_deaths: false,
            floor,
            requests: trace.len(),
            start: rules.start,
        }
    }
}

fn has_passed(lifetime: Lifetime) -> bool {
    matches!(lifetime, Lifetime::Nanoseconds(..=0))
}

/// A fixed coin toss for each access.
fn is_swept_early(access: usize) -> bool {
    (access as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 63 == 1
}
