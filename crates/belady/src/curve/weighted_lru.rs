//! LRU's distances where objects have weights, or leave by themselves.
//!
//! A request's distance is the weight of the stack from its top down to the key. A key that expires or is deleted
//! leaves a hole in the stack. In the caches that reach down to it the hole is free room, so a key that moves to the
//! top pushes others down only as far as the first holes, and those move to where it was.

use std::collections::BinaryHeap;

use crate::available_memory::check_available;
use crate::progress::STRIDE;
use crate::trace::RequestSizes;
use crate::{Key, Progress, Result, Trace, memory};

/// Sums of a row that changes (Fenwick, 1994), kept per group of slots so that the tree stays in cache.
struct Weights {
    slots: Vec<u64>,
    tree: Vec<u64>,
}

const GROUP: usize = 8;
const ABSENT: u32 = u32::MAX;

impl Weights {
    /// These weights, and then empty slots up to `len`.
    fn new(mut slots: Vec<u64>, len: usize) -> Self {
        let more = len - slots.len();
        memory::reserve(&mut slots, more);
        slots.resize(len, 0);
        let mut tree: Vec<u64> = slots.chunks(GROUP).map(|group| group.iter().sum()).collect();
        for node in 0..tree.len() {
            if node | (node + 1) < tree.len() {
                tree[node | (node + 1)] += tree[node];
            }
        }
        Self { slots, tree }
    }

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

/// The stack, in which each request takes the next slot. Later slots are nearer the top.
struct Stack {
    weights: Weights,
    /// The slots taken.
    len: u32,
    total: u64,
    /// Each key's slot, or `ABSENT`.
    slot_of: Vec<u32>,
    holes: BinaryHeap<u32>,
}

impl Stack {
    /// Moves a key to the top. Returns its distance, if it was in the stack.
    #[inline(always)]
    fn access(&mut self, key: Key, weight: u64) -> Option<u64> {
        if self.len as usize == self.weights.slots.len() {
            self.drop_empty_slots();
        }
        let (slot, old_slot) = (self.len, self.take_slot_of(key));
        (self.slot_of[key as usize], self.len) = (slot, slot + 1);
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

    #[inline(always)]
    fn take_slot_of(&mut self, key: Key) -> Option<u32> {
        Some(std::mem::replace(&mut self.slot_of[key as usize], ABSENT)).filter(|&slot| slot != ABSENT)
    }

    /// It leaves room in proportion to its own cost.
    #[cold]
    fn drop_empty_slots(&mut self) {
        let mut slots = std::mem::take(&mut self.weights.slots);
        let (mut moved_to, mut kept) = (Vec::with_capacity(slots.len()), 0);
        for slot in 0..slots.len() {
            moved_to.push(kept as u32);
            slots[kept] = slots[slot];
            kept += usize::from(slots[slot] > 0);
        }
        slots.truncate(kept);
        self.slot_of.iter_mut().for_each(|slot| *slot = moved_to.get(*slot as usize).copied().unwrap_or(ABSENT));
        self.holes = self.holes.iter().map(|&hole| moved_to[hole as usize]).collect();
        self.len = kept as u32;
        self.weights = Weights::new(slots, (kept + kept.max(self.slot_of.len())).min(ABSENT as usize));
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
    sizes: Option<RequestSizes>,
    departures: &[(u32, Key)],
    progress: &Progress,
    mut reuse: impl FnMut(usize, u64),
) -> Result<()> {
    check_available(trace.key_count() as u64 * 32)?;
    let (weights, slot_of) = (Weights::new(Vec::new(), 0), memory::filled(ABSENT, trace.key_count()));
    let mut stack = Stack { weights, len: 0, total: 0, slot_of, holes: BinaryHeap::new() };
    let mut departures = departures.iter().peekable();
    for (index, &key) in trace.requests().iter().enumerate() {
        while let Some(&(_, gone)) = departures.next_if(|&&(before, _)| before as usize == index) {
            let hole = stack.take_slot_of(gone);
            stack.holes.extend(hole);
        }
        if let Some(&[sooner, .., later]) = trace.requests().get(index + 8..index + 17) {
            memory::prefetch(&stack.slot_of, later as usize);
            let slot = stack.slot_of[sooner as usize] as usize;
            memory::prefetch(&stack.weights.slots, slot);
            memory::prefetch(&stack.weights.tree, slot / GROUP);
        }
        if let Some(distance) = stack.access(key, sizes.map_or(1, |sizes| sizes.at(index))) {
            reuse(index, distance);
        }
        if (index + 1).is_multiple_of(STRIDE) {
            progress.advance(STRIDE as u64)?;
        }
    }
    Ok(())
}
