//! Least hit density (Beckmann, Chen and Cidon, NSDI 2018), with the constants of libCacheSim 0.3.5.
//! It evicts the sampled resident that promises the fewest hits for the room and time that it will
//! take, judging by how the stays of similar residents ended.

mod densities;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use self::densities::{Densities, Ending, OLDEST_AGE, class_of};
use super::residents::{RelativeSizes, Residents, random_index};
use crate::Key;
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};

const PERIOD: Parameter =
    Parameter::count("period", "the requests between two rounds of learning", 1 << 20, 1_000_000_000);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[PERIOD],
    random: true,
    ..PolicyInfo::new("lhd", "Evicts the sampled key with the fewest expected hits for its room", |context, values| {
        let period = values.get(&PERIOD) as u64;
        Ok(Box::new(Lhd {
            residents: Residents::new(context.key_count()),
            densities: Densities::new(),
            sizes: RelativeSizes::default(),
            weak_newcomers: [None; WEAK_NEWCOMERS],
            next_newcomer: 0,
            usual_victim_rank: 0.0,
            explorer_room: context.capacity() / 100,
            period,
            next_round: period,
            random: Pcg64Mcg::seed_from_u64(context.seed()),
        }))
    })
};

/// During these rounds samples are small and explorers are sheltered, so that long stays are seen too.
const EXPLORING_ROUNDS: u64 = 50;
const SAMPLES_WHILE_EXPLORING: usize = 8;
const SAMPLES: usize = 32;
/// One request in this many makes its key an explorer, if there is room.
const EXPLORER_ODDS: u32 = 32;
const WEAK_NEWCOMERS: usize = 8;

struct Resident {
    requested_at: u64,
    size: f32,
    /// The age at the latest hit, or 0.
    hit_age: u16,
    class: u8,
    explorer: bool,
}

struct Lhd {
    residents: Residents<Resident>,
    densities: Densities,
    sizes: RelativeSizes,
    /// The latest keys that ranked below the usual victim on arrival. They join every sample.
    weak_newcomers: [Option<Key>; WEAK_NEWCOMERS],
    next_newcomer: usize,
    usual_victim_rank: f32,
    /// The weight that explorers may still take.
    explorer_room: u64,
    period: u64,
    next_round: u64,
    random: Pcg64Mcg,
}

impl Lhd {
    #[inline(always)]
    fn rank(&self, resident: &Resident, now: u64) -> f32 {
        let age = self.densities.age(now - resident.requested_at);
        if age == OLDEST_AGE {
            return -1.0;
        }
        let shelter = if resident.explorer { 1.0 } else { 0.0 };
        self.densities.get(resident.class, age) / resident.size + shelter
    }

    fn is_exploring(&self) -> bool {
        self.densities.rounds() < EXPLORING_ROUNDS
    }

    /// Draws whether `key` becomes an explorer, and if so takes its room.
    #[inline(always)]
    fn draw_explorer(&mut self, key: Key, cache: &Cache) -> bool {
        let drawn = self.is_exploring() && self.random.random::<u32>().is_multiple_of(EXPLORER_ODDS);
        let chosen = drawn && cache.weight(key) <= self.explorer_room;
        if chosen {
            self.explorer_room -= cache.weight(key);
        }
        chosen
    }

    #[inline(always)]
    fn learn_if_due(&mut self, cache: &Cache) {
        if cache.time() + 1 >= self.next_round {
            self.next_round += self.period;
            self.densities.learn(cache.len() as f64);
        }
    }
}

impl Policy for Lhd {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        let explorer = self.draw_explorer(key, cache);
        let Some(resident) = self.residents.get_mut(key) else { return };
        if std::mem::replace(&mut resident.explorer, explorer) {
            self.explorer_room += cache.weight(key);
        }
        let age = self.densities.age(cache.time() - resident.requested_at);
        self.densities.record(resident.class, age, Ending::Hit);
        resident.class = class_of(age + usize::from(resident.hit_age));
        resident.hit_age = age as u16;
        resident.requested_at = cache.time();
        self.learn_if_due(cache);
    }

    fn evict(&mut self, _: Key, cache: &mut Cache) -> Key {
        let samples = if self.is_exploring() { SAMPLES_WHILE_EXPLORING } else { SAMPLES };
        let (mut lowest_rank, mut lowest_slot) = (f32::INFINITY, 0);
        for turn in 0..samples + WEAK_NEWCOMERS {
            let candidate = match turn.checked_sub(samples) {
                None => Some(random_index(&mut self.random, self.residents.slots.len())),
                Some(newcomer) => self.weak_newcomers[newcomer].and_then(|key| self.residents.slot_of(key)),
            };
            let Some(slot) = candidate else { continue };
            let rank = self.rank(&self.residents.slots[slot], cache.time());
            if rank < lowest_rank {
                (lowest_rank, lowest_slot) = (rank, slot);
            }
        }
        self.usual_victim_rank += 0.1 * (lowest_rank.max(0.0) - self.usual_victim_rank);
        let victim = self.residents.key_in(lowest_slot);
        self.forget(victim, cache);
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        let resident = Resident {
            requested_at: cache.time(),
            size: self.sizes.of(key, cache),
            hit_age: 0,
            class: 0,
            explorer: self.draw_explorer(key, cache),
        };
        if !resident.explorer && self.rank(&resident, cache.time()) < self.usual_victim_rank {
            self.weak_newcomers[self.next_newcomer] = Some(key);
            self.next_newcomer = (self.next_newcomer + 1) % WEAK_NEWCOMERS;
        }
        self.residents.insert(key, resident);
        self.learn_if_due(cache);
    }

    /// A stay that ends in expiry took room and gave no hit, just as one that ends in eviction.
    fn forget(&mut self, key: Key, cache: &mut Cache) {
        let Some(resident) = self.residents.remove(key) else { return };
        let age = self.densities.age(cache.time() - resident.requested_at);
        self.densities.record(resident.class, age, Ending::Eviction);
        if resident.explorer {
            self.explorer_room += cache.weight(key);
        }
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.residents.prefetch(key);
    }
}
