//! Multi-Queue (Zhou, Philbin and Li, USENIX 2001). LRU queue k holds the keys with at least 2^k
//! requests. A key left alone for a lifetime sinks one queue, victims come from the lowest, and a
//! ghost keeps its count.

use crate::policy::parts::{Grain, Queues};
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const MAX_LEVELS: usize = 16;
const GHOSTS: usize = MAX_LEVELS;

const LEVELS: Parameter = Parameter::count("queues", "the number of queues", 8, MAX_LEVELS);
const LIFETIME: Parameter =
    Parameter::count("lifetime", "the requests after which an unused key sinks a queue", 10_000, 1_000_000_000);
const GHOST_SHARE: Parameter =
    Parameter { max: 100.0, ..Parameter::share("ghost", "the ghosts, as a share of the size", 4.0) };

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[LEVELS, LIFETIME, GHOST_SHARE],
    ..PolicyInfo::new("mq", "LRU queues ranked by frequency, through which unused keys sink", |context, values| {
        Ok(Box::new(MultiQueue {
            queues: Queues::new(context.key_count()),
            entries: memory::zeroed(context.key_count()),
            earliest_deadlines: [0; MAX_LEVELS],
            levels: values.get(&LEVELS) as usize,
            lifetime: values.get(&LIFETIME) as u64,
            grain: Grain::new(context),
            ghost_share: values.get(&GHOST_SHARE),
            ghost_limit: 0,
        }))
    })
};

#[derive(Clone, Copy, Default)]
struct Entry {
    requests: u32,
    /// The last time at which the key may be in its present queue.
    deadline: u64,
}

struct MultiQueue {
    queues: Queues<{ MAX_LEVELS + 1 }>,
    entries: Vec<Entry>,
    /// No key of a queue has an earlier deadline, so most requests need not look at its oldest.
    earliest_deadlines: [u64; MAX_LEVELS],
    levels: usize,
    lifetime: u64,
    grain: Grain,
    ghost_share: f64,
    ghost_limit: u64,
}

impl MultiQueue {
    #[inline(always)]
    fn count_request(&mut self, key: Key, cache: &Cache) {
        let entry = &mut self.entries[key as usize];
        entry.requests = entry.requests.saturating_add(1);
        entry.deadline = cache.time() + self.lifetime;
        let level = (entry.requests.ilog2() as usize).min(self.levels - 1);
        self.queues.push(level, key, cache);

        let now = cache.time() + 1;
        for level in 1..self.levels {
            if self.earliest_deadlines[level] < now {
                self.sink_oldest_if_due(level, now, cache);
            }
        }
    }

    fn sink_oldest_if_due(&mut self, level: usize, now: u64, cache: &Cache) {
        let Some(oldest) = self.queues.oldest(level) else {
            self.earliest_deadlines[level] = now + self.lifetime;
            return;
        };
        let entry = &mut self.entries[oldest as usize];
        self.earliest_deadlines[level] = entry.deadline;
        if entry.deadline < now {
            entry.deadline = now + self.lifetime;
            self.queues.push(level - 1, oldest, cache);
        }
    }
}

impl Policy for MultiQueue {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.count_request(key, cache);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) || cache.used() == 0 {
            self.ghost_limit = self.grain.share_of(cache.capacity(), self.ghost_share);
        }
        if self.queues.remove(key, cache).is_none() {
            self.entries[key as usize].requests = 0;
        }
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let Some(victim) = (0..self.levels).find_map(|level| self.queues.pop(level, cache)) else { return incoming };
        self.queues.remember(GHOSTS, victim, self.ghost_limit, cache);
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.count_request(key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
        memory::prefetch(&self.entries, key as usize);
    }
}
