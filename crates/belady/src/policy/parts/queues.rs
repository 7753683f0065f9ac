use super::log::Log;
use crate::policy::Cache;
use crate::{Key, memory};

const NOWHERE: u8 = u8::MAX;

/// Packed, so that more of them fit in the processor's cache.
#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Place {
    /// In the queue's log.
    position: u32,
    queue: u8,
}

/// `N` queues, each running from oldest to newest, that know their weights. A key is in at most one.
pub(crate) struct Queues<const N: usize> {
    logs: [Log; N],
    places: Vec<Place>,
    weights: [u64; N],
}

impl<const N: usize> Queues<N> {
    pub(crate) fn new(key_count: usize) -> Self {
        Self {
            logs: std::array::from_fn(|_| Log::new()),
            places: memory::filled(Place { position: 0, queue: NOWHERE }, key_count),
            weights: [0; N],
        }
    }

    #[inline(always)]
    pub(crate) fn place(&self, key: Key) -> Option<usize> {
        Some(usize::from(self.places[key as usize].queue)).filter(|&queue| queue < N)
    }

    #[inline(always)]
    pub(crate) fn weight(&self, queue: usize) -> u64 {
        self.weights[queue]
    }

    #[inline]
    pub(crate) fn total_weight(&self) -> u64 {
        self.weights.iter().sum()
    }

    #[inline(always)]
    pub(crate) fn oldest(&self, queue: usize) -> Option<Key> {
        self.logs[queue].oldest()
    }

    /// A key that may soon be the oldest of `queue`, to prefetch.
    #[inline(always)]
    pub(crate) fn coming(&self, queue: usize) -> Key {
        self.logs[queue].coming()
    }

    /// Puts a key at the newest end of `queue`, from wherever it is.
    #[inline(always)]
    pub(crate) fn push(&mut self, queue: usize, key: Key, cache: &Cache) {
        if self.place(key) == Some(queue) {
            self.logs[queue].remove(self.places[key as usize].position);
        } else {
            self.remove(key, cache);
            self.weights[queue] += cache.weight(key);
        }
        let log = &mut self.logs[queue];
        if log.is_full() {
            log.compact(|key, position| self.places[key as usize].position = position);
        }
        self.places[key as usize] = Place { position: log.append(key), queue: queue as u8 };
    }

    /// Takes a key out, and returns the queue that it was in.
    #[inline(always)]
    pub(crate) fn remove(&mut self, key: Key, cache: &Cache) -> Option<usize> {
        let queue = self.place(key)?;
        self.logs[queue].remove(self.places[key as usize].position);
        self.places[key as usize].queue = NOWHERE;
        self.weights[queue] -= cache.weight(key);
        Some(queue)
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self, queue: usize, cache: &Cache) -> Option<Key> {
        let oldest = self.logs[queue].pop()?;
        self.prefetch(self.coming(queue));
        cache.prefetch_weight(self.coming(queue));
        self.places[oldest as usize].queue = NOWHERE;
        self.weights[queue] -= cache.weight(oldest);
        Some(oldest)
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
        memory::prefetch(&self.places, key as usize);
    }
}
