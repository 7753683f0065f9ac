//! LIRS. The LIR keys are ordered by last request, and so are the HIR keys on the stack.

use super::findings::{ABSENT, Findings};
use super::marks::Marks;
use super::queues::Members::Unmarked;
use super::queues::{Line, Tail};
use super::{Entry, Replay, Requests};
use crate::Misses;
use crate::memory::set_bits;
use crate::policy::Context;
use crate::policy::builtin::default_lir_limit;

/// What else a request can find: its key HIR, if it is resident; its key off the stack, if it is not LIR.
const HIR: usize = 1;
const OFF_STACK: usize = 2;

/// What a request did: not make its key LIR.
const NOT_LIR: usize = 0;

pub(super) struct Lirs<'a> {
    requests: Requests<'a>,
    found: Findings<3>,
    joined: Marks<2>,
    lir: Tail,
    lir_weight: u64,
    lir_limit: u64,
    resident_hir: Line,
    free: u64,
    /// The HIR keys last requested before this position have left the stack.
    pruned: usize,
    /// The next use of the key that was last served as HIR, and the position at which that would be a repeat.
    latest: (u32, usize),
}

impl<'a> Lirs<'a> {
    pub(super) fn new(requests: Requests<'a>, first_requests: &Misses, context: &Context) -> Self {
        Self {
            requests,
            found: Findings::at_first_requests(first_requests, &[ABSENT, OFF_STACK]),
            joined: Marks::none(requests.keys.len()),
            lir: Tail::default(),
            lir_weight: 0,
            lir_limit: default_lir_limit(context),
            resident_hir: Line::default(),
            free: requests.capacity,
            pruned: 0,
            latest: (0, usize::MAX),
        }
    }

    /// Whether the key requested now, which is not LIR, was last requested after the oldest LIR key was.
    #[inline(always)]
    fn is_on_stack(&mut self, now: usize) -> bool {
        if self.lir_weight == 0 {
            return false;
        }
        let bottom = self.lir.oldest(&self.requests, Unmarked(&self.joined, NOT_LIR), now);
        while self.pruned < bottom {
            let (block, end) = (self.pruned / 64, bottom.min(self.pruned / 64 * 64 + 64));
            let passed = u64::MAX << (self.pruned % 64) & u64::MAX >> (64 * block + 64 - end);
            for bit in set_bits(self.joined.block(block)[NOT_LIR] & passed) {
                self.found.set(OFF_STACK, self.requests.next_uses[64 * block + bit]);
            }
            self.pruned = end;
        }
        !self.found.has(OFF_STACK, now)
    }

    #[inline(always)]
    fn pop_lir(&mut self, now: usize) -> Entry {
        let oldest = self.lir.pop(&self.requests, Unmarked(&self.joined, NOT_LIR), now);
        self.lir_weight -= u64::from(oldest.weight);
        self.found.set(OFF_STACK, oldest.next);
        oldest
    }

    #[inline(always)]
    fn push_hir(&mut self, entry: Entry, now: usize) {
        self.resident_hir.push(Entry { key: 0, ..entry }, now);
        self.found.set(HIR, entry.next);
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64, now: usize) {
        while weight > self.free {
            let victim = match self.resident_hir.oldest(now) {
                Some(oldest) => {
                    self.resident_hir.pass();
                    oldest
                }
                None => self.pop_lir(now),
            };
            self.found.set(ABSENT, victim.next);
            self.free += u64::from(victim.weight);
        }
        self.free -= weight;
    }
}

impl Replay for Lirs<'_> {
    #[inline(always)]
    fn begin_block(&mut self, block: usize) {
        self.found.begin_block(block);
    }

    #[inline(always)]
    fn due(&self, block: usize) -> u64 {
        self.found.block(block)[ABSENT] | self.found.block(block)[HIR]
    }

    #[inline(always)]
    fn serve(&mut self, now: usize) {
        let request = self.requests.at(now);
        let weight = u64::from(request.weight);
        if weight > self.requests.capacity {
            self.joined.set(NOT_LIR, now as u32);
            self.latest.1 = self.latest.1.wrapping_add(usize::from(self.latest.1 == now));
            return self.found.set(ABSENT, request.next);
        }
        let is_repeat = std::mem::replace(&mut self.latest, (request.next, now + 1)) == (now as u32, now);
        let becomes_lir = if self.found.has(ABSENT, now) {
            self.make_room(weight, now);
            self.lir_weight + weight <= self.lir_limit || self.is_on_stack(now)
        } else if is_repeat {
            // An immediate repeat is one use, so the key stays where it is: last in line, and on the stack or off it.
            if self.found.has(OFF_STACK, now) {
                self.found.set(OFF_STACK, request.next);
            }
            false
        } else {
            self.is_on_stack(now)
        };
        if !becomes_lir {
            self.joined.set(NOT_LIR, now as u32);
            return self.push_hir(request, now);
        }
        self.lir_weight += weight;
        while self.lir_weight > self.lir_limit {
            let demoted = self.pop_lir(now);
            self.push_hir(demoted, now);
        }
    }

    fn into_misses(self) -> Misses {
        self.found.into_misses(self.requests.keys.len())
    }
}
