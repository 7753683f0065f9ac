//! 2Q (Johnson and Shasha, VLDB 1994), the full version. New keys pass through a FIFO; only those
//! requested again while their ghost lasts enter the main LRU list.

use crate::Key;
use crate::policy::parameter::Values;
use crate::policy::parts::{Grain, Queues};
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};

const IN_SHARE: Parameter = Parameter::share("in", "the share for new keys", 0.25);
const OUT_SHARE: Parameter =
    Parameter { max: 100.0, ..Parameter::share("out", "the ghosts, as a share of the size", 0.5) };

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[IN_SHARE, OUT_SHARE],
    ..PolicyInfo::new("2q", "A FIFO for new keys, and an LRU list for those that come back", |context, values| {
        Ok(Box::new(TwoQueues::new(context, values)))
    })
};

const IN: usize = 0;
const OUT: usize = 1;
const MAIN: usize = 2;

struct TwoQueues {
    queues: Queues<3>,
    grain: Grain,
    values: Values,
    in_target: u64,
    out_limit: u64,
    came_back: bool,
}

impl TwoQueues {
    fn new(context: &Context, values: &Values) -> Self {
        let (queues, grain) = (Queues::new(context.key_count()), Grain::new(context));
        let mut policy = Self { queues, grain, values: values.clone(), in_target: 0, out_limit: 0, came_back: false };
        policy.set_limits();
        policy
    }

    fn set_limits(&mut self) {
        self.in_target = self.grain.share(self.values.get(&IN_SHARE));
        self.out_limit = self.grain.share(self.values.get(&OUT_SHARE));
    }
}

impl Policy for TwoQueues {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        if self.queues.place(key) == Some(MAIN) {
            self.queues.push(MAIN, key, cache);
        }
    }

    #[inline(always)]
    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) {
            self.set_limits();
        }
        self.came_back = self.queues.remove(key, cache).is_some();
        cache.weight(key) <= self.in_target
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let Some(victim) = self.next_victim() else { return incoming };
        if self.queues.remove(victim, cache) == Some(IN) {
            self.queues.remember(OUT, victim, self.out_limit, cache);
        }
        victim
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, cache: &mut Cache) {
        if !self.came_back {
            return self.queues.push(IN, key, cache);
        }
        while self.queues.weight(MAIN) + cache.weight(key) > cache.capacity() - self.in_target
            && let Some(victim) = self.queues.pop(MAIN, cache)
        {
            cache.remove(victim);
        }
        self.queues.push(MAIN, key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
    }

    fn next_victim(&mut self) -> Option<Key> {
        let from_main = self.queues.oldest(MAIN).filter(|_| self.queues.weight(IN) <= self.in_target);
        from_main.or_else(|| self.queues.oldest(IN))
    }

    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
    }
}
