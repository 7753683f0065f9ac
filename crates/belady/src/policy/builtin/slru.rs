//! Segmented LRU (Karedla, Love and Wherry, IEEE Computer, 1994), with libCacheSim's equal segments.
//! A hit lifts a key one segment, which pushes others down; victims come from the bottom.

use crate::Key;
use crate::policy::parts::Queues;
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};

const MAX_SEGMENTS: usize = 16;

const SEGMENTS: Parameter = Parameter::count("segments", "the number of segments", 4, MAX_SEGMENTS);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[SEGMENTS],
    ..PolicyInfo::new("slru", "LRU segments; each hit lifts a key one higher", |context, values| {
        let segments = context.capacity().min(values.get(&SEGMENTS) as u64);
        let limit = context.capacity() / segments;
        Ok(Box::new(Slru { queues: Queues::new(context.key_count()), segments: segments as usize, limit }))
    })
};

struct Slru {
    queues: Queues<MAX_SEGMENTS>,
    segments: usize,
    limit: u64,
}

impl Slru {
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

    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
    }
}
