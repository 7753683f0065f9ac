//! CLOCK with adaptive replacement (Bansal and Modha, FAST 2004): ARC's lists, but a hit only sets a bit.

use super::arc::{FREQUENT, FREQUENT_GHOSTS, RECENT, RECENT_GHOSTS, Target, trim_ghosts};
use crate::Key;
use crate::policy::parts::Queues;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("at most 18k"),
    ..PolicyInfo::new("car", "ARC with two clocks in place of its LRU lists", |context, _| {
        let keys = context.key_count();
        Ok(Box::new(Car {
            queues: Queues::new(keys),
            referenced: vec![false; keys],
            target: Target::new(context, true),
        }))
    })
};

struct Car {
    queues: Queues<4>,
    referenced: Vec<bool>,
    target: Target,
}

impl Policy for Car {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.referenced[key as usize] = true;
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        loop {
            let reaches_target = self.queues.weight(RECENT) > 0 && self.target.excess(&self.queues) >= 0.0;
            let from_recent = reaches_target || self.queues.weight(FREQUENT) == 0;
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
        self.target.adapt(key, &self.queues, cache);
        if self.queues.place(key).is_some() {
            return self.queues.push(FREQUENT, key, cache);
        }
        self.queues.push(RECENT, key, cache);
        trim_ghosts(&mut self.queues, self.target.capacity(), cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
        self.referenced[key as usize] = false;
    }
}
