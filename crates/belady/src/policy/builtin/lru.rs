//! Least recently used: evict the key whose last request is oldest.
//! Sleator and Tarjan (CACM, 1985) showed it to be k-competitive.

use crate::Key;
use crate::policy::parts::Lists;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("k"),
    default: true,
    ..PolicyInfo::new("lru", "Evicts the key whose last request is oldest", |context, _| {
        Ok(Box::new(Lru(Lists::new(context.key_count()))))
    })
};

struct Lru(Lists<1>);

impl Policy for Lru {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.0.refresh(0, key);
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        self.0.pop(0).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.0.push(0, key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.0.remove(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.0.oldest(0)
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.0.prefetch(key);
    }
}
