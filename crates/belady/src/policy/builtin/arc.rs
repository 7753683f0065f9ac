//! Adaptive replacement cache (Megiddo and Modha, FAST 2003). Keys seen once and keys seen again
//! each have an LRU list and a list of ghosts; a miss on a ghost grows the side that lost it.

use crate::Key;
use crate::policy::parts::{Grain, Queues};
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};

const SCALED: Parameter = Parameter::switch("scaled", "in bytes, 1 adapts by the object's size and 0 by a byte", false);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[SCALED],
    competitive_ratio: Some("at most 4k"),
    default: true,
    ..PolicyInfo::new("arc", "Balances recency against frequency, guided by ghosts", |context, values| {
        Ok(Box::new(Arc {
            queues: Queues::new(context.key_count()),
            target: Target::new(context, values.get(&SCALED) == 1.0),
            found_in: None,
            has_forgotten: false,
        }))
    })
};

/// T1, T2, B1 and B2 in the paper.
pub(super) const RECENT: usize = 0;
pub(super) const FREQUENT: usize = 1;
pub(super) const RECENT_GHOSTS: usize = 2;
pub(super) const FREQUENT_GHOSTS: usize = 3;

/// The weight that `RECENT` should have: p in the paper.
pub(super) struct Target {
    /// Counted in grains, so that equal objects round alike in bytes and in objects.
    grains: f64,
    grain: Grain,
    /// Whether a step is as large as the object. libCacheSim's is one byte.
    scaled: bool,
}

impl Target {
    pub(super) fn new(context: &Context, scaled: bool) -> Self {
        Self { grains: 0.0, grain: Grain::new(context), scaled }
    }

    /// Adapts to a missed key. If it has a ghost, that must still be in its list.
    #[inline]
    pub(super) fn adapt(&mut self, key: Key, queues: &Queues<4>, cache: &Cache) {
        let old_grain = self.grain.weight();
        if self.scaled && self.grain.changes_with(key, cache) {
            self.grains *= old_grain as f64;
        }
        let Some(ghosts) = queues.place(key) else { return };
        let (recent, frequent) = (queues.weight(RECENT_GHOSTS) as f64, queues.weight(FREQUENT_GHOSTS) as f64);
        let steps = if ghosts == RECENT_GHOSTS { (frequent / recent).max(1.0) } else { -(recent / frequent).max(1.0) };
        let step = if self.scaled { self.in_grains(cache.weight(key)) } else { 1.0 };
        self.grains = (self.grains + steps * step).clamp(0.0, self.grain.count() as f64);
    }

    /// How far `RECENT` is above the target, or below it if negative.
    #[inline]
    pub(super) fn excess(&self, queues: &Queues<4>) -> f64 {
        self.in_grains(queues.weight(RECENT)) - self.grains
    }

    #[inline]
    fn in_grains(&self, weight: u64) -> f64 {
        // Most caches have a grain of 1, and dividing is slow.
        if self.grain.weight() == 1 { weight as f64 } else { weight as f64 / self.grain.weight() as f64 }
    }

    /// The capacity in whole objects, while they are equal and the step is scaled.
    #[inline]
    pub(super) fn capacity(&self) -> u64 {
        self.grain.capacity()
    }
}

/// Drops the oldest ghosts until the recent side weighs at most the capacity, and both sides twice that.
pub(super) fn trim_ghosts(queues: &mut Queues<4>, capacity: u64, cache: &Cache) {
    while queues.weight(RECENT) + queues.weight(RECENT_GHOSTS) > capacity && queues.pop(RECENT_GHOSTS, cache).is_some()
    {
    }
    while queues.total_weight().div_ceil(2) > capacity && queues.pop(FREQUENT_GHOSTS, cache).is_some() {}
}

struct Arc {
    queues: Queues<4>,
    target: Target,
    /// The ghost list that the missed key was in.
    found_in: Option<usize>,
    has_forgotten: bool,
}

impl Arc {
    /// The list to evict from, and the list of its ghosts.
    #[inline]
    fn losing_side(&self) -> (usize, usize) {
        let excess = self.target.excess(&self.queues);
        let over_target = excess > 0.0 || (excess == 0.0 && self.found_in == Some(FREQUENT_GHOSTS));
        if self.queues.weight(FREQUENT) == 0 || (self.queues.weight(RECENT) > 0 && over_target) {
            (RECENT, RECENT_GHOSTS)
        } else {
            (FREQUENT, FREQUENT_GHOSTS)
        }
    }
}

impl Policy for Arc {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.queues.push(FREQUENT, key, cache);
    }

    #[inline(always)]
    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        self.target.adapt(key, &self.queues, cache);
        self.found_in = self.queues.remove(key, cache);
        true
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        if self.found_in.is_none() {
            let recent_side = self.queues.weight(RECENT) + self.queues.weight(RECENT_GHOSTS);
            if recent_side + cache.weight(incoming) > cache.capacity() {
                if self.queues.pop(RECENT_GHOSTS, cache).is_none() {
                    return self.queues.pop(RECENT, cache).unwrap_or(incoming);
                }
            } else if self.queues.total_weight() / 2 >= self.target.capacity() {
                self.queues.pop(FREQUENT_GHOSTS, cache);
            }
        }
        let (list, ghosts) = self.losing_side();
        let Some(victim) = self.queues.pop(list, cache) else { return incoming };
        self.queues.push(ghosts, victim, cache);
        victim
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.queues.push(if self.found_in.is_some() { FREQUENT } else { RECENT }, key, cache);
        // Like libCacheSim, `evict` trims the ghosts. But a key that takes a forgotten one's room evicts nothing.
        if self.has_forgotten {
            trim_ghosts(&mut self.queues, self.target.capacity(), cache);
        }
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
        self.has_forgotten = true;
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
    }
}
