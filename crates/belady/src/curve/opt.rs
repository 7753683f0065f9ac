//! OPT's distances, without lookahead. docs/curve.md explains the method and why it is right.
//!
//! The state is a list of runs, top first, each a set of times. Every such time has a slot, in time
//! order, labelled with its run; higher labels are nearer the top. Slots and labels are renumbered
//! when the slots run out, so no absolute time is ever kept.

use super::histogram::Histogram;
use super::label_tree::LabelTree;
use super::lanes::{self, Job, Label, Lanes, NARROW_LIMIT, Portable};
use super::runs::Runs;
use super::{Curve, LOOKAHEAD, MIN_SPARE_SLOTS, entry};
use crate::{Key, memory};

/// About how many filled slots, with the empty ones among them, stay in the processor's caches.
const CACHED_SLOTS: usize = 1 << 20;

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
    /// For each key seen, one more than the number of slots from which it could have been held.
    reach: Vec<u32>,
    /// Without bypass the latest key is resident at any size, and is held only from the next request on.
    latest: Option<Key>,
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
            reach: Vec::new(),
            latest: None,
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
        Some(lanes::dispatch(Serve(self, &[key])).into()).filter(|&distance| distance > 0)
    }

    /// As [`push`](Self::push) for each key, but faster.
    pub fn push_all(&mut self, keys: &[Key]) {
        lanes::dispatch(Serve(self, keys));
    }

    /// Leaves the requests so far out of the curve.
    pub fn end_warmup(&mut self) {
        self.stack.histogram = Histogram::default();
    }

    /// The misses so far, at every size.
    pub fn curve(&self) -> Curve {
        self.stack.histogram.curve()
    }
}

impl Stack {
    /// Serves the keys and returns the last one's distance, or 0. If the labels below `limit` no longer do,
    /// it gives back the keys that are left.
    #[inline(always)]
    fn serve<'a, L: Label>(
        &mut self,
        slots: &mut LabelTree<L>,
        lanes: impl Lanes<L>,
        limit: usize,
        keys: &'a [Key],
    ) -> Result<u32, &'a [Key]> {
        let mut distance = 0;
        for (index, &key) in keys.iter().enumerate() {
            if let Some(&coming) = keys.get(index + LOOKAHEAD) {
                memory::prefetch(&self.reach, coming as usize);
                let sooner = self.reach.get(keys[index + LOOKAHEAD / 2] as usize);
                slots.prefetch(sooner.map_or(0, |&reach| reach as usize));
            }
            if (slots.is_full() || self.runs.labels() == limit) && !self.make_room(slots, lanes, limit) {
                return Err(&keys[index..]);
            }
            distance = self.distance(slots, lanes, key);
            self.histogram.add(distance, 1);
        }
        Ok(distance)
    }

    #[inline(always)]
    fn distance<L: Label>(&mut self, slots: &mut LabelTree<L>, lanes: impl Lanes<L>, key: Key) -> u32 {
        if self.latest == Some(key) {
            return 1;
        }
        let distance = match entry(&mut self.reach, key).checked_sub(1) {
            None => 0,
            Some(reach) => {
                let found = match self.near_slots {
                    Some(near_slots) => slots.shift_left_of_in_large(lanes, reach as usize, near_slots).into(),
                    None => slots.shift_left_of(lanes, reach as usize).into(),
                };
                let depth = self.runs.depth(found);
                slots.push(lanes, L::new(self.runs.move_one_up_from(found)));
                depth + if self.bypass { 1 } else { 2 }
            }
        };
        if let Some(now_held) = if self.bypass { Some(key) } else { self.latest.replace(key) } {
            self.reach[now_held as usize] = slots.len() as u32 + 1;
        }
        distance
    }

    /// Frees slots or labels, and returns whether enough of the labels below `limit` are free.
    #[inline(always)]
    fn make_room<L: Label>(&mut self, slots: &mut LabelTree<L>, lanes: impl Lanes<L>, limit: usize) -> bool {
        let renames_all = slots.is_full() || self.old_labels > limit / 2;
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
        let spare = (self.reach.len() / 2).max(self.min_spare_slots);
        // A key has at most one live slot. With space reserved for all, only new keys make the tree move.
        slots.reserve(self.reach.len() + spare);
        let moves = slots.compact(lanes, &self.runs.renumber_from(1), spare);
        if slots.len() > CACHED_SLOTS {
            self.near_slots = Some(CACHED_SLOTS / 8);
        }
        for reach in &mut self.reach {
            *reach = moves.kept_among(reach.saturating_sub(1) as usize) + u32::from(*reach > 0);
        }
    }

    #[inline(never)]
    fn serve_wide(&mut self, slots: &mut LabelTree<u32>, keys: &[Key]) -> u32 {
        // There are fewer runs than keys, so these labels never run out.
        self.serve(slots, Portable, usize::MAX, keys).unwrap_or_default()
    }
}

/// Serves the keys, and returns the last one's distance or 0.
struct Serve<'a>(&'a mut OptProfiler, &'a [Key]);

impl Job for Serve<'_> {
    type Output = u32;

    #[inline(always)]
    fn run(self, lanes: impl Lanes<u16>) -> u32 {
        let Self(OptProfiler { stack, slots }, keys) = self;
        match slots {
            Slots::Wide(wide) => stack.serve_wide(wide, keys),
            Slots::Narrow(narrow) => match stack.serve(narrow, lanes, stack.narrow_limit, keys) {
                Ok(distance) => distance,
                Err(rest) => {
                    let mut wide = narrow.widened();
                    let distance = stack.serve_wide(&mut wide, rest);
                    *slots = Slots::Wide(wide);
                    distance
                }
            },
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

    #[test]
    fn vector_and_portable_paths_agree_however_often_slots_and_labels_are_renumbered() {
        for (bypass, keys, alpha) in [(false, 5, 0.0), (true, 40, 0.5), (false, 700, 0.9), (true, 6000, 0.2)] {
            let (mut native, mut portable) =
                (profiler(bypass, 1 << 20, NARROW_LIMIT), profiler(bypass, 1, NARROW_LIMIT));
            let mut short_of_labels = [16, 128, 512].map(|limit| profiler(bypass, 1 << 14, limit));
            short_of_labels[2].stack.near_slots = Some(40);
            let mut postponing = profiler(bypass, 1 << 20, NARROW_LIMIT);
            postponing.stack.near_slots = Some(1000);
            for key in workload::zipf(keys, alpha, keys).unwrap().take(40_000).map(|key| key as Key) {
                let distance = native.push(key);
                assert_eq!(distance.unwrap_or(0), Serve(&mut portable, &[key]).run(Portable).into());
                assert_eq!(postponing.push(key), distance);
                assert_eq!(short_of_labels.each_mut().map(|profiler| profiler.push(key)), [distance; 3]);
            }
            let is_wide = short_of_labels.map(|profiler| matches!(profiler.slots, Slots::Wide(_)));
            assert!(!is_wide[2] && (keys < 700 || is_wide[0]), "{keys} keys: {is_wide:?}");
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
