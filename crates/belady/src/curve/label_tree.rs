//! A row of labels under a 16-way tree of maxima. Label 0 is an empty slot.

use super::lanes::{Block, Lanes, WIDTH};
use crate::memory;

/// Enough for 2^32 slots.
const MAX_LEVELS: usize = 8;

/// It starts with no room; [`compact`](Self::compact) makes some.
#[derive(Debug, Clone, Default)]
pub(super) struct LabelTree {
    /// The slots, then each level above. A block's maximum reaches its parent once the block is
    /// full, which is soon enough: a walk only enters blocks to the left of a filled slot.
    blocks: Vec<Block>,
    level_starts: [usize; MAX_LEVELS],
    top_level: usize,
    len: usize,
    capacity: usize,
}

/// Where the slots went when the empty ones were dropped: for each block, the labels before it and a bit for each in it.
pub(super) struct Moves(Vec<(u32, u32)>);

impl Moves {
    /// How many of the first `slots` were kept.
    #[inline(always)]
    pub(super) fn kept_among(&self, slots: usize) -> u32 {
        let (before, kept) = self.0[slots / WIDTH];
        before + (kept & ((1 << (slots % WIDTH)) - 1)).count_ones()
    }
}

impl LabelTree {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn is_full(&self) -> bool {
        self.len == self.capacity
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, slot: usize) {
        // Most walks go on into the blocks just left of their first.
        for before in 0..3 {
            memory::prefetch(&self.blocks, (slot / WIDTH).wrapping_sub(before));
        }
        memory::prefetch(&self.blocks, self.level_starts[1] + slot / WIDTH / WIDTH);
    }

    /// Reserves addresses for this many slots and the levels above. No memory is touched.
    pub(super) fn reserve(&mut self, slots: usize) {
        let more = (slots / (WIDTH - 1) + 2 * MAX_LEVELS).saturating_sub(self.blocks.len());
        memory::reserve(&mut self.blocks, more);
    }

    /// Drops the empty slots in place, renames the labels, and leaves room for `spare` more, at least 1.
    #[inline(always)]
    pub(super) fn compact(&mut self, lanes: impl Lanes, new_labels: &[u32], spare: usize) -> Moves {
        let (mut moves, mut kept) = (Vec::with_capacity(self.len / WIDTH + 2), 0);
        for at in 0..self.len.div_ceil(WIDTH) {
            let block = self.blocks[at];
            moves.push((kept as u32, lanes.above(&block, 0)));
            for label in block.0 {
                self.blocks[kept / WIDTH].0[kept % WIDTH] = new_labels[label as usize];
                kept += usize::from(label != 0);
            }
        }
        moves.push((kept as u32, 0));
        if kept % WIDTH > 0 {
            self.blocks[kept / WIDTH].0[kept % WIDTH..].fill(0);
        }
        self.blocks.truncate(kept.div_ceil(WIDTH));
        self.len = kept;
        self.make_room(kept + spare);
        for level in 0..self.top_level {
            for node in 0..kept / WIDTH.pow(level as u32 + 1) {
                let max = lanes.max(&self.blocks[self.level_starts[level] + node]);
                self.blocks[self.level_starts[level + 1] + node / WIDTH].0[node % WIDTH] = max;
            }
        }
        Moves(moves)
    }

    fn make_room(&mut self, capacity: usize) {
        (self.capacity, self.top_level) = (capacity, 0);
        let mut level_len = capacity.div_ceil(WIDTH).max(2);
        while level_len > 1 {
            self.level_starts[self.top_level + 1] = self.level_starts[self.top_level] + level_len;
            (self.top_level, level_len) = (self.top_level + 1, level_len.div_ceil(WIDTH));
        }
        self.blocks.resize(self.level_starts[self.top_level] + 1, Block::default());
    }

    #[inline(always)]
    pub(super) fn push(&mut self, lanes: impl Lanes, mut label: u32) {
        let mut at = self.len;
        self.len += 1;
        for level in 0..=self.top_level {
            let block = self.set(lanes, level, at, label);
            if at % WIDTH < WIDTH - 1 {
                break;
            }
            (label, at) = (lanes.max(&block), at / WIDTH);
        }
    }

    /// Walks left from slot `end - 1`, hopping to each nearest greater label and leaving the one
    /// before in its place; the first is cleared. Returns the last label taken, or 0.
    #[inline(always)]
    pub(super) fn shift_left_of(&mut self, lanes: impl Lanes, end: usize) -> u32 {
        let Some(last) = end.checked_sub(1) else { return 0 };
        // The walk has just left the block that is entry `at` of `level`.
        let (mut level, mut at) = (1, last / WIDTH);
        let mut carried = lanes.shift(&mut self.blocks[at], last % WIDTH + 1, 0);
        let mut max = lanes.max(&self.blocks[at]);
        loop {
            let siblings = self.set(lanes, level, at, max);
            if let Some(lane) = (lanes.above(&siblings, carried) & ((1 << (at % WIDTH)) - 1)).checked_ilog2() {
                at = at / WIDTH * WIDTH + lane as usize;
                while level > 1 {
                    level -= 1;
                    let children = &self.blocks[self.level_starts[level % MAX_LEVELS] + at];
                    at = at * WIDTH + (lanes.above(children, carried) | 1).ilog2() as usize;
                }
                carried = lanes.shift(&mut self.blocks[at], WIDTH, carried);
                max = lanes.max(&self.blocks[at]);
            } else if level < self.top_level {
                (level, at, max) = (level + 1, at / WIDTH, lanes.max(&siblings));
            } else {
                return carried;
            }
        }
    }

    /// Stores the whole block, and returns it: its next wide load would have to wait for a narrow store.
    #[inline(always)]
    fn set(&mut self, lanes: impl Lanes, level: usize, at: usize, label: u32) -> Block {
        let block = &mut self.blocks[self.level_starts[level % MAX_LEVELS] + at / WIDTH];
        *block = lanes.with(block, at % WIDTH, label);
        *block
    }
}
