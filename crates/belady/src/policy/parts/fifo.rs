use std::collections::VecDeque;

use crate::{Key, memory};

/// A first-in, first-out queue of distinct keys. It is faster than a linked list, as it is read in order.
///
/// A key that is taken from the middle leaves a stale entry, which is skipped when it reaches the front.
pub(crate) struct Fifo {
    entries: VecDeque<Key>,
    /// How many of each key's entries are stale: always its oldest ones. Empty until a key is first removed.
    stale: Vec<u32>,
    stale_total: usize,
    key_count: usize,
}

impl Fifo {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { entries: VecDeque::new(), stale: Vec::new(), stale_total: 0, key_count }
    }

    /// Adds a key that is not in the queue.
    #[inline(always)]
    pub(crate) fn push(&mut self, key: Key) {
        self.entries.push_back(key);
    }

    /// Takes out the oldest key.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<Key> {
        loop {
            let key = self.entries.pop_front()?;
            if self.stale_total == 0 {
                return Some(key);
            }
            memory::prefetch(&self.stale, self.coming() as usize);
            if self.stale[key as usize] == 0 {
                return Some(key);
            }
            self.stale[key as usize] -= 1;
            self.stale_total -= 1;
        }
    }

    /// A key that may soon be the oldest, to prefetch.
    #[inline(always)]
    pub(crate) fn coming(&self) -> Key {
        self.entries.get(8).copied().unwrap_or(0)
    }

    pub(crate) fn oldest(&mut self) -> Option<Key> {
        self.pop().inspect(|&key| self.put_back(key))
    }

    /// Undoes the last `pop`.
    pub(crate) fn put_back(&mut self, key: Key) {
        self.entries.push_front(key);
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.entries.len() == self.stale_total
    }

    /// Takes out a key that is in the queue.
    pub(crate) fn remove(&mut self, key: Key) {
        if self.stale.is_empty() {
            self.stale = memory::filled(0, self.key_count);
        }
        self.stale[key as usize] += 1;
        self.stale_total += 1;
        if 2 * self.stale_total > self.entries.len() {
            self.drop_stale_entries();
        }
    }

    fn drop_stale_entries(&mut self) {
        self.entries.retain(|&key| {
            let stale = &mut self.stale[key as usize];
            let is_live = *stale == 0;
            *stale = stale.saturating_sub(1);
            is_live
        });
        self.stale_total = 0;
    }
}
