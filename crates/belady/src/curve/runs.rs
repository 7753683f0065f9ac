//! The list of runs, from the bottom up, each known by a label that rises with it.

use super::lanes::Label;

#[derive(Debug, Clone, Copy, Default)]
struct Run {
    len: u32,
    /// The lengths of the runs above, added up. For the sentinel, of all runs.
    depth: u32,
    higher: u32,
    lower: u32,
}

/// By label. Run 0 is a sentinel that closes the ring: below the bottom run and above the top one.
#[derive(Debug, Clone)]
pub(super) struct Runs(Vec<Run>);

impl Runs {
    pub(super) fn new() -> Self {
        Self(vec![Run::default()])
    }

    /// The labels given out, the sentinel's and those of empty runs included.
    #[inline(always)]
    pub(super) fn labels(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(super) fn depth(&self, label: u32) -> u32 {
        self.0[label as usize].depth
    }

    /// Takes a time from run `label`, unless that is the sentinel, and adds one to the run above,
    /// which is made if there is none. Returns that run's label.
    #[inline(always)]
    pub(super) fn move_one_up_from(&mut self, label: u32) -> u32 {
        if self.0[label as usize].higher == 0 {
            self.add_top_run(label);
        }
        let run = &mut self.0[label as usize];
        run.depth += 1;
        run.len = run.len.wrapping_sub(1);
        let Run { len, higher, lower, .. } = *run;
        self.0[higher as usize].len += 1;
        if len == 0 && label != 0 {
            self.0[higher as usize].lower = lower;
            self.0[lower as usize].higher = higher;
        }
        higher
    }

    /// The top run always has the last label, as it only empties into a newer one.
    #[inline(always)]
    fn add_top_run(&mut self, old_top: u32) {
        self.0[old_top as usize].higher = self.0.len() as u32;
        self.0.push(Run { lower: old_top, ..Run::default() });
    }

    /// Drops the empty runs from label `first`, which is at least 1, and returns each old label's new one.
    #[cold]
    pub(super) fn renumber_from<L: Label>(&mut self, first: usize) -> Vec<L> {
        let mut new_labels = vec![0; self.0.len()];
        let mut kept = 0;
        for (old, new) in new_labels.iter_mut().enumerate() {
            if old < first || self.0[old].len > 0 {
                (self.0[kept], *new) = (self.0[old], kept as u32);
                kept += 1;
            }
        }
        self.0.truncate(kept);
        for (label, run) in self.0.iter_mut().enumerate() {
            // An empty run's neighbours are never looked at again.
            if label == 0 || run.len > 0 {
                (run.higher, run.lower) = (new_labels[run.higher as usize], new_labels[run.lower as usize]);
            }
        }
        new_labels.into_iter().map(L::new).collect()
    }
}
