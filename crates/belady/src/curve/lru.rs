//! LRU's distances: the number of different keys since the last request for this one.
//!
//! Each request takes the next slot and leaves a hole where its key was. The distance is then the
//! slots from the old one on, less the holes among them.

use super::histogram::Histogram;
use super::{Curve, LOOKAHEAD, MIN_SPARE_SLOTS, entry};
use crate::{Key, memory};

const FAN_OUT: usize = 16;

/// Row `child` has a 1 for each earlier sibling, so that a hole is noted by one vector addition.
static EARLIER: [[u32; FAN_OUT]; FAN_OUT] = {
    let mut rows = [[0; FAN_OUT]; FAN_OUT];
    let mut cell = 0;
    while cell < FAN_OUT * FAN_OUT {
        rows[cell / FAN_OUT][cell % FAN_OUT] = (cell % FAN_OUT < cell / FAN_OUT) as u32;
        cell += 1;
    }
    rows
};

/// Gives each request's LRU distance, in memory proportional to the distinct keys.
#[derive(Debug, Clone)]
pub struct LruProfiler {
    /// Each key's slot plus one, or 0.
    places: Vec<u32>,
    holes: Vec<u64>,
    /// For each word of `holes`, and then for each node above: the holes under its later siblings.
    later_holes: Vec<Vec<[u32; FAN_OUT]>>,
    len: u32,
    min_spare_slots: usize,
    histogram: Histogram,
}

impl Default for LruProfiler {
    fn default() -> Self {
        Self::new()
    }
}

impl LruProfiler {
    /// A profiler that has seen nothing.
    pub fn new() -> Self {
        Self {
            places: Vec::new(),
            holes: Vec::new(),
            later_holes: Vec::new(),
            len: 0,
            min_spare_slots: MIN_SPARE_SLOTS,
            histogram: Histogram::default(),
        }
    }

    /// Serves a request, and returns the smallest size at which it hits; `None` for a key's first.
    ///
    /// # Panics
    /// If `key` is not below [`MAX_KEYS`](super::MAX_KEYS).
    #[inline(always)]
    pub fn push(&mut self, key: Key) -> Option<u64> {
        if self.len as usize == self.holes.len() * 64 {
            self.renumber();
        }
        self.len += 1;
        let old_slot = std::mem::replace(entry(&mut self.places, key), self.len).checked_sub(1);
        let distance = old_slot.map(|slot| self.len - 1 - slot - self.make_hole(slot as usize));
        self.histogram.add(distance.unwrap_or(0), 1);
        distance.map(u64::from)
    }

    /// As [`push`](Self::push) for each key, but faster.
    pub fn push_all(&mut self, keys: &[Key]) {
        memory::accelerated(
            #[inline(always)]
            || {
                for (index, &key) in keys.iter().enumerate() {
                    if let Some(&coming) = keys.get(index + LOOKAHEAD) {
                        memory::prefetch(&self.places, coming as usize);
                    }
                    self.push(key);
                }
            },
        );
    }

    /// Leaves the requests so far out of the curve.
    pub fn end_warmup(&mut self) {
        self.histogram = Histogram::default();
    }

    /// The misses so far, at every size.
    pub fn curve(&self) -> Curve {
        self.histogram.curve()
    }

    /// Returns the number of holes after the new one.
    #[inline(always)]
    fn make_hole(&mut self, slot: usize) -> u32 {
        let mut at = slot / 64;
        let mut later = (self.holes[at] >> (slot % 64)).count_ones();
        self.holes[at] |= 1 << (slot % 64);
        for level in &mut self.later_holes {
            let siblings = &mut level[at / FAN_OUT];
            later += siblings[at % FAN_OUT];
            *siblings = std::array::from_fn(|sibling| siblings[sibling] + EARLIER[at % FAN_OUT][sibling]);
            at /= FAN_OUT;
        }
        later
    }

    /// Closes the holes. It leaves room in proportion to its own cost.
    #[cold]
    fn renumber(&mut self) {
        let mut total = 0;
        let running = |word: &u64| {
            total += word.count_ones();
            total - word.count_ones()
        };
        let holes_before: Vec<u32> = self.holes.iter().map(running).collect();
        for place in self.places.iter_mut().filter(|place| **place > 0) {
            let (word, bit) = ((*place - 1) as usize / 64, (*place - 1) % 64);
            *place -= holes_before[word] + (self.holes[word] & ((1 << bit) - 1)).count_ones();
        }
        self.len -= total;
        let mut nodes = (self.len as usize + (self.places.len() * 2).max(self.min_spare_slots)).div_ceil(64);
        self.holes = vec![0; nodes];
        self.later_holes.clear();
        while nodes > 1 {
            nodes = nodes.div_ceil(FAN_OUT);
            self.later_holes.push(vec![[0; FAN_OUT]; nodes]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_depths_in_a_plain_stack_however_often_slots_are_renumbered() {
        for keys in [3, 100, 3000] {
            let (mut profiler, mut stack) = (LruProfiler { min_spare_slots: 1, ..LruProfiler::new() }, Vec::new());
            for key in crate::workload::zipf(keys, 0.7, keys).unwrap().take(30_000).map(|key| key as Key) {
                let depth = stack.iter().rev().position(|&other| other == key).map(|depth| depth + 1);
                stack.retain(|&other| other != key);
                stack.push(key);
                assert_eq!(profiler.push(key), depth.map(|depth| depth as u64));
            }
            assert!(u64::from(profiler.len) < 4 * keys + 256);
        }
    }
}
