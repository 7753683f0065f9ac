//! What holds for the random baselines, whatever they draw.

use belady::policy::Context;
use belady::{Capacity, Key, Trace};

use super::{miss_count, missed, start, take, zipf};
use crate::policies::helpers::spec;

#[derive(Clone, Copy)]
struct Stay {
    key: Key,
    requests: usize,
    loaded_at: usize,
    requested_at: usize,
}

/// Calls `check` at each eviction with the residents from least to most recently used, the victim's
/// place among them, and the time.
fn at_each_eviction(policy: &str, keys: &[Key], size: u64, mut check: impl FnMut(&[Stay], usize, usize)) {
    let mut simulator = start(policy, *keys.iter().max().unwrap() as usize + 1, size);
    let mut stays: Vec<Stay> = Vec::new();
    for (now, &key) in keys.iter().enumerate() {
        if let &[victim] = simulator.request(key).unwrap().evicted {
            let place = stays.iter().position(|stay| stay.key == victim).unwrap();
            check(&stays, place, now);
            stays.remove(place);
        }
        let new = Stay { key, requests: 0, loaded_at: now, requested_at: now };
        let stay = take(&mut stays, |stay| stay.key == key).unwrap_or(new);
        stays.push(Stay { requests: stay.requests + 1, requested_at: now, ..stay });
    }
}

/// The share of victims that had the lowest rate of requests among all residents.
fn share_with_lowest_rate(policy: &str, size: u64) -> f64 {
    let (mut lowest, mut evictions) = (0, 0);
    at_each_eviction(policy, &zipf(200, 8000), size, |stays, place, now| {
        let rate = |stay: &Stay| stay.requests as f64 / (now - stay.loaded_at) as f64;
        lowest += u32::from(stays.iter().all(|stay| rate(stay) >= rate(&stays[place])));
        evictions += 1;
    });
    f64::from(lowest) / f64::from(evictions)
}

#[test]
fn hyperbolic_evicts_the_lowest_rate_as_often_as_its_sample_holds_it() {
    assert_eq!(share_with_lowest_rate("hyperbolic:samples=400", 8), 1.0);
    let chance_of_drawing_it = 1.0 - (1.0 - 1.0 / 50.0_f64).powi(64);
    assert!((share_with_lowest_rate("hyperbolic", 50) - chance_of_drawing_it).abs() < 0.04);
}

#[test]
fn lecar_with_all_weight_fixed_on_one_expert_is_that_expert() {
    let keys = zipf(200, 5000);
    assert_eq!(missed("lecar:lru=1:rate=0", &keys, 20), missed("lru", &keys, 20));
    assert_eq!(missed("lecar:lru=0:rate=0", &keys, 20), missed("lfu", &keys, 20));
}

/// Every 200 requests, new keys take the place of all the old ones. LFU clings to the old.
fn moving_popularity() -> Vec<Key> {
    zipf(30, 20_000).iter().zip(0..).map(|(key, time)| key + time / 200 * 30).collect()
}

#[test]
fn lecar_can_return_to_an_expert_that_has_lost_all_its_weight() {
    let keys = moving_popularity();
    let (lru, lfu) = (miss_count("lru", &keys, 20), miss_count("lfu", &keys, 20));
    assert!(miss_count("lecar:lru=0", &keys, 20) < lru + (lfu - lru) / 2);
}

#[test]
fn lecar_evicts_what_lru_or_lfu_would_as_often_as_their_weights_say() {
    let (mut by_lru, mut disputes) = (0, 0);
    at_each_eviction("lecar:lru=0.3:rate=0", &zipf(200, 10_000), 20, |stays, place, _| {
        let rarest = (0..stays.len()).min_by_key(|&place| stays[place].requests).unwrap();
        assert!(place == 0 || place == rarest);
        disputes += u32::from(rarest != 0);
        by_lru += u32::from(rarest != 0 && place == 0);
    });
    assert!(disputes > 1000 && (f64::from(by_lru) / f64::from(disputes) - 0.3).abs() < 0.03);
}

#[test]
fn lecar_learns_to_follow_lru_when_popularity_keeps_moving() {
    let keys = moving_popularity();
    let (lru, fixed) = (miss_count("lru", &keys, 20), miss_count("lecar:lru=0.05:rate=0", &keys, 20));
    assert!(miss_count("lecar:lru=0.05", &keys, 20) < lru + (fixed - lru) / 4);
}

#[test]
fn until_it_has_learned_lhd_evicts_keys_that_never_hit_before_those_that_just_did() {
    let (mut against_the_rule, mut evictions) = (0, 0);
    at_each_eviction("lhd", &zipf(2000, 10_000), 20, |stays, place, now| {
        let just_hit = |stay: &Stay| stay.requests > 1 && now - stay.requested_at < 1024;
        // With half of the residents to choose from, 8 draws overlook them all once in 256 times at most.
        if stays.iter().filter(|stay| stay.requests == 1).count() >= 10 {
            evictions += 1;
            against_the_rule += u32::from(just_hit(&stays[place]));
        }
    });
    assert!(evictions > 100 && against_the_rule <= evictions / 100, "{against_the_rule} of {evictions}");
}

#[test]
fn lhd_learns_to_keep_part_of_a_loop() {
    let keys: Vec<Key> = (0..6000).cycle().take(150_000).collect();
    // Keeping two thirds of the keys for good would miss a third of the time.
    assert!(miss_count("lhd:period=4000", &keys, 4000) < keys.len() * 45 / 100);
}

#[test]
fn lhd_evicts_a_large_object_before_small_ones_of_its_class() {
    let sizes = vec![1, 1, 50, 1];
    let trace = Trace::from_keys("abCd".chars()).unwrap().with_sizes(sizes).unwrap();
    let evicts_the_large = |&seed: &u64| {
        let context = Context::new(&trace, Capacity::bytes(52)).unwrap().with_seed(seed);
        let mut simulator = spec("lhd").start(&context).unwrap();
        [0, 1, 2, 3].map(|key| simulator.request(key).unwrap().evicted.to_vec()).concat() == [2]
    };
    // Eight draws from three residents hold the large one 96 times in 100.
    assert!((0..100).filter(evicts_the_large).count() > 88);
}
