//! The eviction of Caffeine, the Java cache: W-TinyLFU whose window is moved by hill climbing
//! (Einziger, Eytan, Friedman and Manes, Middleware 2018). Versions before 2.7 keep the window fixed.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::wtinylfu::{PROTECTED, Segments, WINDOW};
use crate::Key;
use crate::policy::parameter::Values;
use crate::policy::parts::{Grain, Popularity};
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};

const CLIMB: Parameter = Parameter::switch("climb", "1 moves the window by hill climbing, and 0 fixes it", true);
const WINDOW_SHARE: Parameter = Parameter::share("window", "the window's share at the start", 0.01);
const PROTECTED_SHARE: Parameter = Parameter::share("protected", "the share of the main cache for keys hit there", 0.8);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[CLIMB, WINDOW_SHARE, PROTECTED_SHARE],
    random: true,
    ..PolicyInfo::new("caffeine", "Caffeine's W-TinyLFU, whose window adapts by hill climbing", |context, values| {
        Ok(Box::new(Caffeine::new(context, values)))
    })
};

/// The climber takes a step after this many requests for each resident.
const PERIOD_PER_RESIDENT: u64 = 10;

/// A candidate that loses with a count above this still wins now and then, so no defender holds out for ever.
const WARM_COUNT: u8 = 5;
const WARM_ODDS: u32 = 128;

/// The climber's full step, as a share of the cache.
const FULL_STEP: f64 = 0.0625;
const STEP_DECAY: f64 = 0.98;
/// A change in the hit ratio that is this large means a new workload, and restores the full step.
const RESTART_CHANGE: f64 = 0.05;

/// Keeps moving the window the same way while the hit ratio rises, and turns back when it falls.
struct Climber {
    hits: u64,
    requests: u64,
    previous_hit_ratio: f64,
    /// A share of the cache; positive widens the window.
    step: f64,
}

impl Climber {
    /// Counts a request. At the end of a period, returns the share by which the window should grow.
    #[inline]
    fn count(&mut self, hit: bool, period: u64) -> Option<f64> {
        self.hits += u64::from(hit);
        self.requests += 1;
        if self.requests < period {
            return None;
        }
        let hit_ratio = self.hits as f64 / self.requests as f64;
        let change = hit_ratio - self.previous_hit_ratio;
        let step = if change >= 0.0 { self.step } else { -self.step };
        let next_step = if change.abs() >= RESTART_CHANGE { FULL_STEP.copysign(step) } else { STEP_DECAY * step };
        *self = Self { hits: 0, requests: 0, previous_hit_ratio: hit_ratio, step: next_step };
        Some(step)
    }
}

struct Caffeine {
    segments: Segments,
    popularity: Popularity,
    /// Nothing is counted until the cache has been half full.
    is_counting: bool,
    climber: Option<Climber>,
    grain: Grain,
    values: Values,
    random: Pcg64Mcg,
}

impl Caffeine {
    fn new(context: &Context, values: &Values) -> Self {
        let climber = Climber { hits: 0, requests: 0, previous_hit_ratio: 0.0, step: -FULL_STEP };
        let mut policy = Self {
            segments: Segments::new(context),
            popularity: Popularity::new(context),
            is_counting: false,
            climber: (values.get(&CLIMB) == 1.0).then_some(climber),
            grain: Grain::new(context),
            values: values.clone(),
            random: Pcg64Mcg::seed_from_u64(context.seed()),
        };
        policy.set_limits();
        policy
    }

    fn set_limits(&mut self) {
        // Caffeine rounds the main cache down, and so the window up.
        let main = self.grain.share_of(self.grain.capacity(), 1.0 - self.values.get(&WINDOW_SHARE));
        let window = (self.grain.capacity() - main).max(self.grain.weight());
        self.segments.divide(window, self.values.get(&PROTECTED_SHARE), self.grain);
    }

    #[inline]
    fn count(&mut self, key: Key, hit: bool, cache: &Cache) {
        if !self.is_counting {
            return;
        }
        let period = self.popularity.residents().saturating_mul(PERIOD_PER_RESIDENT);
        self.popularity.sketch.add_as_caffeine(key);
        if let Some(step) = self.climber.as_mut().and_then(|climber| climber.count(hit, period)) {
            let weight = self.grain.share_of(self.grain.capacity(), step.abs());
            if step > 0.0 { self.widen_window(weight, cache) } else { self.narrow_window(weight, cache) }
        }
    }

    /// Takes room from the protected list, and fills it with the main cache's next victims.
    fn widen_window(&mut self, weight: u64, cache: &Cache) {
        let segments = &mut self.segments;
        let mut room = weight.min(segments.protected_limit);
        segments.protected_limit -= room;
        segments.window_limit += room;
        segments.spill(PROTECTED, cache);
        while let Some(key) = segments.defender().filter(|&key| cache.weight(key) <= room) {
            room -= cache.weight(key);
            segments.queues.push(WINDOW, key, cache);
        }
    }

    fn narrow_window(&mut self, weight: u64, cache: &Cache) {
        let segments = &mut self.segments;
        let room = weight.min(segments.window_limit - self.grain.weight());
        segments.window_limit -= room;
        segments.protected_limit += room;
        segments.spill(WINDOW, cache);
    }
}

impl Policy for Caffeine {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.segments.hit(key, cache);
        self.count(key, true, cache);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) {
            self.set_limits();
        }
        self.popularity.fit(key, cache);
        if !self.is_counting {
            self.is_counting = cache.used() + cache.weight(key) >= self.grain.share_of(cache.capacity(), 0.5);
        }
        self.count(key, false, cache);
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let sketch = &self.popularity.sketch;
        self.segments.evict(incoming, cache, |candidate, defender| {
            let count = sketch.estimate(candidate);
            count > sketch.estimate(defender) || (count > WARM_COUNT && self.random.random_ratio(1, WARM_ODDS))
        })
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.segments.insert(key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.segments.queues.remove(key, cache);
    }

    fn prefetch(&self, key: Key) {
        self.segments.queues.prefetch(key);
        self.popularity.sketch.prefetch(key);
    }
}
