//! Most recently used (Chou and DeWitt, VLDB 1985): near the optimum on a loop that does not fit, and poor elsewhere.

use crate::Key;
use crate::policy::parts::Lists;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("unbounded"),
    ..PolicyInfo::new("mru", "Evicts the key whose last request is newest", |context, _| {
        Ok(Box::new(Mru(Lists::new(context.key_count()))))
    })
};

/// The next victim is kept at the oldest end.
struct Mru(Lists<1>);

impl Policy for Mru {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.0.remove(key);
        self.0.push_oldest(0, key);
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        self.0.pop(0).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.0.push_oldest(0, key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.0.remove(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.0.oldest(0)
    }
}
