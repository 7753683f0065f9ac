//! LeCaR (Vietri et al., HotStorage 2018). Each eviction follows LRU or LFU, drawn by their weights.
//! A miss on a key that one of them evicted lowers that one's weight, and more so the sooner it comes.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::policy::builtin::lfu::Lfu;
use crate::policy::parts::{Lists, Queues};
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const LRU_WEIGHT: Parameter = Parameter::share("lru", "the first weight of LRU", 0.5);
const LEARNING_RATE: Parameter = Parameter::share("rate", "how far a mistake moves the weights", 0.45);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[LRU_WEIGHT, LEARNING_RATE],
    random: true,
    ..PolicyInfo::new("lecar", "Follows LRU or LFU at random, and learns which errs less", |context, values| {
        let (keys, lru_weight) = (context.key_count(), values.get(&LRU_WEIGHT));
        Ok(Box::new(Lecar {
            recency: Lists::new(keys),
            frequency: Lfu::new(keys),
            ghosts: Queues::new(keys),
            evicted_at: memory::zeroed(keys),
            log_odds_of_lru: (lru_weight / (1.0 - lru_weight)).ln(),
            chance_of_lru: lru_weight,
            learning_rate: values.get(&LEARNING_RATE),
            random: Pcg64Mcg::seed_from_u64(context.seed()),
        }))
    })
};

const BY_LRU: usize = 0;
const BY_LFU: usize = 1;

/// What a mistake still counts for after as many requests as there are residents.
const DISCOUNT: f64 = 0.005;
/// Keeps each weight above about 1e-10, so that an expert that has long been wrong can come back.
const MAX_LOG_ODDS: f64 = 23.0;

struct Lecar {
    recency: Lists<1>,
    frequency: Lfu,
    /// The victims of each expert.
    ghosts: Queues<2>,
    evicted_at: Vec<u64>,
    /// The logarithm of the ratio of the weights.
    log_odds_of_lru: f64,
    chance_of_lru: f64,
    learning_rate: f64,
    random: Pcg64Mcg,
}

impl Policy for Lecar {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.recency.refresh(0, key);
        self.frequency.hit(key, cache);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if let Some(expert) = self.ghosts.remove(key, cache) {
            let absence = (cache.time() - self.evicted_at[key as usize]) as f64;
            let penalty = self.learning_rate * DISCOUNT.powf(absence / cache.len().max(1) as f64);
            let change = if expert == BY_LRU { -penalty } else { penalty };
            self.log_odds_of_lru = (self.log_odds_of_lru + change).clamp(-MAX_LOG_ODDS, MAX_LOG_ODDS);
            self.chance_of_lru = 1.0 / (1.0 + (-self.log_odds_of_lru).exp());
        }
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let (Some(oldest), Some(rarest)) = (self.recency.oldest(0), self.frequency.next_victim()) else {
            return incoming;
        };
        let follows_lru = self.random.random::<f64>() < self.chance_of_lru;
        let (expert, victim) = if follows_lru { (BY_LRU, oldest) } else { (BY_LFU, rarest) };
        // A victim that both chose says nothing about which is better.
        if oldest != rarest {
            self.ghosts.remember(expert, victim, cache.capacity() / 2, cache);
            self.evicted_at[victim as usize] = cache.time();
        }
        self.forget(victim, cache);
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.recency.push(0, key);
        self.frequency.insert(key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.recency.remove(key);
        self.frequency.forget(key, cache);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.recency.prefetch(key);
        self.frequency.prefetch(key);
    }
}
