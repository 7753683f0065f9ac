use std::cmp::Reverse;
use std::collections::binary_heap::{BinaryHeap, PeekMut};

use crate::{Key, memory};

/// The rank of a key that has left.
const ABSENT: (u64, u64) = (u64::MAX, u64::MAX);

/// Residents by rank, lowest first, for ranks that only rise while a key is resident.
///
/// A hit just notes the new rank, and a removal that the key has left. The heap's entry is corrected
/// or dropped if it ever reaches the top.
pub(crate) struct Ranking {
    /// A priority, and a time that breaks ties.
    ranks: Vec<(u64, u64)>,
    heap: BinaryHeap<Reverse<(u64, u64, Key)>>,
    len: usize,
}

impl Ranking {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { ranks: memory::zeroed(key_count), heap: BinaryHeap::new(), len: 0 }
    }

    pub(crate) fn insert(&mut self, key: Key, priority: u64, time: u64) {
        self.raise(key, priority, time);
        self.heap.push(Reverse((priority, time, key)));
        self.len += 1;
    }

    #[inline]
    pub(crate) fn raise(&mut self, key: Key, priority: u64, time: u64) {
        self.ranks[key as usize] = (priority, time);
    }

    /// The lowest key, with its priority.
    #[inline]
    pub(crate) fn lowest(&mut self) -> Option<(Key, u64)> {
        loop {
            let mut top = self.heap.peek_mut()?;
            let Reverse((priority, time, key)) = *top;
            match self.ranks[key as usize] {
                rank if rank == (priority, time) => return Some((key, priority)),
                ABSENT => drop(PeekMut::pop(top)),
                (priority, time) => *top = Reverse((priority, time, key)),
            }
        }
    }

    /// Removes the lowest key, and returns it with its priority.
    pub(crate) fn pop(&mut self) -> Option<(Key, u64)> {
        let (key, priority) = self.lowest()?;
        self.heap.pop();
        self.ranks[key as usize] = ABSENT;
        self.len -= 1;
        Some((key, priority))
    }

    /// Takes out a key that is ranked.
    pub(crate) fn remove(&mut self, key: Key) {
        self.ranks[key as usize] = ABSENT;
        self.len -= 1;
        if self.heap.len() > 2 * self.len {
            self.change_priorities(|priority| priority);
        }
    }

    /// Gives every key a new priority, and builds the heap afresh with one entry for each.
    pub(crate) fn change_priorities(&mut self, change: impl Fn(u64) -> u64) {
        let mut entries = Vec::with_capacity(self.len);
        for Reverse((_, _, key)) in self.heap.drain() {
            // Marked absent for the moment, so that a second entry for the key is dropped.
            let rank = std::mem::replace(&mut self.ranks[key as usize], ABSENT);
            if rank != ABSENT {
                entries.push(Reverse((change(rank.0), rank.1, key)));
            }
        }
        for &Reverse((priority, time, key)) in &entries {
            self.raise(key, priority, time);
        }
        self.heap = entries.into();
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.ranks, key as usize);
    }
}
