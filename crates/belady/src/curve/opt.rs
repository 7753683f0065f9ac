//! OPT's distances, without lookahead. docs/curve.md explains the method and why it is right.
//!
//! The state is a list of runs, top first, each a set of times. Every such time has a slot, in time
//! order, labelled with its run; higher labels are nearer the top. Slots and labels are renumbered
//! when the slots run out, so no absolute time is ever kept.

use super::histogram::Histogram;
use super::label_tree::LabelTree;
use super::lanes::{self, Job, Label, Lanes, NARROW_LIMIT, Portable};
use super::reach::{COLD, REPEAT, Reach};
use super::runs::Runs;
use super::{Curve, MIN_SPARE_SLOTS};
use crate::Key;

/// About how many filled slots, with the empty ones among them, stay in the processor's caches.
const CACHED_SLOTS: usize = 1 << 20;

/// In a tree with more than that, how many of the newest slots are taken to be in the caches.
const NEAR_SLOTS: usize = 1 << 14;

/// The requests that go through each step together, at most.
const BATCH: usize = 1 << 12;

/// Requests between a prefetch and its use.
const LOOKAHEAD: usize = 6;

/// Gives each request's OPT distance, in memory proportional to the distinct keys.
#[derive(Debug, Clone)]
pub struct OptProfiler {
    stack: Stack,
    slots: Slots,
}

/// Narrow labels are faster, and do for any trace that makes no more than some thousands of runs.
#[derive(Debug, Clone)]
enum Slots {
    Narrow(LabelTree<u16>),
    Wide(LabelTree<u32>),
}

/// All but the slots.
#[derive(Debug, Clone)]
struct Stack {
    bypass: bool,
    reach: Reach,
    runs: Runs,
    /// The labels and the slots that there were when labels were last renamed. Newer labels are only in newer slots.
    old_labels: usize,
    old_slots: usize,
    min_spare_slots: usize,
    /// Once there are too many slots for the processor's caches, how many of the newest are taken to be in them.
    near_slots: Option<usize>,
    /// Narrow labels stay below this. Tests use fewer, to run out of them often.
    narrow_limit: usize,
    histogram: Histogram,
}

impl OptProfiler {
    /// `bypass` lets OPT decline to load a missed key.
    pub fn new(bypass: bool) -> Self {
        let stack = Stack {
            bypass,
            reach: Reach::new(bypass),
            runs: Runs::new(),
            old_labels: 1,
            old_slots: 0,
            min_spare_slots: MIN_SPARE_SLOTS,
            near_slots: None,
            narrow_limit: NARROW_LIMIT,
            histogram: Histogram::default(),
        };
        Self { stack, slots: Slots::Narrow(LabelTree::default()) }
    }

    /// Serves a request, and returns the smallest size at which it hits; `None` for a key's first.
    ///
    /// # Panics
    /// If `key` is not below [`MAX_KEYS`](super::MAX_KEYS).
    pub fn push(&mut self, key: Key) -> Option<u64> {
        let mut distance = [0];
        self.serve(&[key], &mut distance);
        unless_cold(distance[0])
    }

    /// As [`push`](Self::push) for each key, but faster.
    pub fn push_all(&mut self, keys: &[Key]) {
        self.push_each(keys, |_| {});
    }

    /// As [`push_all`](Self::push_all), and it hands `visit` each request's distance in turn.
    pub fn push_each(&mut self, keys: &[Key], mut visit: impl FnMut(Option<u64>)) {
        let mut distances = vec![0; keys.len().min(BATCH)];
        for keys in keys.chunks(BATCH) {
            let distances = &mut distances[..keys.len()];
            self.serve(keys, distances);
            distances.iter().for_each(|&distance| visit(unless_cold(distance)));
        }
    }

    /// Leaves the requests so far out of the curve.
    pub fn end_warmup(&mut self) {
        self.stack.histogram = Histogram::default();
    }

    /// The misses so far, at every size.
    pub fn curve(&self) -> Curve {
        self.stack.histogram.curve()
    }

    fn serve(&mut self, keys: &[Key], distances: &mut [u32]) {
        lanes::dispatch(Serve { profiler: self, keys, distances });
    }
}

fn unless_cold(distance: u32) -> Option<u64> {
    (distance > 0).then_some(distance.into())
}

impl Stack {
    /// Gives each key its distance, or 0. Returns how many it served, which is all unless the labels below `limit`
    /// no longer do.
    #[inline(always)]
    fn serve<L: Label>(
        &mut self,
        slots: &mut LabelTree<L>,
        lanes: impl Lanes<L>,
        limit: usize,
        keys: &[Key],
        distances: &mut [u32],
    ) -> usize {
        let mut served = 0;
        while served < keys.len() {
            let is_short_of_labels = limit - self.runs.labels() <= limit / 8;
            if (slots.room() == 0 || is_short_of_labels) && !self.make_room(slots, lanes, limit) {
                break;
            }
            // A request takes at most one slot and one label.
            let end = keys.len().min(served + slots.room().min(limit - self.runs.labels()));
            let requests = &mut distances[served..end];
            self.reach.look_up(&keys[served..end], slots.len(), requests);
            // Compiled twice, so that a small tree does not pay for the checks that a large one needs.
            match self.near_slots {
                Some(near_slots) => self.walk(slots, lanes, requests, Some(near_slots)),
                None => self.walk(slots, lanes, requests, None),
            }
            requests.iter().for_each(|&distance| self.histogram.add(distance, 1));
            served = end;
        }
        served
    }

    /// Replaces each request's reach by its distance.
    #[inline(always)]
    fn walk<L: Label>(
        &mut self,
        slots: &mut LabelTree<L>,
        lanes: impl Lanes<L>,
        requests: &mut [u32],
        near_slots: Option<usize>,
    ) {
        let least_distance = if self.bypass { 1 } else { 2 };
        for index in 0..requests.len() {
            if let Some(&coming) = requests.get(index + LOOKAHEAD) {
                slots.prefetch(if coming == REPEAT { 0 } else { coming as usize }, near_slots);
            }
            requests[index] = match requests[index] {
                COLD => 0,
                REPEAT => 1,
                reach => {
                    let found = slots.shift_left_of(lanes, reach as usize - 1, near_slots).into();
                    let depth = self.runs.depth(found);
                    slots.push(lanes, L::new(self.runs.move_one_up_from(found)));
                    depth + least_distance
                }
            };
        }
    }

    /// Frees slots or labels, and returns whether enough of the labels below `limit` are free.
    #[inline(always)]
    fn make_room<L: Label>(&mut self, slots: &mut LabelTree<L>, lanes: impl Lanes<L>, limit: usize) -> bool {
        let renames_all = slots.room() == 0 || self.old_labels > limit / 2;
        if renames_all {
            self.renumber(slots, lanes);
        } else {
            slots.rename_from(lanes, self.old_slots, &self.runs.renumber_from(self.old_labels));
        }
        (self.old_labels, self.old_slots) = (self.runs.labels(), slots.len());
        self.old_labels < if renames_all { limit / 4 } else { limit }
    }

    /// Drops the empty slots and runs. It leaves room in proportion to its own cost.
    #[inline(always)]
    fn renumber<L: Label>(&mut self, slots: &mut LabelTree<L>, lanes: impl Lanes<L>) {
        // The fewer the empty slots, the fewer blocks a walk enters.
        let spare = (self.reach.keys() / 2).max(self.min_spare_slots);
        // A key has at most one live slot. With space reserved for all, only new keys make the tree move.
        slots.reserve(self.reach.keys() + spare);
        let moves = slots.compact(lanes, &self.runs.renumber_from(1), spare);
        if slots.len() > CACHED_SLOTS {
            self.near_slots = Some(NEAR_SLOTS);
        }
        self.reach.renumber(&moves);
    }

    #[inline(never)]
    fn serve_wide(&mut self, slots: &mut LabelTree<u32>, keys: &[Key], distances: &mut [u32]) {
        // There are fewer runs than keys, so these labels never run out.
        self.serve(slots, Portable, usize::MAX, keys, distances);
    }
}

struct Serve<'a> {
    profiler: &'a mut OptProfiler,
    keys: &'a [Key],
    distances: &'a mut [u32],
}

impl Job for Serve<'_> {
    type Output = ();

    #[inline(always)]
    fn run(self, lanes: impl Lanes<u16>) {
        let Self { profiler: OptProfiler { stack, slots }, keys, distances } = self;
        match slots {
            Slots::Wide(wide) => stack.serve_wide(wide, keys, distances),
            Slots::Narrow(narrow) => {
                let served = stack.serve(narrow, lanes, stack.narrow_limit, keys, distances);
                if served < keys.len() {
                    let mut wide = narrow.widened();
                    stack.serve_wide(&mut wide, &keys[served..], &mut distances[served..]);
                    *slots = Slots::Wide(wide);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workload;

    fn profiler(bypass: bool, min_spare_slots: usize, narrow_limit: usize) -> OptProfiler {
        let OptProfiler { stack, slots } = OptProfiler::new(bypass);
        OptProfiler { stack: Stack { min_spare_slots, narrow_limit, ..stack }, slots }
    }

    fn in_batches(profiler: &mut OptProfiler, keys: &[Key], batch: usize) -> Vec<Option<u64>> {
        let mut distances = Vec::new();
        keys.chunks(batch).for_each(|keys| profiler.push_each(keys, |distance| distances.push(distance)));
        distances
    }

    #[test]
    fn vector_and_portable_paths_agree_however_often_slots_and_labels_are_renumbered() {
        for (bypass, keys, alpha) in [(false, 5, 0.0), (true, 40, 0.5), (false, 700, 0.9), (true, 6000, 0.2)] {
            let trace: Vec<_> = workload::zipf(keys, alpha, keys).unwrap().take(40_000).map(|key| key as Key).collect();
            let mut native = profiler(bypass, 1 << 20, NARROW_LIMIT);
            let expected: Vec<_> = trace.iter().map(|&key| native.push(key)).collect();

            let (mut portable, mut distances) = (profiler(bypass, 1, NARROW_LIMIT), vec![0; trace.len()]);
            Serve { profiler: &mut portable, keys: &trace, distances: &mut distances }.run(Portable);
            assert!(distances.into_iter().map(unless_cold).eq(expected.iter().copied()));

            for (spare, limit, near_slots, batch) in [
                (1 << 14, 16, None, 7),
                (1 << 14, 16, Some(0), 5000),
                (1 << 14, 128, None, 40_000),
                (1 << 14, 512, Some(40), 1),
                (1 << 14, 512, Some(40), 333),
                (1 << 14, NARROW_LIMIT, Some(1000), 40_000),
                (1 << 20, NARROW_LIMIT, Some(1000), 1),
            ] {
                let mut other = profiler(bypass, spare, limit);
                other.stack.near_slots = near_slots;
                assert!(in_batches(&mut other, &trace, batch) == expected, "{keys} keys, {limit} labels, by {batch}");
                assert_eq!(other.curve(), native.curve());
                let is_wide = matches!(other.slots, Slots::Wide(_));
                assert!(if is_wide { limit < 512 } else { limit > 16 || keys < 700 }, "{keys} keys, {limit} labels");
            }
        }
    }

    #[test]
    fn counts_pass_two_to_the_thirty_second_and_the_state_does_not_grow_with_them() {
        let mut profiler = profiler(false, 1, NARROW_LIMIT);
        profiler.stack.histogram.add(3, u32::MAX.into());
        profiler.push_all(&[0, 1, 2].repeat(10_000));
        let curve = profiler.curve();
        assert_eq!(curve.requests(), u64::from(u32::MAX) + 30_000);
        assert_eq!([2, 3].map(|size| curve.misses(size)), [u64::from(u32::MAX) + 15_001, 3]);
        assert!(matches!(profiler.slots, Slots::Narrow(slots) if slots.len() < 100));
        assert!(profiler.stack.runs.labels() < 100);
    }
}
