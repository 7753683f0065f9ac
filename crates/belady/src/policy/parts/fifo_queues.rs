use super::Fifo;
use crate::policy::Cache;
use crate::{Key, memory};

/// A key's byte holds its queue's number plus one, or 0, above its hits.
const QUEUE_SHIFT: u8 = 2;
const MOST_HITS: u8 = (1 << QUEUE_SHIFT) - 1;

/// `N` [`Fifo`]s that know their weights, and count each key's hits up to 3. A key is in at most one.
pub(crate) struct FifoQueues<const N: usize> {
    queues: [Fifo; N],
    states: Vec<u8>,
    weights: [u64; N],
}

impl<const N: usize> FifoQueues<N> {
    pub(crate) fn new(key_count: usize) -> Self {
        Self {
            queues: std::array::from_fn(|_| Fifo::new(key_count)),
            states: memory::zeroed(key_count),
            weights: [0; N],
        }
    }

    #[inline(always)]
    pub(crate) fn weight(&self, queue: usize) -> u64 {
        self.weights[queue]
    }

    #[inline(always)]
    pub(crate) fn count_hit(&mut self, key: Key) {
        let state = &mut self.states[key as usize];
        *state += u8::from(*state & MOST_HITS != MOST_HITS);
    }

    /// Adds a key that is in no queue.
    #[inline(always)]
    pub(crate) fn push(&mut self, queue: usize, key: Key, hits: u8, cache: &Cache) {
        self.queues[queue].push(key);
        self.states[key as usize] = (queue as u8 + 1) << QUEUE_SHIFT | hits;
        self.weights[queue] += cache.weight(key);
    }

    /// Takes out a queue's oldest key, and returns it with its hits.
    #[inline(always)]
    pub(crate) fn pop(&mut self, queue: usize, cache: &Cache) -> Option<(Key, u8)> {
        let key = self.queues[queue].pop()?;
        let coming = self.queues[queue].coming();
        self.prefetch(coming);
        cache.prefetch_weight(coming);
        self.weights[queue] -= cache.weight(key);
        Some((key, std::mem::take(&mut self.states[key as usize]) & MOST_HITS))
    }

    /// Takes a key out, and returns the queue that it was in.
    #[inline(always)]
    pub(crate) fn remove(&mut self, key: Key, cache: &Cache) -> Option<usize> {
        let queue = usize::from(std::mem::take(&mut self.states[key as usize]) >> QUEUE_SHIFT).checked_sub(1)?;
        self.queues[queue].remove(key);
        self.weights[queue] -= cache.weight(key);
        Some(queue)
    }

    /// Adds a ghost to a queue limited to `limit`, dropping the oldest until it fits.
    #[inline(always)]
    pub(crate) fn remember(&mut self, queue: usize, key: Key, limit: u64, cache: &Cache) {
        if let Some(room_needed) = limit.checked_sub(cache.weight(key)) {
            while self.weights[queue] > room_needed {
                self.pop(queue, cache);
            }
            self.push(queue, key, 0, cache);
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.states, key as usize);
    }
}
