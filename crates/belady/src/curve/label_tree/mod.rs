//! A row of labels under a 32-way tree of maxima. Label 0 is an empty slot.
//!
//! A slot's label only ever falls. So above level 1 a maximum may be left too high, and is corrected when a search
//! finds that out.

mod postponed;

use self::postponed::Postponed;
use super::lanes::{Block, Label, Lanes, WIDTH};
use crate::memory;

/// Enough for 2^32 slots.
const MAX_LEVELS: usize = 8;

/// It starts with no room; [`compact`](Self::compact) makes some.
#[derive(Debug, Clone, Default)]
pub(super) struct LabelTree<L: Label> {
    /// The slots, then each level above. A block's maximum reaches its parent once the block is
    /// full, which is soon enough: a walk only enters blocks to the left of a filled slot.
    blocks: Vec<Block<L>>,
    level_starts: [usize; MAX_LEVELS],
    top_level: usize,
    len: usize,
    capacity: usize,
    /// For each node of level 1, a label that none to its left is above. Most walks end on it, without climbing.
    ceilings: Vec<u32>,
    postponed: Postponed<L>,
}

/// Where the slots went when the empty ones were dropped. For each block it has the labels before it, and a bit for
/// each label in it.
pub(super) struct Moves(Vec<(u32, u32)>);

impl Moves {
    #[inline(always)]
    pub(super) fn prefetch(&self, slot: usize) {
        memory::prefetch(&self.0, slot / WIDTH);
    }

    /// How many of the first `slots` were kept.
    #[inline(always)]
    pub(super) fn kept_among(&self, slots: usize) -> u32 {
        let (before, kept) = self.0[slots / WIDTH];
        before + (kept & ((1 << (slots % WIDTH)) - 1)).count_ones()
    }
}

impl LabelTree<u16> {
    /// No shift may be postponed.
    pub(super) fn widened(&self) -> LabelTree<u32> {
        let Self { level_starts, top_level, len, capacity, .. } = *self;
        let blocks = self.blocks.iter().map(|block| Block(block.0.map(u32::from))).collect();
        let ceilings = self.ceilings.clone();
        LabelTree { blocks, level_starts, top_level, len, capacity, ceilings, postponed: Postponed::default() }
    }
}

impl<L: Label> LabelTree<L> {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn room(&self) -> usize {
        self.capacity - self.len
    }

    /// Prefetches what a walk from this slot is likely to need first.
    #[inline(always)]
    pub(super) fn prefetch(&self, slot: usize, near_slots: Option<usize>) {
        let (block, node) = (slot / WIDTH, slot / WIDTH / WIDTH);
        memory::prefetch(&self.blocks, block);
        memory::prefetch(&self.blocks, self.level_starts[1] + node);
        if near_slots.is_some() {
            memory::prefetch(&self.blocks, (self.level_starts[1] + node).wrapping_sub(1));
            memory::prefetch(&self.blocks, self.level_starts[2] + node / WIDTH);
            memory::prefetch(&self.ceilings, node);
        } else {
            memory::prefetch(&self.blocks, block.wrapping_sub(1));
        }
    }

    /// Reserves addresses for this many slots and the levels above. No memory is touched.
    pub(super) fn reserve(&mut self, slots: usize) {
        let more = (slots / (WIDTH - 1) + 2 * MAX_LEVELS).saturating_sub(self.blocks.len());
        memory::reserve(&mut self.blocks, more);
    }

    /// Renames the labels from about slot `start` on. No new label is above its old one, and those before keep theirs.
    #[inline(always)]
    pub(super) fn rename_from(&mut self, lanes: impl Lanes<L>, start: usize, new_labels: &[L]) {
        self.catch_up(lanes);
        for at in start / WIDTH..self.len.div_ceil(WIDTH) {
            self.blocks[at].0 = self.blocks[at].0.map(|label| new_labels[label.into() as usize]);
            self.set(lanes, 1, at, lanes.max(&self.blocks[at]));
        }
    }

    /// Drops the empty slots in place, renames the labels, and leaves room for `spare` more, at least 1.
    #[inline(always)]
    pub(super) fn compact(&mut self, lanes: impl Lanes<L>, new_labels: &[L], spare: usize) -> Moves {
        self.catch_up(lanes);
        let (mut moves, mut kept) = (Vec::new(), 0);
        memory::reserve(&mut moves, self.len / WIDTH + 2);
        for at in 0..self.len.div_ceil(WIDTH) {
            let (block, filled) = (self.blocks[at], lanes.above(&self.blocks[at], L::default()));
            moves.push((kept as u32, filled));
            for lane in memory::set_bits(filled.into()) {
                self.blocks[kept / WIDTH].0[kept % WIDTH] = new_labels[block.0[lane % WIDTH].into() as usize];
                kept += 1;
            }
        }
        moves.push((kept as u32, 0));
        if kept % WIDTH > 0 {
            self.blocks[kept / WIDTH].0[kept % WIDTH..].fill(L::default());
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
        self.ceilings = vec![u32::MAX; capacity.div_ceil(WIDTH * WIDTH)];
    }

    #[inline(always)]
    pub(super) fn push(&mut self, lanes: impl Lanes<L>, label: L) {
        let (mut level, mut at) = (0, self.len);
        self.len += 1;
        let mut block = self.set(lanes, 0, at, label);
        while at % WIDTH == WIDTH - 1 && level < self.top_level {
            (level, at) = (level + 1, at / WIDTH);
            block = self.set(lanes, level, at, lanes.max(&block));
        }
    }

    /// Walks left from slot `end - 1`, hopping to each nearest greater label and leaving the one
    /// before in its place; the first is cleared. Returns the last label taken, or 0.
    ///
    /// With `near_slots`, the shifts of blocks farther than that from the end are postponed.
    #[inline(always)]
    pub(super) fn shift_left_of(&mut self, lanes: impl Lanes<L>, end: usize, near_slots: Option<usize>) -> L {
        let Some(last) = end.checked_sub(1) else { return L::default() };
        let first_near_node = near_slots.map_or(0, |near| self.len.saturating_sub(near) / WIDTH / WIDTH);
        let (mut at, mut len, mut carried) = (last / WIDTH, last % WIDTH + 1, L::default());
        loop {
            let mut node = at / WIDTH;
            if near_slots.is_some() && self.postponed.is_due_at(node) {
                self.catch_up(lanes);
            }
            if (1..first_near_node).contains(&node) {
                carried = self.postpone_in_two_nodes(lanes, at, len, carried);
                node -= 1;
            } else {
                carried = self.shift_in_node(lanes, at, len, carried);
            }
            let Some(distant) = self.distant_block(lanes, node, carried) else { return carried };
            (at, len) = (distant, WIDTH);
        }
    }

    /// Carries a label through the first `len` lanes of block `at`, and on to the start of its node of level 1.
    #[inline(always)]
    fn shift_in_node(&mut self, lanes: impl Lanes<L>, mut at: usize, len: usize, carried: L) -> L {
        let (blocks, nodes) = self.blocks.split_at_mut(self.level_starts[1]);
        let (node, mut block) = (&mut nodes[at / WIDTH], blocks[at]);
        let mut carried = lanes.shift(&mut block, len, carried);
        let maxima = *node;
        let mut updated = lanes.with_max(&maxima, at % WIDTH, &block);
        blocks[at] = block;
        // The walk goes by the maxima alone, so it never waits for a block to be shifted.
        while let Some(sibling) = last_before(lanes.above(&maxima, carried), at) {
            (at, block) = (sibling, blocks[sibling]);
            lanes.shift(&mut block, WIDTH, std::mem::replace(&mut carried, node.0[at % WIDTH]));
            updated = lanes.with_max(&updated, at % WIDTH, &block);
            blocks[at] = block;
        }
        *node = updated;
        carried
    }

    /// The nearest block that has a label above `label`, left of those under this node of level 1.
    #[inline(always)]
    fn distant_block(&mut self, lanes: impl Lanes<L>, node: usize, label: L) -> Option<usize> {
        if label.into() >= self.ceilings[node] {
            return None;
        }
        let (mut level, mut at) = (2, node);
        while level <= self.top_level {
            let Some(sibling) = last_before(lanes.above(self.node(level, at / WIDTH), label), at) else {
                (level, at) = (level + 1, at / WIDTH);
                continue;
            };
            at = sibling;
            while let Some(lane) = lanes.above(self.node(level - 1, at), label).checked_ilog2() {
                (level, at) = (level - 1, at * WIDTH + lane as usize);
                if level == 1 {
                    return Some(at);
                }
            }
            self.set(lanes, level, at, lanes.max(self.node(level - 1, at)));
        }
        self.ceilings[node] = label.into();
        None
    }

    #[inline(always)]
    fn node(&self, level: usize, node: usize) -> &Block<L> {
        &self.blocks[self.level_starts[level % MAX_LEVELS] + node]
    }

    /// Stores the whole block, and returns it: its next wide load would have to wait for a narrow store.
    #[inline(always)]
    fn set(&mut self, lanes: impl Lanes<L>, level: usize, at: usize, label: L) -> Block<L> {
        let start = if level == 0 { 0 } else { self.level_starts[level % MAX_LEVELS] };
        let block = &mut self.blocks[start + at / WIDTH];
        *block = lanes.with(block, at % WIDTH, label);
        *block
    }
}

/// Among the siblings of entry `at` that have a bit, the last one before it.
#[inline(always)]
fn last_before(siblings: u32, at: usize) -> Option<usize> {
    Some(at / WIDTH * WIDTH + (siblings & ((1 << (at % WIDTH)) - 1)).checked_ilog2()? as usize)
}

#[cfg(test)]
mod tests;
