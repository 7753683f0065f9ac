//! FIFO and LFU in a prefix cache. Both evict only leaves: blocks with no cached block after them.
//!
//! The cached part of a segment is always its start. It is kept as pieces that were loaded together, so that a whole
//! piece is evicted in one step.

use std::collections::BTreeSet;

use super::distances::STRIDE;
use super::prompts::NONE;
use super::window::Window;
use crate::{Progress, Result};

/// Which leaf goes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The one loaded earliest.
    Fifo,
    /// The one used least since it was loaded, and of those the one used longest ago.
    Lfu,
}

/// The blocks that each counted prompt finds in a cache of `capacity` blocks.
pub(super) fn replay(window: &Window, order: Order, capacity: u64, progress: &Progress) -> Result<Vec<u32>> {
    let mut cache = Cache {
        window,
        order,
        capacity: capacity.min(window.prompts.distinct) as u32,
        used: 0,
        segments: vec![Cached::default(); window.prompts.segments.len()],
        leaves: BTreeSet::new(),
    };
    let mut hits = Vec::with_capacity(window.counted.len());
    let (mut path, mut oldest_alive) = (Vec::new(), 0);
    for now in 0..window.prompts.len() {
        while window.has_expired(oldest_alive, now) {
            cache.expire(oldest_alive);
            oldest_alive += 1;
        }
        path.clear();
        path.extend(window.prompts.path_up(now));
        path.reverse();
        let found = cache.serve(now, &path);
        if window.counted.contains(&now) {
            hits.push(found);
        }
        if now % STRIDE == STRIDE - 1 {
            progress.advance(STRIDE as u64)?;
        }
    }
    Ok(hits)
}

/// What the cache holds of one segment.
#[derive(Debug, Clone, Default)]
struct Cached {
    blocks: u32,
    pieces: Vec<Piece>,
    /// The child segments that have cached blocks.
    children: u32,
    /// The prompts that have passed through it, and the latest of them.
    uses: u32,
    last_prompt: u32,
}

#[derive(Debug, Clone, Copy)]
struct Piece {
    blocks: u32,
    loaded_by: u32,
    /// The segment's uses when the piece was loaded.
    uses_at_load: u32,
}

/// A leaf's place in the order of eviction, and then its segment.
type Leaf = (u32, u32, u32);

struct Cache<'a> {
    window: &'a Window<'a>,
    order: Order,
    capacity: u32,
    used: u32,
    segments: Vec<Cached>,
    leaves: BTreeSet<Leaf>,
}

impl Cache<'_> {
    /// Looks a prompt up, stores as much of it as fits, and returns the blocks found.
    fn serve(&mut self, now: usize, path: &[usize]) -> u32 {
        let cached = &path[..path.partition_point(|&segment| self.segments[segment].blocks > 0)];
        let found: u32 = cached.iter().map(|&segment| self.segments[segment].blocks).sum();
        // The prompt's own blocks must stay, so the last of them is no leaf for now.
        let anchor = cached.last().copied();
        if let Some(leaf) = anchor.and_then(|segment| self.as_leaf(segment)) {
            self.leaves.remove(&leaf);
        }
        for &segment in path {
            self.segments[segment].uses += 1;
            self.segments[segment].last_prompt = now as u32;
        }
        let to_load = self.window.prompts.prompts[now].blocks.min(self.capacity) - found;
        self.evict((self.used + to_load).saturating_sub(self.capacity), anchor);
        let last_loaded = self.load(now, &path[cached.len().saturating_sub(1)..], to_load);
        if let Some(segment) = last_loaded.or(anchor) {
            self.leaves.extend(self.as_leaf(segment));
        }
        found
    }

    fn evict(&mut self, mut blocks: u32, anchor: Option<usize>) {
        while blocks > 0 {
            let (.., segment) = self.leaves.pop_first().expect("blocks off the prompt's path end in a leaf");
            let segment = segment as usize;
            blocks -= self.drop_from_last_piece(segment, blocks);
            let uncovered = if self.segments[segment].blocks > 0 { Some(segment) } else { self.parent(segment) };
            if let Some(uncovered) = uncovered.filter(|_| uncovered != anchor) {
                self.leaves.extend(self.as_leaf(uncovered));
            }
        }
    }

    /// Fills the segments in order with this many blocks, and returns the last that took any.
    fn load(&mut self, now: usize, path: &[usize], mut blocks: u32) -> Option<usize> {
        let mut last_loaded = None;
        for &segment in path {
            let cached = &mut self.segments[segment];
            let added = blocks.min(self.window.prompts.segments[segment].blocks - cached.blocks);
            if added == 0 {
                continue;
            }
            let was_empty = cached.blocks == 0;
            cached.pieces.push(Piece { blocks: added, loaded_by: now as u32, uses_at_load: cached.uses });
            cached.blocks += added;
            if let Some(parent) = self.parent(segment).filter(|_| was_empty) {
                self.segments[parent].children += 1;
            }
            self.used += added;
            blocks -= added;
            last_loaded = Some(segment);
        }
        last_loaded
    }

    /// Drops the blocks that this prompt was the last to use. Those after them were used no later, and have gone.
    fn expire(&mut self, prompt: usize) {
        for segment in self.window.prompts.path_up(prompt) {
            if self.segments[segment].last_prompt as usize != prompt {
                self.leaves.extend(self.as_leaf(segment));
                return;
            }
            if let Some(leaf) = self.as_leaf(segment) {
                self.leaves.remove(&leaf);
            }
            while self.segments[segment].blocks > 0 {
                self.drop_from_last_piece(segment, u32::MAX);
            }
        }
    }

    /// Drops up to `most` blocks, and returns how many.
    fn drop_from_last_piece(&mut self, segment: usize, most: u32) -> u32 {
        let cached = &mut self.segments[segment];
        let piece = cached.pieces.last_mut().expect("a segment with cached blocks has a piece");
        let dropped = piece.blocks.min(most);
        piece.blocks -= dropped;
        if piece.blocks == 0 {
            cached.pieces.pop();
        }
        cached.blocks -= dropped;
        self.used -= dropped;
        if cached.blocks == 0 {
            cached.pieces = Vec::new();
            if let Some(parent) = self.parent(segment) {
                self.segments[parent].children -= 1;
            }
        }
        dropped
    }

    fn parent(&self, segment: usize) -> Option<usize> {
        let parent = self.window.prompts.segments[segment].parent;
        (parent != NONE).then_some(parent as usize)
    }

    /// No two leaves tie, since the blocks that one prompt used lie on one path.
    fn as_leaf(&self, segment: usize) -> Option<Leaf> {
        let cached = &self.segments[segment];
        let piece = cached.pieces.last().filter(|_| cached.children == 0)?;
        Some(match self.order {
            Order::Fifo => (0, piece.loaded_by, segment as u32),
            Order::Lfu => (cached.uses - piece.uses_at_load, cached.last_prompt, segment as u32),
        })
    }
}
