//! First in, first out: evict the key loaded longest ago. More room can cost it more misses
//! (Belady, Nelson and Shedler, CACM, 1969).

use crate::Key;
use crate::policy::parts::Fifo;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("k"),
    default: true,
    ..PolicyInfo::new("fifo", "Evicts the key loaded longest ago", |context, _| {
        Ok(Box::new(FirstInFirstOut(Fifo::new(context.key_count()))))
    })
};

struct FirstInFirstOut(Fifo);

impl Policy for FirstInFirstOut {
    #[inline(always)]
    fn hit(&mut self, _: Key, _: &mut Cache) {}

    #[inline(always)]
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        cache.prefetch_weight(self.0.coming());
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
}
