use std::collections::VecDeque;

use crate::policy::Cache;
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
    #[inline]
    pub(crate) fn push(&mut self, key: Key) {
        self.entries.push_back(key);
    }

    /// Takes out the oldest key.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<Key> {
        loop {
            let key = self.entries.pop_front()?;
            if self.stale_total == 0 || self.stale[key as usize] == 0 {
                return Some(key);
            }
            self.stale[key as usize] -= 1;
            self.stale_total -= 1;
        }
    }

    pub(crate) fn oldest(&mut self) -> Option<Key> {
        self.pop().inspect(|&key| self.entries.push_front(key))
    }

    /// Takes out a key that is in the queue.
    pub(crate) fn remove(&mut self, key: Key) {
        if self.stale.is_empty() {
            self.stale = memory::zeroed(self.key_count);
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

/// [`Fifo`]s that know which one each key is in, and what each weighs. A key is in at most one.
pub(crate) struct FifoQueues<const N: usize> {
    queues: [Fifo; N],
    /// The queue's number plus one, or 0.
    places: Vec<u8>,
    weights: [u64; N],
}

impl<const N: usize> FifoQueues<N> {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { queues: std::array::from_fn(|_| Fifo::new(key_count)), places: vec![0; key_count], weights: [0; N] }
    }

    #[inline]
    pub(crate) fn weight(&self, queue: usize) -> u64 {
        self.weights[queue]
    }

    /// Adds a key that is in no queue.
    #[inline(always)]
    pub(crate) fn push(&mut self, queue: usize, key: Key, cache: &Cache) {
        self.queues[queue].push(key);
        self.places[key as usize] = queue as u8 + 1;
        self.weights[queue] += cache.weight(key);
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self, queue: usize, cache: &Cache) -> Option<Key> {
        let key = self.queues[queue].pop()?;
        self.places[key as usize] = 0;
        self.weights[queue] -= cache.weight(key);
        Some(key)
    }

    /// Takes a key out, and returns the queue that it was in.
    #[inline]
    pub(crate) fn remove(&mut self, key: Key, cache: &Cache) -> Option<usize> {
        let queue = usize::from(std::mem::take(&mut self.places[key as usize])).checked_sub(1)?;
        self.queues[queue].remove(key);
        self.weights[queue] -= cache.weight(key);
        Some(queue)
    }

    /// Adds a ghost to a queue limited to `limit`, dropping the oldest until it fits.
    #[inline]
    pub(crate) fn remember(&mut self, queue: usize, key: Key, limit: u64, cache: &Cache) {
        if let Some(room_needed) = limit.checked_sub(cache.weight(key)) {
            while self.weights[queue] > room_needed {
                self.pop(queue, cache);
            }
            self.push(queue, key, cache);
        }
    }
}
