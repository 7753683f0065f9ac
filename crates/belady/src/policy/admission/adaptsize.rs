//! AdaptSize (Berger, Sitaraman and Harchol-Balter, NSDI 2017). An object of `s` bytes is loaded with
//! chance `exp(-s / scale)`. At intervals the scale is set to whichever gives the most hits in a
//! Markov model of an LRU cache, fed with the recent request rates.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Admission, AdmissionInfo};
use crate::policy::{Cache, Parameter};
use crate::{Key, Unit, memory};

const SCALE: Parameter = Parameter::bytes("scale", "the scale until it is first tuned, in bytes", 1 << 15);
const INTERVAL: Parameter =
    Parameter { min: 1000.0, ..Parameter::count("interval", "the requests between tunings", 30_000, 1_000_000_000) };

pub(super) const INFO: AdmissionInfo = AdmissionInfo {
    parameters: &[SCALE, INTERVAL],
    random: true,
    ..AdmissionInfo::new("adaptsize", "Loads large objects rarely, by a scale that it tunes", |context, values| {
        if context.unit() != Unit::Bytes {
            return Err("it weighs objects by their sizes, so give the size in bytes".into());
        }
        Ok(Box::new(AdaptSize {
            scale: values.get(&SCALE),
            interval: values.get(&INTERVAL) as u64,
            requests: 0,
            rates: memory::zeroed(context.key_count()),
            tracked: Vec::new(),
            random: Pcg64::seed_from_u64(context.seed()),
        }))
    })
};

/// The part of a key's rate that carries over to the next interval.
const CARRIED_OVER: f32 = 0.3;
/// A key whose rate falls below this is no longer tracked.
const LEAST_RATE: f32 = 0.1;

struct AdaptSize {
    scale: f64,
    interval: u64,
    /// In this interval.
    requests: u64,
    /// Each key's requests in this interval, plus what was carried over.
    rates: Vec<f32>,
    /// The keys whose rate is not 0.
    tracked: Vec<Key>,
    random: Pcg64,
}

impl AdaptSize {
    fn count(&mut self, key: Key, cache: &Cache) {
        if self.rates[key as usize] == 0.0 {
            self.tracked.push(key);
        }
        self.rates[key as usize] += 1.0;
        self.requests += 1;
        if self.requests == self.interval {
            self.requests = 0;
            self.scale = best_scale(&self.classes(cache), cache.capacity() as f64);
            self.age_rates();
        }
    }

    /// Groups keys whose rates and sizes are within a factor of two, so that the model is quick to solve.
    fn classes(&self, cache: &Cache) -> Vec<Class> {
        let mut totals = BTreeMap::<(u32, u32), Class>::new();
        for &key in &self.tracked {
            let (rate, size) = (self.rates[key as usize], cache.weight(key));
            let total = totals.entry((((rate / LEAST_RATE) as u64).max(1).ilog2(), size.ilog2())).or_default();
            total.keys += 1.0;
            total.rate += f64::from(rate);
            total.size += size as f64;
        }
        totals
            .into_values()
            .map(|Class { keys, rate, size }| Class { keys, rate: rate / keys, size: size / keys })
            .collect()
    }

    fn age_rates(&mut self) {
        self.tracked.retain(|&key| {
            let rate = &mut self.rates[key as usize];
            *rate *= CARRIED_OVER;
            if *rate < LEAST_RATE {
                *rate = 0.0;
            }
            *rate > 0.0
        });
    }
}

impl Admission for AdaptSize {
    fn admit(&mut self, key: Key, cache: &Cache, _: &mut dyn FnMut() -> Option<Key>) -> bool {
        self.count(key, cache);
        self.random.random_bool((-(cache.weight(key) as f64) / self.scale).exp())
    }

    fn hit(&mut self, key: Key, cache: &Cache) {
        self.count(key, cache);
    }
}

/// Some keys, with their mean requests in an interval and their mean size.
#[derive(Default)]
struct Class {
    keys: f64,
    rate: f64,
    size: f64,
}

/// The model describes a steady state, in which even a tiny chance of loading fills the cache in the end.
/// Allowing a key no longer than this many intervals to be loaded rules out the scales that rely on that.
const PATIENCE: f64 = 4.0;

impl Class {
    /// The chance that one of these keys is resident, if LRU evicts a key `stay` intervals after its last use.
    fn presence(&self, scale: f64, stay: f64) -> f64 {
        // The paper's odds, (e^(rate * stay) - 1) * e^(-size / scale), arranged so that they cannot overflow.
        let log_odds = self.rate * stay + (-(-self.rate * stay).exp_m1()).ln() - self.size / scale;
        let loaded_in_time = -(-PATIENCE * self.rate * (-self.size / scale).exp()).exp_m1();
        loaded_in_time.min(1.0 / (1.0 + (-log_odds).exp()))
    }
}

/// The hits in an interval that the model expects.
fn expected_hits(classes: &[Class], scale: f64, capacity: f64) -> f64 {
    let total = |stay: f64, each: fn(&Class) -> f64| -> f64 {
        classes.iter().map(|class| class.keys * each(class) * class.presence(scale, stay)).sum()
    };
    // Bisects on the logarithm of the stay, for the one at which the cache is just full.
    let (mut low, mut high) = (-30.0, 10.0);
    for _ in 0..16 {
        let middle = f64::midpoint(low, high);
        if total(middle.exp2(), |class| class.size) > capacity { high = middle } else { low = middle }
    }
    total(low.exp2(), |class| class.rate)
}

/// Tries the powers of two from the smallest size to far above the largest. Ties go to the larger scale.
fn best_scale(classes: &[Class], capacity: f64) -> f64 {
    let powers = || classes.iter().map(|class| class.size.log2() as i32);
    let powers = powers().min().unwrap_or(0)..=powers().max().unwrap_or(0) + 8;
    let rated = powers.map(|power| 2f64.powi(power)).map(|scale| (scale, expected_hits(classes, scale, capacity)));
    rated.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::INFINITY, |(scale, _)| scale)
}
