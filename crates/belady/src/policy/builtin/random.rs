//! Evicts a resident chosen uniformly at random (Raghavan and Snir, 1989, give its ratio).

use crate::Key;
use crate::policy::parts::Pool;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("k, expected"),
    random: true,
    ..PolicyInfo::new("random", "Evicts any resident with equal chance", |context, _| {
        Ok(Box::new(Random(Pool::new(context))))
    })
};

struct Random(Pool);

impl Policy for Random {
    #[inline(always)]
    fn hit(&mut self, _: Key, _: &mut Cache) {}

    #[inline(always)]
    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        self.0.draw().unwrap_or(incoming)
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.0.insert(key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.0.remove(key);
    }
}
