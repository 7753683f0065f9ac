//! Hyperbolic caching (Blankstein, Sen and Freedman, USENIX ATC 2017). A resident's priority is its
//! requests divided by its time in the cache. Priorities fall at different speeds and so keep no
//! order: the victim is the lowest of a random sample.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::residents::{Residents, random_index};
use crate::Key;
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};

const SAMPLES: Parameter = Parameter::count("samples", "the residents drawn for each eviction", 64, 1024);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[SAMPLES],
    random: true,
    ..PolicyInfo::new("hyperbolic", "Evicts the sampled key with the lowest rate of requests", |context, values| {
        Ok(Box::new(Hyperbolic {
            residents: Residents::new(context.key_count()),
            samples: values.get(&SAMPLES) as usize,
            random: Pcg64Mcg::seed_from_u64(context.seed()),
        }))
    })
};

/// Whole numbers, kept as floats to spare each sample two conversions.
struct Stay {
    requests: f64,
    loaded_at: f64,
}

struct Hyperbolic {
    residents: Residents<Stay>,
    samples: usize,
    random: Pcg64Mcg,
}

impl Policy for Hyperbolic {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        if let Some(stay) = self.residents.get_mut(key) {
            stay.requests += 1.0;
        }
    }

    fn evict(&mut self, _: Key, cache: &mut Cache) -> Key {
        let (stays, now) = (&self.residents.slots, cache.time() as f64);
        let (mut lowest_rate, mut lowest_slot) = (f64::INFINITY, 0);
        for _ in 0..self.samples {
            let slot = random_index(&mut self.random, stays.len());
            let rate = stays[slot].requests / (now - stays[slot].loaded_at);
            if rate < lowest_rate {
                (lowest_rate, lowest_slot) = (rate, slot);
            }
        }
        let victim = self.residents.key_in(lowest_slot);
        self.residents.remove(victim);
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.residents.insert(key, Stay { requests: 1.0, loaded_at: cache.time() as f64 });
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.residents.remove(key);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.residents.prefetch(key);
    }
}
