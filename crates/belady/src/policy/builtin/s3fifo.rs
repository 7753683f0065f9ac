//! S3-FIFO (Yang et al., SOSP 2023), as in libCacheSim 0.3.5. A small FIFO drops most new keys
//! early; those hit there, or missed while their ghost lasts, go to a main FIFO with reinsertion.

use crate::Key;
use crate::policy::parameter::Values;
use crate::policy::parts::{FifoQueues, Grain};
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};

const SMALL_SHARE: Parameter = Parameter::share("small", "the small queue's share", 0.1);
const GHOST_SHARE: Parameter =
    Parameter { max: 100.0, ..Parameter::share("ghost", "the ghosts, as a share of the size", 0.9) };
const THRESHOLD: Parameter = Parameter::count("threshold", "the hits that move a key to the main queue", 2, 3);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[SMALL_SHARE, GHOST_SHARE, THRESHOLD],
    default: true,
    ..PolicyInfo::new("s3fifo", "A small FIFO filters new keys before a main FIFO", |context, values| {
        Ok(Box::new(S3Fifo::new(context, values)))
    })
};

const SMALL: usize = 0;
const MAIN: usize = 1;
const GHOSTS: usize = 2;

/// The small queue's target, the ghosts' limit and the threshold under the default parameters, in a cache of objects.
pub(in crate::policy) fn default_s3fifo_limits(context: &Context) -> [u64; 3] {
    let grain = Grain::new(context);
    [grain.share(SMALL_SHARE.default), grain.share(GHOST_SHARE.default), THRESHOLD.default as u64]
}

struct S3Fifo {
    queues: FifoQueues<3>,
    grain: Grain,
    values: Values,
    small_target: u64,
    ghost_limit: u64,
    threshold: u8,
    came_back: bool,
    has_evicted: bool,
}

impl S3Fifo {
    fn new(context: &Context, values: &Values) -> Self {
        let mut policy = Self {
            queues: FifoQueues::new(context.key_count()),
            grain: Grain::new(context),
            values: values.clone(),
            small_target: 0,
            ghost_limit: 0,
            threshold: values.get(&THRESHOLD) as u8,
            came_back: false,
            has_evicted: false,
        };
        policy.set_limits();
        policy
    }

    fn set_limits(&mut self) {
        self.small_target = self.grain.share(self.values.get(&SMALL_SHARE));
        self.ghost_limit = self.grain.share(self.values.get(&GHOST_SHARE));
    }

    /// `None` if every key in the small queue earned its promotion.
    #[inline(always)]
    fn evict_small(&mut self, cache: &Cache) -> Option<Key> {
        loop {
            let (key, hits) = self.queues.pop(SMALL, cache)?;
            if hits < self.threshold {
                self.queues.remember(GHOSTS, key, self.ghost_limit, cache);
                return Some(key);
            }
            self.queues.push(MAIN, key, 0, cache);
        }
    }

    #[inline(always)]
    fn evict_main(&mut self, cache: &Cache) -> Option<Key> {
        loop {
            let (key, hits) = self.queues.pop(MAIN, cache)?;
            if hits == 0 {
                return Some(key);
            }
            self.queues.push(MAIN, key, hits - 1, cache);
        }
    }
}

impl Policy for S3Fifo {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.queues.count_hit(key);
    }

    #[inline(always)]
    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) {
            self.set_limits();
        }
        self.came_back = self.queues.remove(key, cache).is_some();
        cache.weight(key) <= self.small_target
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.has_evicted = true;
        let main_is_over = self.queues.weight(MAIN) > cache.capacity() - self.small_target;
        let from_small = if main_is_over { None } else { self.evict_small(cache) };
        match from_small {
            Some(victim) => victim,
            None => self.evict_main(cache).unwrap_or(incoming),
        }
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, cache: &mut Cache) {
        // libCacheSim drops an object that would fill the small queue alone. A tiny cache must still work.
        if !self.came_back && self.small_target > self.grain.weight() && cache.weight(key) == self.small_target {
            return cache.remove(key);
        }
        let filling_up = !self.has_evicted && self.queues.weight(SMALL) >= self.small_target;
        self.queues.push(if self.came_back || filling_up { MAIN } else { SMALL }, key, 0, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
    }
}
