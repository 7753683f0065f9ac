//! LRU-K (O'Neil, O'Neil and Weikum, SIGMOD 1993), keeping no history after eviction, as in libCacheSim.
//! Keys with fewer than K requests go first, by insertion; then the one whose K-th latest request is oldest.

use crate::policy::parts::Ranking;
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const DEPTH: Parameter = Parameter::count("k", "the requests remembered", 2, 16);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[DEPTH],
    ..PolicyInfo::new("lru-k", "Evicts the key whose K-th latest request is oldest", |context, values| {
        let (keys, depth) = (context.key_count(), values.get(&DEPTH) as usize);
        Ok(Box::new(LruK { ranking: Ranking::new(keys), history: memory::zeroed(keys * depth), depth }))
    })
};

struct LruK {
    ranking: Ranking,
    /// For each key, `depth` times plus one, oldest first; 0 where there have been fewer requests.
    history: Vec<u64>,
    depth: usize,
}

impl LruK {
    fn history(&mut self, key: Key) -> &mut [u64] {
        &mut self.history[key as usize * self.depth..][..self.depth]
    }

    /// Returns the K-th latest request, or 0.
    fn note(&mut self, key: Key, cache: &Cache) -> u64 {
        let history = self.history(key);
        history[0] = cache.time() + 1;
        history.rotate_left(1);
        history[0]
    }
}

impl Policy for LruK {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        if let kth_latest @ 1.. = self.note(key, cache) {
            self.ranking.raise(key, kth_latest, 0);
        }
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        self.ranking.pop().map_or(incoming, |(victim, _)| victim)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.history(key).fill(0);
        let kth_latest = self.note(key, cache);
        self.ranking.insert(key, kth_latest, cache.time());
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.ranking.remove(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.ranking.lowest()
    }

    fn prefetch(&self, key: Key) {
        self.ranking.prefetch(key);
        memory::prefetch(&self.history, key as usize * self.depth);
    }
}
