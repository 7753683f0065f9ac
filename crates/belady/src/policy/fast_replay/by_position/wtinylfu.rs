//! W-TinyLFU. The window and the protected list are ordered by last request, and probation is a plain line.

use super::counter::Counter;
use super::findings::{ABSENT, Findings};
use super::marks::Marks;
use super::queues::Members::{Marked, Unmarked};
use super::queues::{Line, Tail};
use super::{Entry, Replay, Requests};
use crate::Misses;
use crate::policy::Context;
use crate::policy::builtin::default_segment_limits;
use crate::policy::parts::Fill;

/// What a request finds if its key is not absent: the key on probation, or else in the window.
const ON_PROBATION: usize = 1;
const IN_WINDOW: usize = 2;

/// What a request did: put its key in the window; not put it in the protected list.
const JOINED_WINDOW: usize = 0;
const UNPROTECTED: usize = 1;

pub(super) struct WTinyLfu<'a> {
    requests: Requests<'a>,
    found: Findings<3>,
    joined: Marks<2>,
    window: Segment,
    protected: Segment,
    probation: Line,
    fill: Fill,
    counter: Counter<'a>,
}

#[derive(Default)]
struct Segment {
    tail: Tail,
    weight: u64,
    limit: u64,
}

impl<'a> WTinyLfu<'a> {
    pub(super) fn new(requests: Requests<'a>, first_requests: &Misses, context: &Context) -> Self {
        let [window, protected] = default_segment_limits(context).map(|limit| Segment { limit, ..Segment::default() });
        Self {
            requests: Requests { reads_keys: true, ..requests },
            found: Findings::at_first_requests(first_requests, &[ABSENT]),
            joined: Marks::none(requests.keys.len()),
            window,
            protected,
            probation: Line::default(),
            fill: Fill { capacity: requests.capacity, used: 0, objects: 0 },
            counter: Counter::new(requests.keys, context),
        }
    }

    #[inline(always)]
    fn miss(&mut self, missed: Entry, now: usize) {
        let weight = u64::from(missed.weight);
        self.joined.set(UNPROTECTED, now as u32);
        if weight > self.fill.capacity {
            self.counter.leave_out(now);
            return self.found.set(ABSENT, missed.next);
        }
        self.counter.count_miss(now, weight, self.fill);
        while weight > self.fill.capacity - self.fill.used {
            let Some(victim) = self.evict(missed, now) else { return self.found.set(ABSENT, missed.next) };
            self.found.set(ABSENT, victim.next);
            self.fill.used -= u64::from(victim.weight);
            self.fill.objects -= 1;
        }
        self.fill.used += weight;
        self.fill.objects += 1;
        self.window.weight += weight;
        self.join_window(missed, now);
        while self.window.weight > self.window.limit {
            let oldest = self.window.tail.pop(&self.requests, Marked(&self.joined, JOINED_WINDOW), now);
            self.window.weight -= u64::from(oldest.weight);
            self.put_on_probation(oldest, now);
        }
    }

    /// Takes out the loser of the contest for the main cache; `None` if that is the missed key.
    #[inline(always)]
    fn evict(&mut self, missed: Entry, now: usize) -> Option<Entry> {
        let on_probation = self.probation.oldest(now);
        let defender = match on_probation {
            None if self.protected.weight > 0 => Some(self.requests.at(self.protected.tail.oldest(
                &self.requests,
                Unmarked(&self.joined, UNPROTECTED),
                now,
            ))),
            found => found,
        };
        let sketch = self.counter.sketch();
        if self.window.weight + u64::from(missed.weight) > self.window.limit {
            // A small sketch still has the candidate's counters in the processor's cache from its request.
            if sketch.is_large() {
                self.window.tail.coming(&self.requests).for_each(|key| sketch.prefetch_far(sketch.cells(key)));
            }
            let candidate = match self.window.weight {
                0 => missed,
                _ => {
                    self.requests.at(self.window.tail.oldest(&self.requests, Marked(&self.joined, JOINED_WINDOW), now))
                }
            };
            if defender.is_none_or(|defender| !sketch.exceeds(candidate.key, sketch.estimate(defender.key))) {
                self.window.weight = self.window.weight.checked_sub(candidate.weight.into())?;
                self.window.tail.pass();
                return Some(candidate);
            }
        }
        let defender = defender?;
        if on_probation.is_some() {
            self.probation.pass();
            if let Some(coming) = self.probation.coming() {
                sketch.prefetch(coming.key);
            }
        } else {
            self.protected.tail.pass();
            self.protected.weight -= u64::from(defender.weight);
        }
        Some(defender)
    }

    #[inline(always)]
    fn join_window(&mut self, request: Entry, now: usize) {
        self.joined.set(JOINED_WINDOW, now as u32);
        self.found.set(IN_WINDOW, request.next);
    }

    #[inline(always)]
    fn put_on_probation(&mut self, entry: Entry, now: usize) {
        self.probation.push(entry, now);
        self.found.set(ON_PROBATION, entry.next);
    }

    #[inline(always)]
    fn protect(&mut self, request: Entry, now: usize) {
        self.protected.weight += u64::from(request.weight);
        while self.protected.weight > self.protected.limit {
            let oldest = self.protected.tail.pop(&self.requests, Unmarked(&self.joined, UNPROTECTED), now);
            self.protected.weight -= u64::from(oldest.weight);
            self.put_on_probation(oldest, now);
        }
    }
}

impl Replay for WTinyLfu<'_> {
    #[inline(always)]
    fn begin_block(&mut self, block: usize) {
        self.counter.begin_block(block);
        self.found.begin_block(block);
    }

    #[inline(always)]
    fn due(&self, block: usize) -> u64 {
        self.found.block(block)[ABSENT] | self.found.block(block)[ON_PROBATION] | self.found.block(block)[IN_WINDOW]
    }

    #[inline(always)]
    fn serve(&mut self, now: usize) {
        let request = self.requests.at(now);
        if self.found.has(ABSENT, now) {
            self.miss(request, now);
        } else if self.found.has(ON_PROBATION, now) {
            self.protect(request, now);
        } else {
            self.joined.set(UNPROTECTED, now as u32);
            self.join_window(request, now);
        }
    }

    fn into_misses(self) -> Misses {
        self.found.into_misses(self.requests.keys.len())
    }
}
