//! OPT's distances, without lookahead. docs/curve.md explains the method and why it is right.
//!
//! The state is a list of runs, top first, each a set of times. Every such time has a slot, in time
//! order, labelled with its run; higher labels are nearer the top. Slots and labels are renumbered
//! when the slots run out, so no absolute time is ever kept.

use super::histogram::Histogram;
use super::label_tree::LabelTree;
use super::lanes::{self, Job, Lanes};
use super::{Curve, LOOKAHEAD, MIN_SPARE_SLOTS, entry};
use crate::{Key, memory};

/// Gives each request's OPT distance, in memory proportional to the distinct keys.
#[derive(Debug, Clone)]
pub struct OptProfiler {
    bypass: bool,
    /// For each key seen, one more than the number of slots from which it could have been held.
    reach: Vec<u32>,
    /// Without bypass the latest key is resident at any size, and is held only from the next request on.
    latest: Option<Key>,
    slots: LabelTree,
    /// By label. Run 0 is a sentinel that closes the ring: below the bottom run and above the top one.
    runs: Vec<Run>,
    min_spare_slots: usize,
    histogram: Histogram,
}

#[derive(Debug, Clone, Copy, Default)]
struct Run {
    len: u32,
    /// The lengths of the runs above, added up. For the sentinel, of all runs.
    depth: u32,
    higher: u32,
    lower: u32,
}

impl OptProfiler {
    /// `bypass` lets OPT decline to load a missed key.
    pub fn new(bypass: bool) -> Self {
        Self {
            bypass,
            reach: Vec::new(),
            latest: None,
            slots: LabelTree::default(),
            runs: vec![Run::default()],
            min_spare_slots: MIN_SPARE_SLOTS,
            histogram: Histogram::default(),
        }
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
        self.histogram = Histogram::default();
    }

    /// The misses so far, at every size.
    pub fn curve(&self) -> Curve {
        self.histogram.curve()
    }

    #[inline(always)]
    fn distance(&mut self, lanes: impl Lanes, key: Key) -> u32 {
        if self.latest == Some(key) {
            return 1;
        }
        if self.slots.is_full() {
            self.renumber(lanes);
        }
        let distance = match entry(&mut self.reach, key).checked_sub(1) {
            None => 0,
            Some(reach) => {
                let found = self.slots.shift_left_of(lanes, reach as usize);
                let depth = self.runs[found as usize].depth;
                let above = self.move_one_up_from(found);
                self.slots.push(lanes, above);
                depth + if self.bypass { 1 } else { 2 }
            }
        };
        if let Some(now_held) = if self.bypass { Some(key) } else { self.latest.replace(key) } {
            self.reach[now_held as usize] = self.slots.len() as u32 + 1;
        }
        distance
    }

    /// Takes a time from run `label`, unless that is the sentinel, and adds one to the run above,
    /// which is made if there is none. Returns that run's label.
    #[inline(always)]
    fn move_one_up_from(&mut self, label: u32) -> u32 {
        if self.runs[label as usize].higher == 0 {
            self.add_top_run(label);
        }
        let run = &mut self.runs[label as usize];
        run.depth += 1;
        run.len = run.len.wrapping_sub(1);
        let Run { len, higher, lower, .. } = *run;
        self.runs[higher as usize].len += 1;
        if len == 0 && label != 0 {
            self.runs[higher as usize].lower = lower;
            self.runs[lower as usize].higher = higher;
        }
        higher
    }

    /// The top run always has the last label, as it only empties into a newer one.
    #[inline(always)]
    fn add_top_run(&mut self, old_top: u32) {
        self.runs[old_top as usize].higher = self.runs.len() as u32;
        self.runs.push(Run { lower: old_top, ..Run::default() });
    }

    /// Drops the empty runs, and returns each old label's new one.
    #[cold]
    fn renumber_runs(&mut self) -> Vec<u32> {
        let old_runs = std::mem::take(&mut self.runs);
        let mut new_labels = vec![0; old_runs.len()];
        let upwards = |&label: &u32| Some(old_runs[label as usize].higher).filter(|&higher| higher != 0);
        for (old, new) in std::iter::successors(Some(0), upwards).zip(0u32..) {
            let run = old_runs[old as usize];
            self.runs.push(Run {
                higher: if run.higher == 0 { 0 } else { new + 1 },
                lower: new.saturating_sub(1),
                ..run
            });
            new_labels[old as usize] = new;
        }
        new_labels
    }

    /// Drops the empty slots and runs. It leaves room in proportion to its own cost.
    #[inline(always)]
    fn renumber(&mut self, lanes: impl Lanes) {
        let new_labels = self.renumber_runs();
        let spare = (self.reach.len() / 4).max(self.min_spare_slots);
        // A key has at most one live slot. With space reserved for all, only new keys make the tree move.
        self.slots.reserve(self.reach.len() + spare);
        let moves = self.slots.compact(lanes, &new_labels, spare);
        for reach in &mut self.reach {
            *reach = moves.kept_among(reach.saturating_sub(1) as usize) + u32::from(*reach > 0);
        }
    }
}

/// Serves the keys, and returns the last one's distance or 0.
struct Serve<'a>(&'a mut OptProfiler, &'a [Key]);

impl Job for Serve<'_> {
    type Output = u32;

    #[inline(always)]
    fn run(self, lanes: impl Lanes) -> u32 {
        let (Self(profiler, keys), mut distance) = (self, 0);
        for (index, &key) in keys.iter().enumerate() {
            if let Some(&coming) = keys.get(index + LOOKAHEAD) {
                memory::prefetch(&profiler.reach, coming as usize);
                let sooner = profiler.reach.get(keys[index + LOOKAHEAD / 2] as usize);
                profiler.slots.prefetch(sooner.map_or(0, |&reach| reach as usize));
            }
            distance = profiler.distance(lanes, key);
            profiler.histogram.add(distance, 1);
        }
        distance
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::lanes::Portable;
    use crate::workload;

    #[test]
    fn vector_and_portable_paths_agree_however_often_slots_are_renumbered() {
        for (bypass, keys, alpha) in [(false, 5, 0.0), (true, 40, 0.5), (false, 700, 0.9), (true, 6000, 0.2)] {
            let profiler = |min_spare_slots| OptProfiler { min_spare_slots, ..OptProfiler::new(bypass) };
            let (mut native, mut portable) = (profiler(1 << 20), profiler(1));
            for key in workload::zipf(keys, alpha, keys).unwrap().take(40_000).map(|key| key as Key) {
                assert_eq!(native.push(key).unwrap_or(0), Serve(&mut portable, &[key]).run(Portable).into());
            }
        }
    }

    #[test]
    fn counts_pass_two_to_the_thirty_second_and_the_state_does_not_grow_with_them() {
        let mut profiler = OptProfiler { min_spare_slots: 1, ..OptProfiler::new(false) };
        profiler.histogram.add(3, u32::MAX.into());
        profiler.push_all(&[0, 1, 2].repeat(10_000));
        let curve = profiler.curve();
        assert_eq!(curve.requests(), u64::from(u32::MAX) + 30_000);
        assert_eq!([2, 3].map(|size| curve.misses(size)), [u64::from(u32::MAX) + 15_001, 3]);
        assert!(profiler.slots.len() < 100 && profiler.runs.len() < 100);
    }
}
