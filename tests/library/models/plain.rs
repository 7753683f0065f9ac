//! The rules of docs/lifetimes.md, written as directly as possible, and an exhaustive search under them.

use std::collections::{BTreeMap, BTreeSet};

use belady::model::Writes;
use belady::{Action, Condition, Lifetime};

use super::scenario::{Deed, Scenario};

/// What a cache of any size meets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Step {
    Read {
        key: u32,
        time: i64,
    },
    /// A read that misses and loads nothing.
    DeadRead {
        key: u32,
    },
    Store {
        key: u32,
        time: i64,
    },
    Dies(u32),
}

#[derive(Clone, Copy)]
struct Value {
    deadline: Option<i64>,
    last_use: i64,
    was_stored: bool,
}

pub struct Plain {
    pub steps: Vec<Step>,
    initial: Vec<u32>,
    start: i64,
    ttl: Option<i64>,
}

/// A cache of `sets` sets, each with `room`.
#[derive(Debug, Clone, Copy)]
pub struct Room<'a> {
    pub sets: u32,
    pub room: u64,
    pub sizes: Option<&'a [u64]>,
}

impl Room<'_> {
    pub fn weight(&self, key: u32) -> u64 {
        self.sizes.map_or(1, |sizes| sizes[key as usize])
    }

    fn set_is_overfull(&self, keys: impl Iterator<Item = u32>, of_key: u32) -> bool {
        keys.filter(|key| key % self.sets == of_key % self.sets).map(|key| self.weight(key)).sum::<u64>() > self.room
    }
}

impl Plain {
    pub fn of(scenario: &Scenario) -> Self {
        let is_heeded = |deed: Deed| scenario.writes != Writes::Ignore || matches!(deed, Deed::Read(_));
        let log: Vec<_> = scenario.log.iter().filter(|line| is_heeded(line.deed)).collect();
        let has_stores = log.iter().any(|line| matches!(line.deed, Deed::Write(Action::Store(..))));
        let start = log[0].time;
        let at_start = Value { deadline: None, last_use: start, was_stored: true };
        let mut alive: BTreeMap<u32, Value> = scenario.initial.iter().map(|&key| (key, at_start)).collect();
        let (mut written, mut steps) = (BTreeSet::new(), Vec::new());
        for line in log {
            let (key, time) = (line.key, line.time);
            alive.retain(|&key, value| {
                let is_idle = scenario.idle.is_some_and(|idle| time - value.last_use > idle);
                let is_dead = is_idle || value.deadline.is_some_and(|deadline| time > deadline);
                steps.extend(is_dead.then_some(Step::Dies(key)));
                !is_dead
            });
            let old = alive.get(&key).copied();
            let deadline = |lifetime| match lifetime {
                Lifetime::Nanoseconds(length) => Some(time + length),
                Lifetime::Unchanged => old.and_then(|old| old.deadline),
                _ => None,
            };
            let holds = |condition, is_present: bool, new: Option<i64>| {
                let old = old.and_then(|old| old.deadline);
                let [old_end, new_end] = [old, new].map(|deadline| deadline.unwrap_or(i64::MAX));
                match condition {
                    Condition::Always => true,
                    Condition::IfAbsent => !is_present,
                    Condition::IfPresent => is_present,
                    Condition::IfEndless => old.is_none(),
                    Condition::IfExpiring => old.is_some(),
                    Condition::IfLater => new_end > old_end,
                    Condition::IfEarlier => new_end < old_end,
                    _ => old.is_some() && new_end < old_end,
                }
            };
            let kept = |lifetime| deadline(lifetime).filter(|_| scenario.from_trace);
            let mut deletes = false;
            match line.deed {
                Deed::Read(_) if old.is_some() => {
                    alive.get_mut(&key).unwrap().last_use = time;
                    steps.push(Step::Read { key, time });
                }
                Deed::Read(named) => {
                    let deadline = (scenario.from_trace && named > 0).then_some(time + named);
                    if scenario.writes == Writes::Store && has_stores && written.contains(&key) && deadline.is_none() {
                        steps.push(Step::DeadRead { key });
                    } else {
                        alive.insert(key, Value { deadline, last_use: time, was_stored: false });
                        steps.push(Step::Read { key, time });
                    }
                }
                Deed::Write(Action::Store(lifetime, condition)) if scenario.writes == Writes::Store => {
                    if holds(condition, old.is_some_and(|old| old.was_stored), deadline(lifetime)) {
                        deletes = lifetime == Lifetime::Nanoseconds(0);
                        if !deletes {
                            alive.insert(key, Value { deadline: kept(lifetime), last_use: time, was_stored: true });
                            written.insert(key);
                            steps.push(Step::Store { key, time });
                        }
                    }
                }
                Deed::Write(Action::Expire(lifetime, condition)) => {
                    if old.is_some() && holds(condition, true, deadline(lifetime)) {
                        deletes = lifetime == Lifetime::Nanoseconds(0);
                        alive.get_mut(&key).unwrap().deadline = kept(lifetime);
                    }
                }
                Deed::Write(_) => deletes = true,
            }
            if deletes {
                written.insert(key);
                steps.extend(alive.remove(&key).map(|_| Step::Dies(key)));
            }
        }
        Self { steps, initial: scenario.initial.clone(), start, ttl: scenario.ttl }
    }

    fn deadline(&self, now: i64) -> i64 {
        self.ttl.map_or(i64::MAX, |ttl| now + ttl)
    }

    /// Each read's key, and whether it misses, in a queue that a hit does (LRU) or does not (FIFO) move a key up.
    pub fn queue(&self, room: Room, moves_up: bool) -> Vec<(u32, bool)> {
        let mut cache: Vec<(u32, i64)> = self.initial.iter().map(|&key| (key, self.deadline(self.start))).collect();
        let mut reads = Vec::new();
        for &step in &self.steps {
            let (key, time) = match step {
                Step::Read { key, time } | Step::Store { key, time } => (key, time),
                Step::DeadRead { key } => {
                    reads.push((key, true));
                    continue;
                }
                Step::Dies(key) => {
                    cache.retain(|&(resident, _)| resident != key);
                    continue;
                }
            };
            cache.retain(|&(_, deadline)| deadline >= time);
            let place = cache.iter().position(|&(resident, _)| resident == key);
            match (step, place) {
                (Step::Store { .. }, Some(at)) => cache[at].1 = self.deadline(time),
                (Step::Store { .. }, None) => {}
                _ => reads.push((key, place.is_none())),
            }
            if let Some(at) = place {
                cache[at..].rotate_left(usize::from(moves_up));
            } else if room.weight(key) <= room.room {
                cache.push((key, self.deadline(time)));
                while room.set_is_overfull(cache.iter().map(|&(key, _)| key), key) {
                    cache.remove(cache.iter().position(|(other, _)| other % room.sets == key % room.sets).unwrap());
                }
            }
        }
        reads
    }

    /// The least total `cost` of the reads that miss, from number `first_counted` on, over all possible schedules.
    pub fn least_cost(&self, room: Room, bypass: bool, first_counted: usize, cost: impl Fn(u32) -> u64) -> u64 {
        let at_start: Vec<(u32, i64)> = self.initial.iter().map(|&key| (key, self.deadline(self.start))).collect();
        let (mut caches, mut reads) = (BTreeMap::from([(at_start, 0)]), 0);
        for &step in &self.steps {
            let price = |key| if reads >= first_counted { cost(key) } else { 0 };
            let mut next: BTreeMap<Vec<(u32, i64)>, u64> = BTreeMap::new();
            let mut reach = |mut cache: Vec<(u32, i64)>, paid: u64| {
                cache.sort_unstable();
                let least = next.entry(cache).or_insert(paid);
                *least = paid.min(*least);
            };
            for (cache, paid) in caches {
                // Anything may have been evicted since the step before.
                for kept in 0..1u32 << cache.len() {
                    let mut cache: Vec<_> =
                        (0..cache.len()).filter(|at| kept >> at & 1 == 1).map(|at| cache[at]).collect();
                    match step {
                        Step::DeadRead { key } => reach(cache, paid + price(key)),
                        Step::Dies(key) => reach(cache.into_iter().filter(|&(other, _)| other != key).collect(), paid),
                        Step::Read { key, time } | Step::Store { key, time } => {
                            cache.retain(|&(_, deadline)| deadline >= time);
                            let is_read = matches!(step, Step::Read { .. });
                            if is_read && cache.iter().any(|&(other, _)| other == key) {
                                reach(cache, paid);
                                continue;
                            }
                            let paid = paid + if is_read { price(key) } else { 0 };
                            cache.retain(|&(other, _)| other != key);
                            if bypass {
                                reach(cache.clone(), paid);
                            }
                            cache.push((key, self.deadline(time)));
                            if !room.set_is_overfull(cache.iter().map(|&(key, _)| key), key) {
                                reach(cache, paid);
                            }
                        }
                    }
                }
            }
            caches = next;
            reads += usize::from(matches!(step, Step::Read { .. } | Step::DeadRead { .. }));
        }
        caches.into_values().min().unwrap()
    }
}
