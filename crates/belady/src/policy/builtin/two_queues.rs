//! 2Q (Johnson and Shasha, VLDB 1994), the full version. New keys pass through a FIFO; only those
//! requested again while their ghost lasts enter the main LRU list.

use crate::Key;
use crate::policy::parts::Queues;
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};

const IN_SHARE: Parameter = Parameter::share("in", "the share for new keys", 0.25);
const OUT_SHARE: Parameter =
    Parameter { max: 100.0, ..Parameter::share("out", "the ghosts, as a share of the size", 0.5) };

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[IN_SHARE, OUT_SHARE],
    ..PolicyInfo::new("2q", "A FIFO for new keys, and an LRU list for those that come back", |context, values| {
        Ok(Box::new(TwoQueues {
            queues: Queues::new(context.key_count()),
            in_target: context.share(values.get(&IN_SHARE)),
            out_limit: context.share(values.get(&OUT_SHARE)),
            came_back: false,
        }))
    })
};

const IN: usize = 0;
const OUT: usize = 1;
const MAIN: usize = 2;

struct TwoQueues {
    queues: Queues<3>,
    in_target: u64,
    out_limit: u64,
    came_back: bool,
}

impl Policy for TwoQueues {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        if self.queues.place(key) == Some(MAIN) {
            self.queues.push(MAIN, key, cache);
        }
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        self.came_back = self.queues.remove(key, cache).is_some();
        cache.weight(key) <= self.in_target
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        if self.queues.weight(IN) <= self.in_target
            && let Some(victim) = self.queues.pop(MAIN, cache)
        {
            return victim;
        }
        let victim = self.queues.pop(IN, cache);
        victim.inspect(|&victim| self.queues.remember(OUT, victim, self.out_limit, cache)).unwrap_or(incoming)
    }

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

    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
    }
}
