//! The walk for a tree that is too large for the processor's caches.

use super::{LabelTree, last_before};
use crate::curve::lanes::{Label, Lanes, WIDTH};
use crate::memory;

const POSTPONED: usize = 8;

/// Shifts of blocks that are still on their way from memory, as a ring. Their maxima on level 1 are too high meanwhile.
#[derive(Debug, Clone, Default)]
pub(super) struct Postponed<L> {
    /// One more than each block's number, or 0.
    blocks: [u32; POSTPONED],
    carried: [L; POSTPONED],
    next: usize,
}

impl<L: Label> LabelTree<L> {
    /// As [`shift_left_of`](Self::shift_left_of), but a block more than `near_slots` from the end is only prefetched
    /// when the walk passes it, and is shifted later.
    #[inline(always)]
    pub(in crate::curve) fn shift_left_of_in_large(
        &mut self,
        lanes: impl Lanes<L>,
        end: usize,
        near_slots: usize,
    ) -> L {
        let Some(last) = end.checked_sub(1) else { return L::default() };
        let (mut at, first_near) = (last / WIDTH, self.len.saturating_sub(near_slots) / WIDTH);
        if self.is_postponed(at) {
            self.catch_up(lanes);
        }
        let mut maxima = *self.node(1, at / WIDTH);
        let mut carried = self.shift_block(lanes, at, last % WIDTH + 1, L::default());
        loop {
            let sibling = last_before(lanes.above(&maxima, carried), at);
            let Some(next) = (if sibling.is_some() { sibling } else { self.distant_block(lanes, at / WIDTH, carried) })
            else {
                return carried;
            };
            if self.is_postponed(next) {
                self.catch_up(lanes);
                maxima = *self.node(1, at / WIDTH);
                continue;
            }
            (at, maxima) = (next, *self.node(1, next / WIDTH));
            let left_behind = std::mem::replace(&mut carried, self.node(1, at / WIDTH).0[at % WIDTH]);
            if at >= first_near {
                self.shift_block(lanes, at, WIDTH, left_behind);
            } else {
                memory::prefetch(&self.blocks, at);
                // This may lower a maximum left of `at`, which the walk must then see.
                self.replace_oldest_postponed(lanes, at as u32 + 1, left_behind);
                maxima = *self.node(1, at / WIDTH);
            }
        }
    }

    #[inline(always)]
    fn shift_block(&mut self, lanes: impl Lanes<L>, at: usize, len: usize, carried: L) -> L {
        let (mut block, parent) = (self.blocks[at], self.level_starts[1] + at / WIDTH);
        let carried = lanes.shift(&mut block, len, carried);
        self.blocks[parent] = lanes.with_max(&self.blocks[parent], at % WIDTH, &block);
        self.blocks[at] = block;
        carried
    }

    #[inline(always)]
    fn is_postponed(&self, at: usize) -> bool {
        self.postponed.blocks.iter().fold(false, |found, &block| found | (block == at as u32 + 1))
    }

    #[inline(always)]
    fn replace_oldest_postponed(&mut self, lanes: impl Lanes<L>, block: u32, carried: L) {
        let Postponed { blocks, carried: labels, next } = &mut self.postponed;
        let oldest = (blocks[*next % POSTPONED], std::mem::replace(&mut labels[*next % POSTPONED], carried));
        // Stored whole, as the next wide load would have to wait for a narrow store.
        *blocks = std::array::from_fn(|at| if at as u32 == (*next % POSTPONED) as u32 { block } else { blocks[at] });
        *next += 1;
        if let Some(at) = oldest.0.checked_sub(1) {
            self.shift_block(lanes, at as usize, WIDTH, oldest.1);
        }
    }

    /// Makes every postponed shift.
    #[inline(always)]
    pub(super) fn catch_up(&mut self, lanes: impl Lanes<L>) {
        for _ in 0..POSTPONED {
            self.replace_oldest_postponed(lanes, 0, L::default());
        }
    }
}
