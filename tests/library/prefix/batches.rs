//! Caches of batches against a plain loop and exhaustive search.

use std::collections::HashMap;

use belady::curve::Profile;
use belady::model::{CacheModel, Optimum};
use belady::{Capacity, Trace};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common;

const KEYS: usize = 6;

fn batches() -> impl Strategy<Value = Vec<Vec<usize>>> {
    vec(prop::sample::subsequence(Vec::from_iter(0..KEYS), 1..=4).prop_shuffle(), 1..12)
}

fn trace(batches: &[Vec<usize>]) -> Trace {
    let starts = (0..batches.len()).map(|batch| batches[..batch].concat().len() as u32);
    Trace::from_keys(batches.concat()).unwrap().with_batches(starts.collect()).unwrap()
}

/// Tries every set of keys after every batch. Without bypass, the set holds as much of the batch as fits.
fn fewest_misses(batches: &[Vec<usize>], size: u32, bypass: bool) -> u64 {
    let mut best = HashMap::from([(0u32, 0)]);
    for batch in batches {
        let batch = batch.iter().fold(0u32, |set, key| set | 1 << key);
        let mut next_best = HashMap::new();
        for (held, misses) in best {
            let misses = misses + u64::from((batch & !held).count_ones());
            for kept in (0u32..1 << KEYS).filter(|kept| kept & !(held | batch) == 0 && kept.count_ones() <= size) {
                if bypass || (kept & batch).count_ones() == size.min(batch.count_ones()) {
                    let entry = next_best.entry(kept).or_insert(misses);
                    *entry = misses.min(*entry);
                }
            }
        }
        best = next_best;
    }
    best.into_values().min().unwrap()
}

fn plain_misses(batches: &[Vec<usize>], size: usize, policy: &str) -> u64 {
    // For each resident: when it was loaded, when it was last used, and how often.
    let mut cache: HashMap<usize, [usize; 3]> = HashMap::new();
    let (mut misses, mut now) = (0, 0);
    for batch in batches {
        misses += batch.iter().filter(|key| !cache.contains_key(key)).count() as u64;
        for &key in batch {
            now += 1;
            let [loaded, _, uses] = cache.get(&key).copied().unwrap_or([now, now, 0]);
            cache.insert(key, [loaded, now, uses + 1]);
        }
        while cache.len() > size {
            let rank = |&(key, &[loaded, last, uses]): &(&usize, &[usize; 3])| match policy {
                _ if batch.contains(key) => (usize::MAX, last),
                "fifo" => (0, loaded),
                "lfu" => (uses, last),
                _ => (0, last),
            };
            let victim = *cache.iter().min_by_key(rank).unwrap().0;
            cache.remove(&victim);
        }
    }
    misses
}

proptest! {
    #![proptest_config(common::seeded(200))]

    #[test]
    fn opt_and_its_curve_equal_exhaustive_search_however_large_the_batches(batches in batches(), bypass: bool) {
        let (trace, model) = (trace(&batches), CacheModel::new().bypass(bypass));
        let (simulation, curves) = (model.simulate(&trace).unwrap(), Profile::new().model(model).run(&trace).unwrap());
        for size in 1..=KEYS as u64 {
            let Ok(Optimum::Exact(misses)) = simulation.optimum(Capacity::objects(size)) else { panic!("not exact") };
            let expected = fewest_misses(&batches, size as u32, bypass);
            prop_assert_eq!([misses.count(), curves.opt.as_ref().unwrap().misses(size)], [expected; 2], "size {}", size);
        }
    }

    #[test]
    fn online_policies_and_the_lru_curve_equal_the_plain_loop(batches in batches()) {
        let trace = trace(&batches);
        let (simulation, curves) = (CacheModel::new().simulate(&trace).unwrap(), Profile::new().run(&trace).unwrap());
        for size in 1..=KEYS {
            for policy in ["lru", "fifo", "lfu"] {
                let misses = simulation.replay(&policy.parse().unwrap(), Capacity::objects(size as u64), 0).unwrap();
                prop_assert_eq!(misses.count(), plain_misses(&batches, size, policy), "{} at {}", policy, size);
            }
            prop_assert_eq!(curves.lru.as_ref().unwrap().misses(size as u64), plain_misses(&batches, size, "lru"));
        }
    }
}

#[test]
fn what_cannot_hold_a_batch_together_is_refused() {
    let simulation = CacheModel::new().simulate(&trace(&[vec![0, 1], vec![1, 2]])).unwrap();
    let refusal =
        |policy: &str, capacity| simulation.replay(&policy.parse().unwrap(), capacity, 0).unwrap_err().to_string();
    assert!(refusal("arc", Capacity::objects(2)).contains("could evict one key of a batch"));
    assert!(refusal("lru", Capacity::bytes(2)).contains("give the size in objects"));
    let repeats = CacheModel::new().simulate(&trace(&[vec![0], vec![1, 0, 1]]));
    assert!(repeats.unwrap_err().to_string().contains("request 4 repeats a key"));
}
