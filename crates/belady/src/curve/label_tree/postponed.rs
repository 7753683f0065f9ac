//! The part of a walk that is far from the newest slots, where blocks are not in the processor's caches.
//!
//! The maxima on level 1 tell which blocks the walk enters, and what it carries out of them. So those blocks are only
//! prefetched, and are shifted a few walks later. Their maxima are too high meanwhile.

use std::hint::select_unpredictable;

use super::LabelTree;
use crate::curve::lanes::{Block, Label, Lanes, WIDTH};
use crate::memory;

const POSTPONED: usize = 4;

/// Blocks are prefetched this many at a time, which is enough for most walks.
const PREFETCHED_TOGETHER: usize = 3;

/// Neither a node of level 1 nor next to one.
const NO_NODE: u32 = u32::MAX / 2;

/// Shifts that are still to be made, as a ring. Each entry covers two neighbouring nodes of level 1.
#[derive(Debug, Clone)]
pub(super) struct Postponed<L> {
    left_nodes: [u32; POSTPONED],
    shifts: [Shifts<L>; POSTPONED],
    oldest: usize,
}

#[derive(Debug, Clone, Copy, Default)]
struct Shifts<L> {
    /// A bit for each block to shift, counted from the first under the left node.
    blocks: u64,
    /// The label carried into the last of them.
    carried: L,
}

impl<L: Label> Default for Postponed<L> {
    fn default() -> Self {
        Self { left_nodes: [NO_NODE; POSTPONED], shifts: [Shifts::default(); POSTPONED], oldest: 0 }
    }
}

impl<L: Label> Postponed<L> {
    /// Whether a shift is due under this node of level 1, or under the one before.
    #[inline(always)]
    pub(super) fn is_due_at(&self, node: usize) -> bool {
        self.left_nodes.iter().fold(false, |found, &left| found | ((node as u32).wrapping_sub(left) <= 2))
    }

    /// Returns the oldest entry, whose place the new one takes.
    #[inline(always)]
    fn replace_oldest(&mut self, left_node: u32, shifts: Shifts<L>) -> (u32, Shifts<L>) {
        let (place, nodes) = (self.oldest % POSTPONED, self.left_nodes);
        let oldest = (self.left_nodes[place], std::mem::replace(&mut self.shifts[place], shifts));
        // Stored whole, as the next wide load would have to wait for a narrow store.
        self.left_nodes = std::array::from_fn(|at| if at as u32 == place as u32 { left_node } else { nodes[at] });
        self.oldest = place + 1;
        oldest
    }
}

impl<L: Label> LabelTree<L> {
    /// As [`shift_in_node`](Self::shift_in_node), but it goes on through the node before, so that fewer walks need to
    /// climb. There must be such a node, and no shift may be due under either.
    #[inline(always)]
    pub(super) fn postpone_in_two_nodes(&mut self, lanes: impl Lanes<L>, at: usize, len: usize, mut carried: L) -> L {
        let left_node = at / WIDTH - 1;
        let (blocks, nodes) = self.blocks.split_at_mut(self.level_starts[1]);
        let (left, right) = (nodes[left_node], nodes[left_node + 1]);
        let mut whole_blocks = at % WIDTH + 1;
        if len < WIDTH {
            // A block's maximum does not tell what a part of it holds.
            carried = shift_block(lanes, blocks, nodes, at, len, carried);
            whole_blocks -= 1;
        }
        let (right_hops, out_of_right) = lanes.hops(&right, whole_blocks, carried);
        let (left_hops, out_of_left) = lanes.hops(&left, WIDTH, out_of_right);
        let hops = u64::from(right_hops) << WIDTH | u64::from(left_hops);

        let oldest = self.postponed.replace_oldest(left_node as u32, Shifts { blocks: hops, carried });
        shift_blocks(lanes, blocks, nodes, oldest);
        prefetch_blocks(blocks, left_node * WIDTH, hops);
        out_of_left
    }

    /// Makes every postponed shift.
    #[inline(always)]
    pub(super) fn catch_up(&mut self, lanes: impl Lanes<L>) {
        let (blocks, nodes) = self.blocks.split_at_mut(self.level_starts[1]);
        for _ in 0..POSTPONED {
            shift_blocks(lanes, blocks, nodes, self.postponed.replace_oldest(NO_NODE, Shifts::default()));
        }
    }
}

#[inline(always)]
fn shift_blocks<L: Label>(
    lanes: impl Lanes<L>,
    blocks: &mut [Block<L>],
    nodes: &mut [Block<L>],
    (left_node, mut shifts): (u32, Shifts<L>),
) {
    while let Some(hop) = shifts.blocks.checked_ilog2() {
        let at = left_node as usize * WIDTH + hop as usize;
        // The old maximum is what comes out of the block, so the next shift need not wait for this one.
        let carried = std::mem::replace(&mut shifts.carried, nodes[at / WIDTH].0[at % WIDTH]);
        shift_block(lanes, blocks, nodes, at, WIDTH, carried);
        shifts.blocks ^= 1 << hop;
    }
}

#[inline(always)]
fn shift_block<L: Label>(
    lanes: impl Lanes<L>,
    blocks: &mut [Block<L>],
    nodes: &mut [Block<L>],
    at: usize,
    len: usize,
    carried: L,
) -> L {
    let mut block = blocks[at];
    let carried = lanes.shift(&mut block, len, carried);
    blocks[at] = block;
    nodes[at / WIDTH].0[at % WIDTH] = lanes.max(&block);
    carried
}

/// Prefetches a block for each bit. A loop of one turn for each would be mispredicted, so spare turns fetch block 0.
#[inline(always)]
fn prefetch_blocks<L>(blocks: &[Block<L>], first: usize, mut bits: u64) {
    loop {
        for _ in 0..PREFETCHED_TOGETHER {
            memory::prefetch(blocks, select_unpredictable(bits != 0, first + bits.trailing_zeros() as usize, 0));
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            return;
        }
    }
}
