//! Least recently used: evict the key whose last request is oldest.
//! Sleator and Tarjan (CACM, 1985) showed it to be k-competitive.

use crate::Key;
use crate::policy::parts::Recency;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("k"),
    default: true,
    ..PolicyInfo::new("lru", "Evicts the key whose last request is oldest", |context, _| {
        Ok(Box::new(Lru(Recency::new(context.key_count()))))
    })
};

struct Lru(Recency);

impl Policy for Lru {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.0.remove(key);
        self.0.push(key);
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        self.0.pop().unwrap_or(incoming)
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.0.push(key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.0.remove(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.0.oldest()
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.0.prefetch(key);
    }
}
