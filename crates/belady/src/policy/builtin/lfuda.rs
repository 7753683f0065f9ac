//! LFU with dynamic ageing (Arlitt et al., 2000), by the published rule: a key's priority is its
//! requests on top of the last victim's priority, so that old favourites are overtaken in time.

use crate::policy::parts::Ranking;
use crate::policy::{Cache, Policy, PolicyInfo};
use crate::{Key, memory};

pub(super) const INFO: PolicyInfo =
    PolicyInfo::new("lfuda", "LFU in which old counts are overtaken by a rising level", |context, _| {
        let keys = context.key_count();
        Ok(Box::new(Lfuda { ranking: Ranking::new(keys), requests: memory::zeroed(keys), level: 0 }))
    });

struct Lfuda {
    ranking: Ranking,
    requests: Vec<u64>,
    level: u64,
}

impl Policy for Lfuda {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.requests[key as usize] += 1;
        self.ranking.raise(key, self.level + self.requests[key as usize], cache.time());
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        let Some((victim, priority)) = self.ranking.pop() else { return incoming };
        self.level = priority;
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.requests[key as usize] = 1;
        self.ranking.insert(key, self.level + 1, cache.time());
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.ranking.remove(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.ranking.lowest()
    }

    fn prefetch(&self, key: Key) {
        self.ranking.prefetch(key);
        memory::prefetch(&self.requests, key as usize);
    }
}
