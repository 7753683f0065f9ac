//! LRU: every request puts its key in the one queue, unless the object is larger than the cache.

use super::findings::{ABSENT, Findings};
use super::marks::Marks;
use super::queues::Members::Unmarked;
use super::queues::Tail;
use super::{Replay, Requests};
use crate::Misses;

/// What a request did: ask for an object that no room is made for.
const TOO_LARGE: usize = 0;

pub(super) struct Lru<'a> {
    requests: Requests<'a>,
    found: Findings<1>,
    joined: Marks<2>,
    tail: Tail,
    free: u64,
}

impl<'a> Lru<'a> {
    pub(super) fn new(requests: Requests<'a>, first_requests: &Misses) -> Self {
        let (found, joined) =
            (Findings::at_first_requests(first_requests, &[ABSENT]), Marks::none(requests.keys.len()));
        Self { requests, found, joined, tail: Tail::default(), free: requests.capacity }
    }
}

impl Replay for Lru<'_> {
    #[inline(always)]
    fn begin_block(&mut self, block: usize) {
        self.found.begin_block(block);
    }

    #[inline(always)]
    fn due(&self, block: usize) -> u64 {
        self.found.block(block)[ABSENT]
    }

    #[inline(always)]
    fn serve(&mut self, now: usize) {
        let missed = self.requests.at(now);
        let weight = u64::from(missed.weight);
        if weight > self.requests.capacity {
            self.joined.set(TOO_LARGE, now as u32);
            return self.found.set(ABSENT, missed.next);
        }
        while weight > self.free {
            let victim = self.tail.pop(&self.requests, Unmarked(&self.joined, TOO_LARGE), now);
            self.found.set(ABSENT, victim.next);
            self.free += u64::from(victim.weight);
        }
        self.free -= weight;
    }

    fn into_misses(self) -> Misses {
        self.found.into_misses(self.requests.keys.len())
    }
}
