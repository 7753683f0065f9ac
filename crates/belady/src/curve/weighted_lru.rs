//! LRU's distances where objects have weights, or leave by themselves.
//!
//! A request's distance is the weight of the stack from its top down to the key. A key that expires or is deleted
//! leaves a hole in the stack. In the caches that reach down to it the hole is free room, so a key that moves to the
//! top pushes others down only as far as the first holes, and those move to where it was.

use std::collections::BinaryHeap;

use crate::available_memory::check_available;
use crate::progress::STRIDE;
use crate::{Key, Progress, Result, Trace, memory};

/// Sums of a row that changes (Fenwick, 1994), kept per group of slots so that the tree stays in cache.
struct Weights {
    slots: Vec<u64>,
    tree: Vec<u64>,
}

const GROUP: usize = 16;

impl Weights {
    fn add(&mut self, slot: usize, change: u64) {
        self.slots[slot] = self.slots[slot].wrapping_add(change);
        let mut node = slot / GROUP;
        while let Some(sum) = self.tree.get_mut(node) {
            *sum = sum.wrapping_add(change);
            node |= node + 1;
        }
    }

    fn sum_before(&self, slot: usize) -> u64 {
        let (mut sum, mut groups) = (self.slots[slot - slot % GROUP..slot].iter().sum(), slot / GROUP);
        while groups > 0 {
            sum += self.tree[groups - 1];
            groups &= groups - 1;
        }
        sum
    }
}

/// The stack, with a slot for each request. Later slots are nearer the top.
struct Stack {
    weights: Weights,
    total: u64,
    slot_of: Vec<Option<u32>>,
    holes: BinaryHeap<u32>,
}

impl Stack {
    /// Moves a key to the top, which is `slot`. Returns its distance, if it was in the stack.
    fn access(&mut self, key: Key, weight: u64, slot: u32) -> Option<u64> {
        let old_slot = self.slot_of[key as usize].replace(slot);
        let distance = old_slot.map(|old| self.total - self.weights.sum_before(old as usize));
        let filled = self.fill_holes_above(old_slot, weight);
        if let Some(old) = old_slot {
            self.remove(old, weight - filled);
            self.holes.extend((filled > 0).then_some(old));
        }
        self.weights.add(slot as usize, weight);
        self.total += weight;
        distance
    }

    /// Fills up to `weight` of the topmost holes, and returns how much that was.
    fn fill_holes_above(&mut self, limit: Option<u32>, weight: u64) -> u64 {
        let mut filled = 0;
        while filled < weight
            && let Some(&hole) = self.holes.peek().filter(|&&hole| Some(hole) > limit)
        {
            let room = self.weights.slots[hole as usize];
            let taken = room.min(weight - filled);
            self.remove(hole, taken);
            filled += taken;
            if taken == room {
                self.holes.pop();
            }
        }
        filled
    }

    fn remove(&mut self, slot: u32, weight: u64) {
        self.weights.add(slot as usize, weight.wrapping_neg());
        self.total -= weight;
    }
}

/// Tells `reuse` the index and distance of each request that hits at some size. Without `sizes`, every key weighs 1.
/// `departures` are keys that leave, each with the index of the request that it precedes.
pub(super) fn distances(
    trace: &Trace,
    sizes: Option<&[u64]>,
    departures: &[(u32, Key)],
    progress: &Progress,
    mut reuse: impl FnMut(usize, u64),
) -> Result<()> {
    check_available(trace.len() as u64 * 9 + trace.key_count() as u64 * 8)?;
    let weights = Weights { slots: memory::zeroed(trace.len()), tree: vec![0; trace.len().div_ceil(GROUP)] };
    let mut stack = Stack { weights, total: 0, slot_of: vec![None; trace.key_count()], holes: BinaryHeap::new() };
    let mut departures = departures.iter().peekable();
    for (index, &key) in trace.requests().iter().enumerate() {
        while let Some(&(_, gone)) = departures.next_if(|&&(before, _)| before as usize == index) {
            stack.holes.extend(stack.slot_of[gone as usize].take());
        }
        if let Some(distance) = stack.access(key, sizes.map_or(1, |sizes| sizes[key as usize]), index as u32) {
            reuse(index, distance);
        }
        if (index + 1).is_multiple_of(STRIDE) {
            progress.advance(STRIDE as u64)?;
        }
    }
    Ok(())
}
