//! The segmented LRU of memcached 1.5 and later, for one slab class. New keys enter HOT and drain to
//! COLD, where they are evicted. A key that is hit twice is active, and moves to WARM instead.

use crate::policy::parts::Queues;
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const HOT_SHARE: Parameter = Parameter::share("hot", "HOT's share of the residents (hot_lru_pct)", 0.2);
const WARM_SHARE: Parameter = Parameter::share("warm", "WARM's share of the residents (warm_lru_pct)", 0.4);
const HOT_AGE: Parameter =
    Parameter { max: 1000.0, ..Parameter::share("hot-age", "HOT's greatest age, over COLD's (hot_max_factor)", 0.2) };
const WARM_AGE: Parameter = Parameter {
    max: 1000.0,
    ..Parameter::share("warm-age", "WARM's greatest age, over COLD's (warm_max_factor)", 2.0)
};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[HOT_SHARE, WARM_SHARE, HOT_AGE, WARM_AGE],
    needs_clock: true,
    ..PolicyInfo::new("memcached", "memcached's HOT, WARM and COLD queues", |context, values| {
        let limit = |share, age| Limit { billionths: (values.get(share) * 1e9).round() as u64, age: values.get(age) };
        Ok(Box::new(Memcached {
            queues: Queues::new(context.key_count()),
            items: memory::zeroed(context.key_count()),
            limits: [limit(&HOT_SHARE, &HOT_AGE), limit(&WARM_SHARE, &WARM_AGE)],
        }))
    })
};

const HOT: usize = 0;
const WARM: usize = 1;
const COLD: usize = 2;

/// When HOT or WARM gives up its oldest key.
struct Limit {
    /// Its share of the residents' weight. Whole numbers compare alike in bytes and in objects.
    billionths: u64,
    /// The key's age, as a multiple of the age of COLD's oldest.
    age: f64,
}

#[derive(Clone, Copy, Default)]
struct Item {
    /// When it was loaded or last became active, on a clock of seconds that wraps.
    second: u32,
    fetched: bool,
    active: bool,
}

struct Memcached {
    queues: Queues<3>,
    items: Vec<Item>,
    limits: [Limit; 2],
}

impl Memcached {
    fn age(&self, key: Key, cache: &Cache) -> f64 {
        f64::from((cache.second() as u32).wrapping_sub(self.items[key as usize].second))
    }

    fn must_give_up(&self, queue: usize, oldest: Key, cache: &Cache) -> bool {
        let limit = &self.limits[queue];
        let allowed = u128::from(cache.used()) * u128::from(limit.billionths);
        let cold_age = || self.queues.oldest(COLD).map_or(0.0, |key| self.age(key, cache));
        u128::from(self.queues.weight(queue)) * 1_000_000_000 > allowed
            || self.age(oldest, cache) > limit.age * cold_age()
    }

    /// The work of the server's background thread, which is taken to keep up with the requests.
    fn maintain(&mut self, cache: &Cache) {
        for queue in [HOT, WARM] {
            while let Some(oldest) = self.queues.oldest(queue) {
                if std::mem::take(&mut self.items[oldest as usize].active) {
                    self.queues.push(WARM, oldest, cache);
                } else if self.must_give_up(queue, oldest, cache) {
                    self.queues.push(COLD, oldest, cache);
                } else {
                    break;
                }
            }
        }
    }
}

impl Policy for Memcached {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        let item = &mut self.items[key as usize];
        if item.fetched && !item.active {
            item.second = cache.second() as u32;
            if self.queues.place(key) == Some(COLD) {
                self.queues.push(WARM, key, cache);
            } else {
                item.active = true;
            }
        }
        item.fetched = true;
        self.maintain(cache);
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let Some(victim) = self.next_victim() else { return incoming };
        self.queues.remove(victim, cache);
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.items[key as usize] = Item { second: cache.second() as u32, fetched: false, active: false };
        self.queues.push(HOT, key, cache);
        self.maintain(cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
    }

    fn next_victim(&mut self) -> Option<Key> {
        [COLD, HOT, WARM].into_iter().find_map(|queue| self.queues.oldest(queue))
    }

    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
        memory::prefetch(&self.items, key as usize);
    }
}
