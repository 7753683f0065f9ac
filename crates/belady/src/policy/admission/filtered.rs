use super::Admission;
use crate::Key;
use crate::policy::{Cache, Context, Policy};

/// A policy behind an admission filter.
pub(in crate::policy) struct Filtered {
    policy: Box<dyn Policy>,
    filter: Box<dyn Admission>,
    initial_keys: u64,
}

impl Filtered {
    pub(in crate::policy) fn new(policy: Box<dyn Policy>, filter: Box<dyn Admission>, context: &Context) -> Self {
        Self { policy, filter, initial_keys: context.trace().map_or(0, |trace| trace.initial().len() as u64) }
    }
}

impl Policy for Filtered {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.filter.hit(key, cache);
        self.policy.hit(key, cache);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        let is_initial = cache.time() < self.initial_keys;
        let passes = is_initial || self.filter.admit(key, cache, &mut || self.policy.next_victim());
        passes && self.policy.admit(key, cache)
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let victim = self.policy.evict(incoming, cache);
        if cache.contains(victim) {
            self.filter.evicted(victim, cache);
        }
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.policy.insert(key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.policy.forget(key, cache);
    }

    fn prefetch(&self, key: Key) {
        self.policy.prefetch(key);
    }
}
