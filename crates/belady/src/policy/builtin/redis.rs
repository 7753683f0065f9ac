//! Redis's `allkeys-lru` and `allkeys-lfu`. Each eviction scores a few sampled keys, adds them to a
//! small pool of the best candidates so far, and takes the highest. Redis stores a key before it
//! evicts, so the newcomer can be its own victim.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::policy::parts::Buckets;
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const SAMPLES: Parameter = Parameter::count("samples", "the keys drawn for each eviction (maxmemory-samples)", 5, 64);
const LOG_FACTOR: Parameter = Parameter {
    min: 0.0,
    ..Parameter::count("log-factor", "how slowly a counter rises (lfu-log-factor)", 10, 1_000_000)
};
const DECAY_TIME: Parameter = Parameter {
    min: 0.0,
    ..Parameter::count("decay-time", "the idle minutes that cost a count; 0 for never (lfu-decay-time)", 1, 1_000_000)
};

pub(super) const LRU: PolicyInfo = PolicyInfo {
    parameters: &[SAMPLES],
    declines: true,
    random: true,
    needs_clock: true,
    ..PolicyInfo::new("redis-lru", "Redis's allkeys-lru: the longest idle of a sample", |context, values| {
        let idleness = Idleness { last_used: memory::zeroed(context.key_count()) };
        Ok(Box::new(Redis::new(context, values.get(&SAMPLES) as usize, idleness)))
    })
};

pub(super) const LFU: PolicyInfo = PolicyInfo {
    parameters: &[SAMPLES, LOG_FACTOR, DECAY_TIME],
    declines: true,
    random: true,
    needs_clock: true,
    ..PolicyInfo::new("redis-lfu", "Redis's allkeys-lfu: the lowest decaying counter of a sample", |context, values| {
        let rarity = Rarity {
            counters: memory::zeroed(context.key_count()),
            log_factor: values.get(&LOG_FACTOR) as u32,
            decay_minutes: values.get(&DECAY_TIME) as u32,
        };
        Ok(Box::new(Redis::new(context, values.get(&SAMPLES) as usize, rarity)))
    })
};

/// What Redis records about each key, to rank it for eviction.
trait Scoring {
    fn load(&mut self, key: Key, cache: &Cache);
    fn hit(&mut self, key: Key, cache: &Cache, random: &mut Pcg64Mcg);
    /// The highest is evicted first.
    fn score(&self, key: Key, cache: &Cache) -> u32;
    fn prefetch(&self, key: Key);
}

/// Whole seconds since the last use. Keys used within one second tie, so a busy server evicts almost at random.
struct Idleness {
    /// On a clock of seconds that wraps.
    last_used: Vec<u32>,
}

impl Scoring for Idleness {
    fn load(&mut self, key: Key, cache: &Cache) {
        self.last_used[key as usize] = cache.second() as u32;
    }

    fn hit(&mut self, key: Key, cache: &Cache, _: &mut Pcg64Mcg) {
        self.load(key, cache);
    }

    fn score(&self, key: Key, cache: &Cache) -> u32 {
        (cache.second() as u32).wrapping_sub(self.last_used[key as usize])
    }

    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.last_used, key as usize);
    }
}

const FIRST_COUNT: u8 = 5;

/// A counter that rises ever more slowly with hits, and falls with idle minutes.
struct Rarity {
    /// Each key's count, and the minute of its last use.
    counters: Vec<(u8, u32)>,
    log_factor: u32,
    decay_minutes: u32,
}

fn minute(cache: &Cache) -> u32 {
    cache.second().div_euclid(60) as u32
}

impl Rarity {
    fn decayed_count(&self, key: Key, cache: &Cache) -> u8 {
        let (count, last_used) = self.counters[key as usize];
        let lost = minute(cache).wrapping_sub(last_used).checked_div(self.decay_minutes).unwrap_or(0);
        u32::from(count).saturating_sub(lost) as u8
    }
}

impl Scoring for Rarity {
    fn load(&mut self, key: Key, cache: &Cache) {
        self.counters[key as usize] = (FIRST_COUNT, minute(cache));
    }

    fn hit(&mut self, key: Key, cache: &Cache, random: &mut Pcg64Mcg) {
        let count = self.decayed_count(key, cache);
        let odds = u32::from(count.saturating_sub(FIRST_COUNT)) * self.log_factor + 1;
        let rises = random.random_range(0..odds) == 0;
        self.counters[key as usize] = (count.saturating_add(u8::from(rises)), minute(cache));
    }

    fn score(&self, key: Key, cache: &Cache) -> u32 {
        u32::from(u8::MAX - self.decayed_count(key, cache))
    }

    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.counters, key as usize);
    }
}

const POOL_SIZE: usize = 16;

struct Redis<S> {
    scoring: S,
    table: Buckets,
    /// Candidates by rising score. A score is never refreshed, and its key may have left or been used since.
    pool: Vec<(u32, Key)>,
    samples: usize,
    sample: Vec<Key>,
    random: Pcg64Mcg,
}

impl<S: Scoring> Redis<S> {
    fn new(context: &Context, samples: usize, scoring: S) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(context.seed());
        let table = Buckets::new(context.key_count(), random.random());
        Self { scoring, table, pool: Vec::new(), samples, sample: Vec::new(), random }
    }

    fn add_sample_to_pool(&mut self, cache: &Cache) {
        self.table.sample(self.samples, &mut self.random, &mut self.sample);
        for &key in &self.sample {
            let score = self.scoring.score(key, cache);
            let lower = self.pool.iter().filter(|candidate| candidate.0 < score).count();
            if self.pool.len() < POOL_SIZE {
                self.pool.insert(lower, (score, key));
            } else if lower > 0 {
                self.pool.copy_within(1..lower, 0);
                self.pool[lower - 1] = (score, key);
            }
        }
    }
}

impl<S: Scoring> Policy for Redis<S> {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.scoring.hit(key, cache, &mut self.random);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        self.scoring.load(key, cache);
        self.table.insert(key);
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        loop {
            self.add_sample_to_pool(cache);
            while let Some((_, key)) = self.pool.pop() {
                if key == incoming || cache.contains(key) {
                    self.table.remove(key);
                    return key;
                }
            }
        }
    }

    fn insert(&mut self, _: Key, _: &mut Cache) {}

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.table.remove(key);
    }

    fn prefetch(&self, key: Key) {
        self.scoring.prefetch(key);
    }
}
