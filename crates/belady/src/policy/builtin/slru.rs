//! Segmented LRU (Karedla, Love and Wherry, IEEE Computer, 1994), with libCacheSim's equal segments.
//! A hit lifts a key one segment, which pushes others down; victims come from the bottom.

use crate::Key;
use crate::policy::parts::{Grain, Queues};
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};

const MAX_SEGMENTS: usize = 16;

const SEGMENTS: Parameter = Parameter::count("segments", "the number of segments", 4, MAX_SEGMENTS);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[SEGMENTS],
    ..PolicyInfo::new("slru", "LRU segments; each hit lifts a key one higher", |context, values| {
        let segments = values.get(&SEGMENTS) as u64;
        let queues = Queues::new(context.key_count());
        let mut slru = Slru { queues, grain: Grain::new(context), segments_wanted: segments, segments: 0, limit: 0 };
        slru.set_limits();
        Ok(Box::new(slru))
    })
};

struct Slru {
    queues: Queues<MAX_SEGMENTS>,
    grain: Grain,
    segments_wanted: u64,
    /// Fewer than wanted in a cache too small for them.
    segments: usize,
    limit: u64,
}

impl Slru {
    fn set_limits(&mut self) {
        let segments = self.grain.count().min(self.segments_wanted);
        self.segments = segments as usize;
        self.limit = self.grain.count() / segments * self.grain.weight();
    }

    /// Pushes a segment's surplus down, and out of the cache from the lowest.
    fn settle(&mut self, segment: usize, cache: &mut Cache) {
        while self.queues.weight(segment) > self.limit
            && let Some(oldest) = self.queues.pop(segment, cache)
        {
            if segment == 0 {
                cache.remove(oldest);
            } else {
                self.queues.push(segment - 1, oldest, cache);
                self.settle(segment - 1, cache);
            }
        }
    }
}

impl Policy for Slru {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        let higher = self.queues.place(key).map_or(0, |segment| segment + 1).min(self.segments - 1);
        self.queues.push(higher, key, cache);
        self.settle(higher, cache);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) {
            self.set_limits();
        }
        cache.weight(key) <= self.limit
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        (0..self.segments).find_map(|segment| self.queues.pop(segment, cache)).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        let with_room =
            (0..self.segments).find(|&segment| self.queues.weight(segment) + cache.weight(key) <= self.limit);
        self.queues.push(with_room.unwrap_or(0), key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
    }

    fn next_victim(&mut self) -> Option<Key> {
        (0..self.segments).find_map(|segment| self.queues.oldest(segment))
    }

    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
    }
}
