//! CLOCK with adaptive replacement (Bansal and Modha, FAST 2004): ARC's lists, but a hit only sets a bit.

use super::arc::{FREQUENT, FREQUENT_GHOSTS, RECENT, RECENT_GHOSTS, adapted};
use crate::Key;
use crate::policy::parts::Queues;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("at most 18k"),
    ..PolicyInfo::new("car", "ARC with two clocks in place of its LRU lists", |context, _| {
        let keys = context.key_count();
        Ok(Box::new(Car { queues: Queues::new(keys), referenced: vec![false; keys], target: 0.0 }))
    })
};

struct Car {
    queues: Queues<4>,
    referenced: Vec<bool>,
    /// The weight that `RECENT` should have.
    target: f64,
}

impl Policy for Car {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.referenced[key as usize] = true;
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        loop {
            let from_recent =
                self.queues.weight(RECENT) as f64 >= self.target.max(1.0) || self.queues.weight(FREQUENT) == 0;
            let (clock, ghosts) = if from_recent { (RECENT, RECENT_GHOSTS) } else { (FREQUENT, FREQUENT_GHOSTS) };
            let Some(key) = self.queues.oldest(clock) else { return incoming };
            if !std::mem::take(&mut self.referenced[key as usize]) {
                self.queues.push(ghosts, key, cache);
                return key;
            }
            self.queues.push(FREQUENT, key, cache);
        }
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        if let Some(ghosts) = self.queues.place(key) {
            self.target = adapted(self.target, ghosts, &self.queues, cache);
            return self.queues.push(FREQUENT, key, cache);
        }
        self.queues.push(RECENT, key, cache);
        while self.queues.weight(RECENT) + self.queues.weight(RECENT_GHOSTS) > cache.capacity() {
            self.queues.pop(RECENT_GHOSTS, cache);
        }
        while self.queues.total_weight().div_ceil(2) > cache.capacity()
            && self.queues.pop(FREQUENT_GHOSTS, cache).is_some()
        {}
    }
}
