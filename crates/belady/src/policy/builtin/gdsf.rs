//! Greedy dual size frequency (Cherkasova, HP Labs, 1998). A key's priority is its requests per byte,
//! on top of a level that rises with each eviction. The newcomer competes too, and may lose.

use crate::policy::parts::{Grain, Ranking};
use crate::policy::{Cache, Policy, PolicyInfo};
use crate::{Key, memory};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    declines: true,
    ..PolicyInfo::new("gdsf", "Evicts the fewest requests per byte, with ageing", |context, _| {
        let keys = context.key_count();
        Ok(Box::new(Gdsf {
            ranking: Ranking::new(keys),
            requests: memory::zeroed(keys),
            level: 0.0,
            grain: Grain::new(context),
        }))
    })
};

struct Gdsf {
    ranking: Ranking,
    requests: Vec<u32>,
    level: f64,
    /// Sizes are counted in grains, so that rounding breaks no tie among equal objects.
    grain: Grain,
}

impl Gdsf {
    /// As bits, which order as positive floats do. The factor is libCacheSim's, so that ties round alike.
    #[inline(always)]
    fn priority(&self, key: Key, cache: &Cache) -> u64 {
        let size = if self.grain.weight() == 1 { cache.weight(key) as i64 as f64 } else { 1.0 };
        (self.level + f64::from(self.requests[key as usize]) * 1e6 / size).to_bits()
    }
}

impl Policy for Gdsf {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.requests[key as usize] = self.requests[key as usize].saturating_add(1);
        self.ranking.raise(key, self.priority(key, cache), cache.time());
    }

    #[inline(always)]
    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        let old_grain = self.grain.weight() as f64;
        if self.grain.changes_with(key, cache) {
            self.level /= old_grain;
            self.ranking.change_priorities(|priority| (f64::from_bits(priority) / old_grain).to_bits());
        }
        self.requests[key as usize] = 1;
        self.ranking.insert(key, self.priority(key, cache), cache.time());
        true
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        let Some((victim, priority)) = self.ranking.pop() else { return incoming };
        self.level = f64::from_bits(priority);
        victim
    }

    fn insert(&mut self, _: Key, _: &mut Cache) {}

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.ranking.remove(key);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.ranking.prefetch(key);
        memory::prefetch(&self.requests, key as usize);
    }
}
