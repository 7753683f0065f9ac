//! Adaptive replacement cache (Megiddo and Modha, FAST 2003). Keys seen once and keys seen again
//! each have an LRU list and a list of ghosts; a miss on a ghost grows the side that lost it.

use crate::Key;
use crate::policy::parts::Queues;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("at most 4k"),
    default: true,
    ..PolicyInfo::new("arc", "Balances recency against frequency, guided by ghosts", |context, _| {
        Ok(Box::new(Arc { queues: Queues::new(context.key_count()), target: 0.0, found_in: None }))
    })
};

/// T1, T2, B1 and B2 in the paper.
pub(super) const RECENT: usize = 0;
pub(super) const FREQUENT: usize = 1;
pub(super) const RECENT_GHOSTS: usize = 2;
pub(super) const FREQUENT_GHOSTS: usize = 3;

struct Arc {
    queues: Queues<4>,
    /// The weight that `RECENT` should have: p in the paper.
    target: f64,
    /// The ghost list that the missed key was in.
    found_in: Option<usize>,
}

/// The target after a miss on a key that is still in the list `ghosts`.
pub(super) fn adapted(target: f64, ghosts: usize, queues: &Queues<4>, cache: &Cache) -> f64 {
    let (recent, frequent) = (queues.weight(RECENT_GHOSTS) as f64, queues.weight(FREQUENT_GHOSTS) as f64);
    let step = if ghosts == RECENT_GHOSTS { (frequent / recent).max(1.0) } else { -(recent / frequent).max(1.0) };
    (target + step).clamp(0.0, cache.capacity() as f64)
}

impl Arc {
    fn replace(&mut self, cache: &Cache) -> Option<Key> {
        let recent = self.queues.weight(RECENT) as f64;
        let over_target = recent > self.target || (recent == self.target && self.found_in == Some(FREQUENT_GHOSTS));
        let (from, to) = match self.queues.weight(FREQUENT) == 0 || (recent > 0.0 && over_target) {
            true => (RECENT, RECENT_GHOSTS),
            false => (FREQUENT, FREQUENT_GHOSTS),
        };
        self.queues.oldest(from).inspect(|&victim| self.queues.push(to, victim, cache))
    }
}

impl Policy for Arc {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.queues.push(FREQUENT, key, cache);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if let Some(ghosts) = self.queues.place(key) {
            self.target = adapted(self.target, ghosts, &self.queues, cache);
        }
        self.found_in = self.queues.remove(key, cache);
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        if self.found_in.is_none() {
            let recent_side = self.queues.weight(RECENT) + self.queues.weight(RECENT_GHOSTS);
            if recent_side + cache.weight(incoming) > cache.capacity() {
                if self.queues.pop(RECENT_GHOSTS, cache).is_none() {
                    return self.queues.pop(RECENT, cache).unwrap_or(incoming);
                }
            } else if self.queues.total_weight() / 2 >= cache.capacity() {
                self.queues.pop(FREQUENT_GHOSTS, cache);
            }
        }
        self.replace(cache).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.queues.push(if self.found_in.is_some() { FREQUENT } else { RECENT }, key, cache);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
    }
}
