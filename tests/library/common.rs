//! Shared by the property tests.

use belady::policy::{Context, PolicySpec, policies};
use belady::{Capacity, Misses, Progress, Trace};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1966), failure_persistence: None, ..Config::default() }
}

/// Belady's rule as the textbooks give it: on a miss, scan ahead for each resident's next use.
/// Returns whether each request missed.
pub fn textbook_opt(keys: &[u32], size: usize, bypass: bool, initial: &[u32]) -> Vec<bool> {
    let mut cache = initial.to_vec();
    let mut missed = Vec::new();
    for (now, key) in keys.iter().enumerate() {
        missed.push(!cache.contains(key));
        if cache.contains(key) {
            continue;
        }
        if cache.len() < size {
            cache.push(*key);
            continue;
        }
        let wait = |key: &u32| keys[now + 1..].iter().position(|later| later == key).unwrap_or(usize::MAX);
        let victim = cache.iter_mut().max_by_key(|resident| wait(resident)).unwrap();
        if !bypass || wait(key) < wait(victim) {
            *victim = *key;
        }
    }
    missed
}

/// Keys, a size, and an initial cache that may hold keys never requested.
pub fn case(keys: u32, len: usize, size: usize) -> impl Strategy<Value = (Vec<u32>, usize, Vec<u32>)> {
    (1..=keys, 1..=size).prop_flat_map(move |(keys, size)| {
        let pool: Vec<u32> = (0..keys + size as u32).collect();
        (vec(0..keys, 1..len), Just(size), proptest::sample::subsequence(pool, 0..=size))
    })
}

/// Keys of which the low ones are the more popular.
pub fn skewed(keys: u32, len: usize) -> impl Strategy<Value = Vec<u32>> {
    (1..=keys).prop_flat_map(move |keys| vec((0..keys, 0..keys).prop_map(|(a, b)| a.min(b)), 1..len))
}

pub fn trace_of(keys: &[u32], initial: &[u32]) -> Trace {
    Trace::from_keys_and_initial(keys, initial).unwrap().0
}

pub fn flags(misses: &Misses, len: usize) -> Vec<bool> {
    (0..len).map(|index| misses.contains(index)).collect()
}

pub fn run(policy: &PolicySpec, trace: &Trace, capacity: Capacity, seed: u64) -> belady::Result<Misses> {
    policy.run(&Context::new(trace, capacity)?.with_seed(seed), &Progress::default())
}

/// Every built-in policy, with default parameters.
pub fn registry() -> impl Iterator<Item = PolicySpec> {
    policies().iter().map(|info| info.name.parse().unwrap())
}
