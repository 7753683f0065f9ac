//! A row of labels under a 16-way tree of maxima. Label 0 is an empty slot.

use super::lanes::{Block, Lanes, WIDTH};

/// Enough for 2^32 slots.
const MAX_LEVELS: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct LabelTree {
    /// The slots, then each level above. A block's maximum reaches its parent once the block is
    /// full, which is soon enough: a walk only enters blocks to the left of a filled slot.
    blocks: Vec<Block>,
    level_starts: [usize; MAX_LEVELS],
    top_level: usize,
    len: usize,
    capacity: usize,
}

impl LabelTree {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        let (mut level_starts, mut top_level) = ([0; MAX_LEVELS], 0);
        let mut level_len = capacity.div_ceil(WIDTH).max(1);
        while level_len > 1 {
            level_starts[top_level + 1] = level_starts[top_level] + level_len;
            (top_level, level_len) = (top_level + 1, level_len.div_ceil(WIDTH));
        }
        let blocks = crate::memory::filled(Block::default(), level_starts[top_level] + 1);
        Self { blocks, level_starts, top_level, len: 0, capacity }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn is_full(&self) -> bool {
        self.len == self.capacity
    }

    pub(super) fn labels(&self) -> impl Iterator<Item = u32> {
        self.blocks.iter().flat_map(|block| block.0).take(self.len)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, slot: usize) {
        crate::memory::prefetch(&self.blocks, slot / WIDTH);
    }

    #[inline(always)]
    pub(super) fn push(&mut self, lanes: impl Lanes, mut label: u32) {
        let mut at = self.len;
        self.len += 1;
        for level in 0..=self.top_level {
            let block = &mut self.blocks[self.level_starts[level] + at / WIDTH];
            block.0[at % WIDTH] = label;
            if at % WIDTH < WIDTH - 1 {
                break;
            }
            (label, at) = (lanes.max(block), at / WIDTH);
        }
    }

    /// Walks left from slot `end - 1`, hopping to each nearest greater label and leaving the one
    /// before in its place; the first is cleared. Returns the last label taken, or 0.
    #[inline(always)]
    pub(super) fn shift_left_of(&mut self, lanes: impl Lanes, end: usize) -> u32 {
        let Some(last) = end.checked_sub(1) else { return 0 };
        let (mut level, mut node, mut lanes_left) = (0, last / WIDTH, last % WIDTH + 1);
        // Labels are compared in a copy taken before any store: a wide load would have to wait for a narrow store.
        let (mut carried, mut before) = (0, self.blocks[node]);
        loop {
            let at = self.level_starts[level % MAX_LEVELS] + node;
            let mut greater = lanes.above(&before, carried) & ((1 << lanes_left) - 1);
            if level == 0 {
                while let Some(lane) = greater.checked_ilog2() {
                    self.blocks[at].0[lane as usize % WIDTH] = carried;
                    carried = before.0[lane as usize % WIDTH];
                    greater = lanes.above(&before, carried) & ((1 << lane) - 1);
                }
            } else if let Some(lane) = greater.checked_ilog2() {
                (level, node, lanes_left) = (level - 1, node * WIDTH + lane as usize, WIDTH);
                before = self.blocks[self.level_starts[level % MAX_LEVELS] + node];
                continue;
            }
            if level == self.top_level {
                return carried;
            }
            (level, lanes_left, node) = (level + 1, node % WIDTH, node / WIDTH);
            let max = lanes.max(&self.blocks[at]);
            let parent = self.level_starts[level % MAX_LEVELS] + node;
            before = self.blocks[parent];
            self.blocks[parent].0[lanes_left] = max;
        }
    }
}
