use super::log::Log;
use crate::{Key, memory};

/// One queue of keys from oldest to newest: the lean form of [`Queues`](super::Queues), for a caller
/// that knows which keys are in it.
pub(crate) struct Recency {
    log: Log,
    positions: Vec<u32>,
}

impl Recency {
    pub(crate) fn new(key_count: usize) -> Self {
        Self { log: Log::new(), positions: memory::zeroed(key_count) }
    }

    /// Adds a key that is not in the queue.
    #[inline(always)]
    pub(crate) fn push(&mut self, key: Key) {
        if self.log.is_full() {
            self.log.compact(|key, position| self.positions[key as usize] = position);
        }
        self.positions[key as usize] = self.log.append(key);
    }

    /// Takes out a key that is in the queue.
    #[inline(always)]
    pub(crate) fn remove(&mut self, key: Key) {
        self.log.remove(self.positions[key as usize]);
    }

    #[inline(always)]
    pub(crate) fn oldest(&self) -> Option<Key> {
        self.log.oldest()
    }

    /// A key that may soon be the oldest, to prefetch.
    #[inline(always)]
    pub(crate) fn coming(&self) -> Key {
        self.log.coming()
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<Key> {
        self.log.pop()
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.positions, key as usize);
    }
}
