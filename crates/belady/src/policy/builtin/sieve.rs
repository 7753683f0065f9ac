//! SIEVE (Zhang et al., NSDI 2024): a hand sweeps from old to new and evicts the first key that
//! was not hit since it last passed. Survivors stay in place, so new keys are sifted sooner.

use crate::Key;
use crate::policy::parts::Lists;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    default: true,
    ..PolicyInfo::new("sieve", "A sweeping hand evicts keys not hit since it last passed", |context, _| {
        let keys = context.key_count();
        Ok(Box::new(Sieve { order: Lists::new(keys), visited: vec![false; keys], hand: None }))
    })
};

struct Sieve {
    order: Lists<1>,
    visited: Vec<bool>,
    hand: Option<Key>,
}

impl Policy for Sieve {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.visited[key as usize] = true;
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let Some(victim) = self.next_victim() else { return incoming };
        self.forget(victim, cache);
        victim
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.order.push(0, key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        if self.hand == Some(key) {
            self.hand = self.order.newer(key);
        }
        self.visited[key as usize] = false;
        self.order.remove(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        loop {
            let key = self.hand.or_else(|| self.order.oldest(0))?;
            if !std::mem::take(&mut self.visited[key as usize]) {
                self.hand = Some(key);
                return Some(key);
            }
            self.hand = self.order.newer(key);
        }
    }
}
