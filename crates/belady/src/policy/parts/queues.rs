use super::Lists;
use crate::Key;
use crate::policy::Cache;

/// [`Lists`] that know which one each key is in, and what each weighs.
pub(crate) struct Queues<const N: usize> {
    lists: Lists<N>,
    /// The queue's number plus one, or 0.
    places: Vec<u8>,
    weights: [u64; N],
}

impl<const N: usize> Queues<N> {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { lists: Lists::new(key_count), places: vec![0; key_count], weights: [0; N] }
    }

    #[inline]
    pub(crate) fn place(&self, key: Key) -> Option<usize> {
        usize::from(self.places[key as usize]).checked_sub(1)
    }

    #[inline]
    pub(crate) fn weight(&self, queue: usize) -> u64 {
        self.weights[queue]
    }

    pub(crate) fn total_weight(&self) -> u64 {
        self.weights.iter().sum()
    }

    #[inline]
    pub(crate) fn oldest(&self, queue: usize) -> Option<Key> {
        self.lists.oldest(queue)
    }

    /// Puts a key at the newest end of `queue`, from wherever it is.
    #[inline(always)]
    pub(crate) fn push(&mut self, queue: usize, key: Key, cache: &Cache) {
        if self.place(key) == Some(queue) {
            return self.lists.refresh(queue, key);
        }
        self.remove(key, cache);
        self.lists.push(queue, key);
        self.places[key as usize] = queue as u8 + 1;
        self.weights[queue] += cache.weight(key);
    }

    /// Takes a key out, and returns the queue that it was in.
    #[inline(always)]
    pub(crate) fn remove(&mut self, key: Key, cache: &Cache) -> Option<usize> {
        let queue = self.place(key)?;
        self.lists.remove(key);
        self.places[key as usize] = 0;
        self.weights[queue] -= cache.weight(key);
        Some(queue)
    }

    #[inline]
    pub(crate) fn pop(&mut self, queue: usize, cache: &Cache) -> Option<Key> {
        let oldest = self.oldest(queue)?;
        self.remove(oldest, cache).map(|_| oldest)
    }

    /// Adds a ghost to a queue limited to `limit`, forgetting the oldest until it fits.
    #[inline]
    pub(crate) fn remember(&mut self, queue: usize, key: Key, limit: u64, cache: &Cache) {
        if let Some(room_needed) = limit.checked_sub(cache.weight(key)) {
            while self.weights[queue] > room_needed {
                self.pop(queue, cache);
            }
            self.push(queue, key, cache);
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: Key) {
        self.lists.prefetch(key);
        crate::memory::prefetch(&self.places, key as usize);
    }
}
