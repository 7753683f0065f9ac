use std::sync::Arc;

use crate::{Capacity, Result, Trace, Unit};

/// What a policy is told when it is made.
#[derive(Debug, Clone)]
pub struct Context {
    capacity: u64,
    key_count: usize,
    seed: u64,
    trace: Option<Trace>,
    pub(super) weights: Option<Arc<Vec<u64>>>,
}

impl Context {
    /// A cache for `trace`, which starts with the trace's initial keys.
    pub fn new(trace: &Trace, capacity: Capacity) -> Result<Self> {
        let weights = (capacity.unit == Unit::Bytes).then(|| trace.shared_sizes()).transpose()?;
        Ok(Self { trace: Some(trace.clone()), weights, ..Self::open_ended(trace.key_count(), capacity.size) })
    }

    /// An empty cache of `size` objects, for requests not known yet, of keys below `key_count`.
    pub fn open_ended(key_count: usize, size: u64) -> Self {
        Self { capacity: size, key_count, seed: 0, trace: None, weights: None }
    }

    /// Sets the seed of random policies.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The total weight that fits.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// What the capacity counts.
    pub fn unit(&self) -> Unit {
        if self.weights.is_some() { Unit::Bytes } else { Unit::Objects }
    }

    /// Every key is below this, so per-key state fits a plain array.
    pub fn key_count(&self) -> usize {
        self.key_count
    }

    /// The seed for any random choices.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The requests to come, which only offline policies may read.
    pub(crate) fn trace(&self) -> Option<&Trace> {
        self.trace.as_ref()
    }
}

/// Rounded down, and exact for shares of up to nine decimals, where floats would make 29% of 100 into 28.
pub(super) fn share_of(whole: u64, share: f64) -> u64 {
    (u128::from(whole) * (share * 1e9).round() as u128 / 1_000_000_000).try_into().unwrap_or(u64::MAX)
}
