//! The cache that the model runs: it trains on past requests, and evicts a resident of little worth.

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::super::residents::{RelativeSizes, Residents};
use super::examples::Examples;
use super::features::{Features, History};
use super::model::{Model, worth};
use crate::policy::{Cache, Context, Policy};
use crate::{Key, memory};

/// Training steps for each request. A young model takes up to `EXTRA_STEPS` more, half of them at `YOUTH` requests.
const STEPS: f32 = 0.25;
const EXTRA_STEPS: f32 = 1.5;
const YOUTH: f32 = 25_000.0;
/// A resident's worth is taken to hold for this many spans, plus a share of its age.
const SHORTEST_JUDGEMENT: f32 = 0.1;
const JUDGEMENT_PER_AGE: f32 = 0.3;
/// The latest arrivals are candidates at every eviction, as many are worth nothing from the start.
const NEWCOMERS: usize = 4;
/// The residents that the hand should pass for each eviction, and the most that it may.
const USUAL_SWEEP: usize = 24;
const LONGEST_SWEEP: usize = 4 * USUAL_SWEEP;
/// The share by which one eviction moves the price, if its sweep was twice as long as usual.
const PRICE_STEP: f32 = 0.004;

struct Resident {
    /// What it is worth for its size.
    worth: f32,
    /// When `worth` must be worked out again. That waits until the resident is a candidate.
    judged_until: f64,
    requested_at: f64,
    features: Features,
    size: f32,
}

pub(super) struct Learner {
    pub(super) history: History,
    examples: Examples,
    model: Model,
    residents: Residents<Resident>,
    sizes: RelativeSizes,
    /// The objects that the cache holds when full, at the mean size of its residents.
    span: u64,
    /// The time in spans.
    now: f64,
    steps_due: f32,
    newcomers: [Option<Key>; NEWCOMERS],
    next_newcomer: usize,
    /// The slot that was looked at last.
    hand: usize,
    /// The worth below which a resident is evicted as soon as it is found.
    price: f32,
    random: Pcg64Mcg,
}

impl Learner {
    pub(super) fn new(context: &Context) -> Self {
        let key_count = context.key_count();
        Self {
            history: History::new(key_count),
            examples: Examples::new(key_count),
            model: Model::new(),
            residents: Residents::new(key_count),
            sizes: RelativeSizes::default(),
            span: 1,
            now: 0.0,
            steps_due: 0.0,
            newcomers: [None; NEWCOMERS],
            next_newcomer: 0,
            hand: 0,
            price: 0.1,
            random: Pcg64Mcg::seed_from_u64(context.seed()),
        }
    }

    pub(super) fn span(&self) -> u64 {
        self.span
    }

    /// Records a request, trains, and returns the key's new state as a resident.
    fn observe(&mut self, key: Key, cache: &Cache) -> Resident {
        memory::accelerated(
            #[inline(always)]
            || {
                self.now += 1.0 / self.span as f64;
                let size = self.sizes.of(key, cache);
                let features = self.history.describe(key, size, self.now);
                self.examples.offer(key, features, self.now, self.span, &mut self.random);
                self.train(cache.time());
                Resident { worth: 0.0, judged_until: 0.0, requested_at: self.now, features, size }
            },
        )
    }

    #[inline(always)]
    fn train(&mut self, requests: u64) {
        self.steps_due += STEPS + EXTRA_STEPS * YOUTH / (YOUTH + requests as f32);
        while self.steps_due >= 1.0 {
            self.steps_due -= 1.0;
            let example = self.examples.draw(&mut self.random);
            self.model.train(&example.features, (self.now - example.time) as f32, example.gap);
        }
    }

    /// What the resident in `slot` is worth now.
    #[inline(always)]
    fn judge(&mut self, slot: usize) -> f32 {
        let resident = &mut self.residents.slots[slot];
        if resident.judged_until < self.now {
            let age = (self.now - resident.requested_at) as f32;
            let life = SHORTEST_JUDGEMENT + JUDGEMENT_PER_AGE * age;
            resident.worth = worth(&self.model.hazards(&resident.features), age) / resident.size;
            resident.judged_until = self.now + f64::from(life);
        }
        resident.worth
    }

    /// The slot of the least worth among the newcomers and the residents that the hand then passes.
    /// The hand stops once one is below the price, which moves so as to keep sweeps at their usual length.
    #[inline(always)]
    fn choose_victim(&mut self) -> usize {
        let (mut least_worth, mut victim) = (f32::INFINITY, 0);
        for key in self.newcomers {
            if let Some(slot) = key.and_then(|key| self.residents.slot_of(key)) {
                let worth = self.judge(slot);
                if worth < least_worth {
                    (least_worth, victim) = (worth, slot);
                }
            }
        }
        let (len, mut swept) = (self.residents.slots.len(), 0);
        while least_worth >= self.price && swept < LONGEST_SWEEP.min(len) {
            self.hand = if self.hand + 1 < len { self.hand + 1 } else { 0 };
            swept += 1;
            let worth = self.judge(self.hand);
            if worth < least_worth {
                (least_worth, victim) = (worth, self.hand);
            }
        }
        let excess = swept as f32 / USUAL_SWEEP as f32 - 1.0;
        self.price = (self.price * (1.0 + PRICE_STEP * excess)).max(f32::MIN_POSITIVE);
        victim
    }
}

impl Policy for Learner {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        let renewed = self.observe(key, cache);
        if let Some(resident) = self.residents.get_mut(key) {
            *resident = renewed;
        }
    }

    fn evict(&mut self, _: Key, _: &mut Cache) -> Key {
        let slot = memory::accelerated(
            #[inline(always)]
            || self.choose_victim(),
        );
        let victim = self.residents.key_in(slot);
        self.residents.remove(victim);
        victim
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.span = cache.capacity() / (cache.used() / cache.len() as u64);
        let resident = self.observe(key, cache);
        self.residents.insert(key, resident);
        self.newcomers[self.next_newcomer] = Some(key);
        self.next_newcomer = (self.next_newcomer + 1) % NEWCOMERS;
    }

    /// The key need not be resident.
    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.residents.remove(key);
        self.history.forget(key);
        self.examples.forget(key);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.residents.prefetch(key);
        self.history.prefetch(key);
        self.examples.prefetch(key);
    }
}
