//! Shared by the property tests.
#![allow(dead_code)]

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
