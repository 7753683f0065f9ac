//! ARC. Each side's ghosts are its evicted keys in the same order, so a second pointer trails the first.

use super::findings::{ABSENT, Findings};
use super::marks::Marks;
use super::queues::Members::{self, Marked, Unmarked};
use super::queues::Tail;
use super::{Replay, Requests};
use crate::Misses;

/// What else a request can find: not even a ghost of its key; the key or its ghost on the recent side.
const UNKNOWN: usize = 1;
const ON_RECENT_SIDE: usize = 2;

/// What a request did: put its key on the recent side; not put it on the frequent one.
const JOINED_RECENT: usize = 0;
const NOT_FREQUENT: usize = 1;

/// The keys seen once, or those seen again.
#[derive(Default)]
struct Side {
    residents: Tail,
    ghosts: Tail,
    resident_weight: u64,
    ghost_weight: u64,
}

pub(super) struct Arc<'a> {
    requests: Requests<'a>,
    found: Findings<3>,
    joined: Marks<2>,
    recent: Side,
    frequent: Side,
    /// The weight that the recent side's residents should have.
    target: f64,
}

impl Side {
    /// Makes a ghost of the oldest resident.
    #[inline(always)]
    fn evict(&mut self, requests: &Requests, members: Members, now: usize, found: &mut Findings<3>) {
        let victim = self.residents.pop(requests, members, now);
        found.set(ABSENT, victim.next);
        self.resident_weight -= u64::from(victim.weight);
        self.ghost_weight += u64::from(victim.weight);
    }

    #[inline(always)]
    fn forget_ghost(&mut self, requests: &Requests, members: Members, now: usize, found: &mut Findings<3>) {
        let ghost = self.ghosts.pop(requests, members, now);
        found.set(UNKNOWN, ghost.next);
        self.ghost_weight -= u64::from(ghost.weight);
    }

    #[inline(always)]
    fn weight(&self) -> u64 {
        self.resident_weight + self.ghost_weight
    }
}

impl<'a> Arc<'a> {
    pub(super) fn new(requests: Requests<'a>, first_requests: &Misses) -> Self {
        Self {
            requests,
            found: Findings::at_first_requests(first_requests, &[ABSENT, UNKNOWN]),
            joined: Marks::none(requests.keys.len()),
            recent: Side::default(),
            frequent: Side::default(),
            target: 0.0,
        }
    }

    #[inline(always)]
    fn lacks_room(&self, weight: u64) -> bool {
        self.recent.resident_weight + self.frequent.resident_weight + weight > self.requests.capacity
    }

    #[inline(always)]
    fn load_unknown(&mut self, weight: u64, now: usize) {
        let capacity = self.requests.capacity;
        while self.lacks_room(weight) {
            let (requests, recent_members) = (&self.requests, Marked(&self.joined, JOINED_RECENT));
            if self.recent.weight() + weight > capacity {
                let has_ghosts = self.recent.ghost_weight > 0;
                if !has_ghosts {
                    self.recent.evict(requests, recent_members, now, &mut self.found);
                }
                self.recent.forget_ghost(requests, recent_members, now, &mut self.found);
                if !has_ghosts {
                    continue;
                }
            } else if (self.recent.weight() + self.frequent.weight()) / 2 >= capacity && self.frequent.ghost_weight > 0
            {
                self.frequent.forget_ghost(requests, Unmarked(&self.joined, NOT_FREQUENT), now, &mut self.found);
            }
            self.evict(false, now);
        }
        self.recent.resident_weight += weight;
    }

    #[inline(always)]
    fn load_ghost(&mut self, weight: u64, was_recent: bool, now: usize) {
        let (recent, frequent) = (as_float(self.recent.ghost_weight), as_float(self.frequent.ghost_weight));
        let step = if was_recent {
            self.recent.ghost_weight -= weight;
            (frequent / recent).max(1.0)
        } else {
            self.frequent.ghost_weight -= weight;
            -(recent / frequent).max(1.0)
        };
        self.target = (self.target + step).max(0.0).min(self.requests.capacity as f64);
        while self.lacks_room(weight) {
            self.evict(!was_recent, now);
        }
        self.frequent.resident_weight += weight;
    }

    #[inline(always)]
    fn evict(&mut self, recent_side_loses_ties: bool, now: usize) {
        let recent = as_float(self.recent.resident_weight);
        let is_over_target = recent > self.target || (recent == self.target && recent_side_loses_ties);
        if self.frequent.resident_weight == 0 || (self.recent.resident_weight > 0 && is_over_target) {
            self.recent.evict(&self.requests, Marked(&self.joined, JOINED_RECENT), now, &mut self.found);
        } else {
            self.frequent.evict(&self.requests, Unmarked(&self.joined, NOT_FREQUENT), now, &mut self.found);
        }
    }
}

/// Weights are below 2^62, and a signed number converts in one instruction.
#[inline(always)]
fn as_float(weight: u64) -> f64 {
    weight as i64 as f64
}

impl Replay for Arc<'_> {
    #[inline(always)]
    fn begin_block(&mut self, block: usize) {
        self.found.begin_block(block);
    }

    #[inline(always)]
    fn due(&self, block: usize) -> u64 {
        self.found.block(block)[ABSENT] | self.found.block(block)[ON_RECENT_SIDE]
    }

    #[inline(always)]
    fn serve(&mut self, now: usize) {
        let request = self.requests.at(now);
        let weight = u64::from(request.weight);
        if self.found.has(UNKNOWN, now) {
            self.joined.set(NOT_FREQUENT, now as u32);
            if weight > self.requests.capacity {
                self.found.set(ABSENT, request.next);
                return self.found.set(UNKNOWN, request.next);
            }
            self.load_unknown(weight, now);
            self.joined.set(JOINED_RECENT, now as u32);
            self.found.set(ON_RECENT_SIDE, request.next);
        } else if self.found.has(ABSENT, now) {
            self.load_ghost(weight, self.found.has(ON_RECENT_SIDE, now), now);
        } else {
            self.recent.resident_weight -= weight;
            self.frequent.resident_weight += weight;
        }
    }

    fn into_misses(self) -> Misses {
        self.found.into_misses(self.requests.keys.len())
    }
}
