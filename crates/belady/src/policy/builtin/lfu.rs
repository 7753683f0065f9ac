//! Least frequently used, counting from a key's insertion. Ties go to the oldest last request.

use crate::policy::parts::Lists;
use crate::policy::{Cache, Policy, PolicyInfo};
use crate::{Key, memory};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("unbounded"),
    ..PolicyInfo::new("lfu", "Evicts the key with the fewest requests since it was loaded", |context, _| {
        Ok(Box::new(Lfu::new(context.key_count())))
    })
};

pub(super) struct Lfu {
    /// All residents in the order of eviction.
    order: Lists<1>,
    hits: Vec<u32>,
    /// For each number of hits, the last resident in `order` that has it.
    last_with_hits: Vec<Option<Key>>,
}

impl Lfu {
    pub(super) fn new(key_count: usize) -> Self {
        Self { order: Lists::new(key_count), hits: memory::zeroed(key_count), last_with_hits: vec![None] }
    }

    /// Returns the key's older neighbour.
    fn unlink(&mut self, key: Key) -> Option<Key> {
        let (hits, older) = (self.hits[key as usize], self.order.older(key));
        if self.last_with_hits[hits as usize] == Some(key) {
            self.last_with_hits[hits as usize] = older.filter(|&older| self.hits[older as usize] == hits);
        }
        self.order.remove(key);
        older
    }

    /// Links the key after the last with as many hits, or if there is none, after `fallback`.
    fn link(&mut self, key: Key, hits: u32, fallback: Option<Key>) {
        if hits as usize == self.last_with_hits.len() {
            self.last_with_hits.push(None);
        }
        self.hits[key as usize] = hits;
        match self.last_with_hits[hits as usize].replace(key).or(fallback) {
            Some(older) => self.order.insert_after(older, key),
            None => self.order.push_oldest(0, key),
        }
    }
}

impl Policy for Lfu {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        let (older, hits) = (self.unlink(key), self.hits[key as usize]);
        self.link(key, hits.saturating_add(1), self.last_with_hits[hits as usize].or(older));
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        let Some(victim) = self.order.oldest(0) else { return incoming };
        self.unlink(victim);
        victim
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.link(key, 0, None);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.unlink(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.order.oldest(0)
    }

    fn prefetch(&self, key: Key) {
        self.order.prefetch(key);
        memory::prefetch(&self.hits, key as usize);
    }
}
