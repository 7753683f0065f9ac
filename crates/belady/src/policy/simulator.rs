//! The one find, evict, insert loop.

use super::{Cache, Context, Policy};
use crate::error::invalid;
use crate::{Error, Key, Result};

/// Requests between a key's prefetch and its use.
const LOOKAHEAD: usize = 12;

/// A policy and its cache, served a request at a time. [`PolicySpec::start`](super::PolicySpec::start) makes one.
pub struct Simulator {
    label: String,
    engine: Box<dyn Engine>,
    cache: Cache,
    key_count: usize,
    initial_keys: u64,
}

/// What one request did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<'a> {
    /// Whether the key was resident.
    pub hit: bool,
    /// Whether it missed and is resident now.
    pub loaded: bool,
    /// The keys evicted, in order. A few policies evict on a hit, or more than they must.
    pub evicted: &'a [Key],
}

impl Simulator {
    pub(super) fn new(label: String, engine: Box<dyn Engine>, declines: bool, context: &Context) -> Result<Self> {
        let (cache, key_count) = (Cache::new(context, declines), context.key_count());
        let mut simulator = Self { label, engine, cache, key_count, initial_keys: 0 };
        let initial = context.trace().map_or(&[][..], |trace| trace.initial());
        let weight = initial.iter().map(|&key| simulator.cache.weight(key)).sum();
        crate::trace::check_room(weight, context.capacity())?;
        for &key in initial {
            simulator.request(key)?;
        }
        if simulator.cache.used() != weight {
            let reason = "it does not keep all of the initial keys; list fewer".into();
            return Err(Error::CannotRun { policy: simulator.label, reason });
        }
        simulator.initial_keys = initial.len() as u64;
        Ok(simulator)
    }

    /// Serves one request.
    pub fn request(&mut self, key: Key) -> Result<Step<'_>> {
        if key as usize >= self.key_count {
            return Err(invalid!("dense key {key} is not below the key count, {}", self.key_count));
        }
        let mut missed = [0];
        self.replay(&[key], &mut missed)?;
        let hit = missed == [0];
        self.cache.evicted.retain(|&victim| hit || victim != key);
        Ok(Step { hit, loaded: !hit && self.cache.contains(key), evicted: &self.cache.evicted })
    }

    /// What the cache holds now.
    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    /// Serves `keys`, setting a bit of `missed` for each miss.
    pub(super) fn replay(&mut self, keys: &[Key], missed: &mut [u64]) -> Result<()> {
        self.cache.evicted.clear();
        self.engine.replay(keys, &mut self.cache, missed);
        match self.cache.illegal_victim {
            None => Ok(()),
            Some(key) => Err(Error::IllegalEviction {
                policy: self.label.clone(),
                position: self.cache.time - self.initial_keys,
                key,
            }),
        }
    }
}

/// The loop, compiled once for each policy so that only whole strides are dispatched dynamically.
pub(super) trait Engine {
    fn replay(&mut self, keys: &[Key], cache: &mut Cache, missed: &mut [u64]);
}

impl<P: Policy> Engine for P {
    fn replay(&mut self, keys: &[Key], cache: &mut Cache, missed: &mut [u64]) {
        for (index, (&key, time)) in keys.iter().zip(cache.time + 1..).enumerate() {
            if let Some(&coming) = keys.get(index + LOOKAHEAD) {
                self.prefetch(coming);
            }
            if cache.contains(key) {
                self.hit(key, cache);
            } else {
                missed[index / 64] |= 1 << (index % 64);
                load(self, key, cache);
                if !cache.may_decline && !cache.contains(key) {
                    cache.illegal_victim.get_or_insert(key);
                }
            }
            cache.time = time;
            if cache.illegal_victim.is_some() {
                return;
            }
        }
    }
}

#[inline(always)]
fn load(policy: &mut impl Policy, key: Key, cache: &mut Cache) {
    let weight = cache.weight(key);
    if weight > cache.capacity() || !policy.admit(key, cache) {
        return;
    }
    while weight > cache.capacity() - cache.used() {
        let victim = policy.evict(key, cache);
        if victim == key {
            return;
        }
        cache.remove(victim);
        if cache.illegal_victim.is_some() {
            return;
        }
    }
    cache.add(key, weight);
    policy.insert(key, cache);
}
