//! Keeps W-TinyLFU's sketch up to date. Every request counts in it, but most are for keys whose counts are at the
//! ceiling already, and those are passed over.

use crate::Key;
use crate::memory::{self, set_bits};
use crate::policy::Context;
use crate::policy::parts::{Cells, Fill, Popularity, Sketch};

const RING: usize = 128;

/// About how many words of bits stay in the processor's caches.
const CACHED_WORDS: usize = 1 << 16;

/// Requests counted between the prefetch of a key's counters and their use.
const LOOKAHEAD: usize = 12;

pub(super) struct Counter<'a> {
    keys: &'a [Key],
    popularity: Popularity,
    /// A bit for each key whose counts are known to be at the ceiling.
    saturated: Vec<u32>,
    has_saturated: bool,
    /// The requests before this one have been counted.
    counted: usize,
    /// The requests of the present block that may raise a count, or `None` if each is counted plainly.
    due: Option<u64>,
    due_next: Option<u64>,
    /// The counters of the requests that are due in these two blocks, as a ring, and how many were added and taken.
    cells: [Cells; RING],
    added: usize,
    taken: usize,
}

impl<'a> Counter<'a> {
    pub(super) fn new(keys: &'a [Key], context: &Context) -> Self {
        Self {
            keys,
            popularity: Popularity::new(context),
            saturated: vec![0; context.key_count().div_ceil(32)],
            has_saturated: false,
            counted: 0,
            due: None,
            due_next: None,
            cells: [Cells::default(); RING],
            added: 0,
            taken: 0,
        }
    }

    #[inline(always)]
    pub(super) fn sketch(&self) -> &Sketch {
        &self.popularity.sketch
    }

    /// Counts all earlier requests. It plans for the block after this one, so that the counters are loaded in time.
    #[inline(always)]
    pub(super) fn begin_block(&mut self, block: usize) {
        self.count_until(64 * block);
        // A halving must come at its exact time.
        self.due = self.due_next.filter(|_| self.sketch().additions_left() > 64);
        self.taken = self.added - self.due.map_or(0, u64::count_ones) as usize;
        self.due_next = self.plan(block + 1);
    }

    #[inline(always)]
    fn plan(&mut self, block: usize) -> Option<u64> {
        let (keys, sketch) = (self.keys.get(64 * block..)?.first_chunk::<64>()?, &self.popularity.sketch);
        if sketch.period() < self.saturated.len() as u64 / 8 {
            // Halvings are so frequent that clearing the bits would cost more than they save.
            return None;
        }
        (0..64).step_by(16).for_each(|at| memory::prefetch(keys, 512 + at));
        if self.saturated.len() > CACHED_WORDS {
            let coming = self.keys.get(64 * (block + 1)..64 * (block + 2)).unwrap_or_default();
            coming.iter().for_each(|&key| memory::prefetch_far(&self.saturated, key as usize / 32));
        }
        let (saturated, mut skipped) = (&self.saturated[..], 0u64);
        for &key in keys {
            skipped = skipped >> 1 | u64::from(saturated[key as usize / 32] >> (key % 32)) << 63;
        }
        for index in set_bits(!skipped) {
            self.cells[self.added % RING] = sketch.cells(keys[index % 64]);
            self.added += 1;
        }
        self.has_saturated = true;
        Some(!skipped)
    }

    /// Counts the requests up to `now`, which missed and is not larger than the cache.
    #[inline(always)]
    pub(super) fn count_miss(&mut self, now: usize, weight: u64, fill: Fill) {
        if let Some(residents) = self.popularity.new_size(weight, fill) {
            self.count_until(now);
            self.popularity.size_for(residents);
            self.forget_saturation();
        }
        self.count_until(now + 1);
    }

    /// Leaves out a request that the policy never sees.
    #[cold]
    pub(super) fn leave_out(&mut self, now: usize) {
        self.count_until(now);
        self.counted = now + 1;
        if let Some(due) = &mut self.due {
            self.taken += (*due >> (now % 64) & 1) as usize;
            *due &= !(1 << (now % 64));
        }
    }

    /// Counts the requests before `end`, which is in the present block or just after it.
    #[inline(always)]
    fn count_until(&mut self, end: usize) {
        let Some(due) = &mut self.due else { return self.count_plainly_until(end) };
        let (start, sketch) = (self.counted / 64 * 64, &mut self.popularity.sketch);
        let now_due = *due & !u64::MAX.unbounded_shl((end - start) as u32);
        *due ^= now_due;
        let is_large = sketch.is_large();
        for index in set_bits(now_due) {
            if is_large {
                sketch.prefetch_far(self.cells[(self.taken + LOOKAHEAD) % RING]);
            }
            let (key, has_risen) = (self.keys[start + index], sketch.increment(self.cells[self.taken % RING]));
            self.taken += 1;
            self.saturated[key as usize / 32] |= u32::from(!has_risen) << (key % 32);
        }
        sketch.advance_period((end - self.counted) as u64);
        self.counted = end;
    }

    #[inline(never)]
    fn count_plainly_until(&mut self, end: usize) {
        for &key in &self.keys[self.counted..end] {
            if self.popularity.sketch.add(key) {
                self.forget_saturation();
            }
        }
        self.counted = end;
    }

    fn forget_saturation(&mut self) {
        (self.due, self.due_next) = (None, None);
        if std::mem::take(&mut self.has_saturated) {
            self.saturated.fill(0);
        }
    }
}
