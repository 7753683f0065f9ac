//! A policy at work on one cache.

use super::serving::{CompiledPolicy, LOOKAHEAD};
use super::{Cache, Context, PolicySpec};
use crate::error::invalid;
use crate::{Error, Key, Result, Trace};

/// A policy and its cache, served a request at a time. [`PolicySpec::start`] makes one.
pub struct Simulator {
    label: String,
    policy: Box<dyn CompiledPolicy>,
    cache: Cache,
    forgets: bool,
    key_count: usize,
    initial_keys: u64,
    /// The trace whose times the policy reads, if it needs them.
    clock: Option<Trace>,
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
    pub(super) fn new(spec: &PolicySpec, policy: Box<dyn CompiledPolicy>, context: &Context) -> Result<Self> {
        let initial = context.trace().map_or(&[][..], Trace::initial);
        let mut simulator = Self {
            label: spec.label().into(),
            policy,
            cache: Cache::new(context, spec.declines()),
            forgets: spec.forgets(),
            key_count: context.key_count(),
            initial_keys: initial.len() as u64,
            clock: context.trace().filter(|_| spec.needs_clock()).cloned(),
        };
        let weight = initial.iter().map(|&key| simulator.cache.weight(key)).sum();
        crate::trace::check_room(weight, context.capacity())?;
        for &key in initial {
            simulator.request(key)?;
        }
        if simulator.cache.used() != weight {
            let reason = "it does not keep all of the initial keys; list fewer".into();
            return Err(Error::CannotRun { policy: simulator.label, reason });
        }
        Ok(simulator)
    }

    /// Serves one request.
    #[inline]
    pub fn request(&mut self, key: Key) -> Result<Step<'_>> {
        if key as usize >= self.key_count {
            return Err(invalid!("dense key {key} is not below the key count, {}", self.key_count));
        }
        self.cache.evicted.clear();
        self.follow_clock();
        self.cache.lists_victims = true;
        let hit = self.serve(key);
        self.cache.lists_victims = false;
        self.check()?;
        if !hit {
            self.cache.evicted.retain(|&victim| victim != key);
        }
        Ok(Step { hit, loaded: !hit && self.cache.contains(key), evicted: &self.cache.evicted })
    }

    /// Removes a key as an expiry or a delete does, and returns whether it was resident.
    /// The policy must be one that [forgets](PolicySpec::forgets).
    pub fn delete(&mut self, key: Key) -> Result<bool> {
        if !self.forgets {
            let reason = "it cannot forget a key that expires or is deleted".into();
            return Err(Error::CannotRun { policy: self.label.clone(), reason });
        }
        let was_resident = self.cache.contains(key);
        self.forget(key);
        self.check().map(|()| was_resident)
    }

    /// What the cache holds now.
    pub fn cache(&self) -> &Cache {
        &self.cache
    }

    /// Serves `keys`, the next requests of the trace, setting a bit of `missed` for each miss.
    pub(super) fn replay(&mut self, keys: &[Key], missed: &mut [u64]) -> Result<()> {
        if self.clock.is_none() {
            self.policy.replay(keys, &mut self.cache, missed);
            return self.check();
        }
        for (index, &key) in keys.iter().enumerate() {
            if let Some(&coming) = keys.get(index + LOOKAHEAD) {
                self.prefetch(coming);
            }
            self.follow_clock();
            missed[index / 64] |= u64::from(!self.serve(key)) << (index % 64);
        }
        self.check()
    }

    /// Sets the clock to the time of the trace's next request. Past the last one it stands still.
    #[inline]
    fn follow_clock(&mut self) {
        let index = self.cache.time.saturating_sub(self.initial_keys) as usize;
        if let Some(&now) = self.clock.as_ref().and_then(|trace| trace.times()?.get(index)) {
            self.set_now(now);
        }
    }

    /// Reports an illegal eviction. A model that runs its own loop calls it once a stride.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        let Some(key) = self.cache.illegal_victim else { return Ok(()) };
        let position = self.cache.time.saturating_sub(self.initial_keys);
        Err(Error::IllegalEviction { policy: self.label.clone(), position, key })
    }
}

/// The steps of a cache model that runs its own loop.
///
/// An offline policy takes the n-th key served to be the n-th request of its context's trace.
impl Simulator {
    /// Serves a read or a store, and returns whether the key was resident.
    #[inline]
    pub(crate) fn serve(&mut self, key: Key) -> bool {
        self.policy.serve(key, &mut self.cache)
    }

    /// Frees the room of a key that expired or was deleted. It has no effect unless the key is resident.
    #[inline]
    pub(crate) fn forget(&mut self, key: Key) {
        if self.cache.contains(key) {
            self.cache.release(key);
            self.policy.forget(key, &mut self.cache);
        }
    }

    /// Hints that `key` will be served soon.
    #[inline]
    pub(crate) fn prefetch(&mut self, key: Key) {
        self.policy.prefetch(key);
    }

    /// From now on only [`set_now`](Self::set_now) moves the clock, even between [requests](Self::request).
    pub(crate) fn stop_following_clock(&mut self) {
        self.clock = None;
    }

    /// Sets what [`Cache::now`] returns.
    #[inline]
    pub(crate) fn set_now(&mut self, nanoseconds: i64) {
        self.cache.now = nanoseconds;
    }
}
