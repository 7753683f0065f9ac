use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Key, memory};

/// Residents by rank, lowest first, for ranks that only rise while a key is resident.
///
/// A hit just notes the new rank. The heap's entry is corrected if it ever reaches the top.
pub(crate) struct Ranking {
    /// A priority in the upper half and a time, which breaks ties, in the lower.
    ranks: Vec<u128>,
    heap: BinaryHeap<Reverse<(u64, u64, Key)>>,
}

impl Ranking {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { ranks: memory::zeroed(key_count), heap: BinaryHeap::new() }
    }

    pub(crate) fn insert(&mut self, key: Key, priority: u64, time: u64) {
        self.raise(key, priority, time);
        self.heap.push(Reverse((priority, time, key)));
    }

    #[inline]
    pub(crate) fn raise(&mut self, key: Key, priority: u64, time: u64) {
        self.ranks[key as usize] = u128::from(priority) << 64 | u128::from(time);
    }

    /// Removes the lowest, and returns it with its priority.
    pub(crate) fn pop(&mut self) -> Option<(Key, u64)> {
        loop {
            let mut top = self.heap.peek_mut()?;
            let key = top.0.2;
            let rank = self.ranks[key as usize];
            let current = ((rank >> 64) as u64, rank as u64, key);
            if top.0 == current {
                std::collections::binary_heap::PeekMut::pop(top);
                return Some((key, current.0));
            }
            top.0 = current;
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.ranks, key as usize);
    }
}
