//! The invariants of Redis's sampled eviction, and what Caffeine's climber is for.

use belady::policy::Context;
use belady::{Capacity, Key, Trace, workload};
use proptest::prelude::*;

use crate::common::{seeded, skewed, trace_of};
use crate::policies::helpers::{misses, spec};

/// The victims, in order, when each key is requested at the second beside it.
fn victims(policy: &str, size: u64, requests: &[(Key, i64)], seed: u64) -> Vec<Key> {
    let trace = Trace::from_dense(requests.iter().map(|request| request.0).collect()).unwrap();
    let trace = trace.with_times(requests.iter().map(|request| request.1 * 1_000_000_000).collect()).unwrap();
    let context = Context::new(&trace, Capacity::objects(size)).unwrap().with_seed(seed);
    let mut simulator = spec(policy).start(&context).unwrap();
    let mut victims = Vec::new();
    for &(key, _) in requests {
        let step = simulator.request(key).unwrap();
        victims.extend(step.evicted);
        victims.extend((!step.hit && !step.loaded).then_some(key));
    }
    victims
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn with_every_key_sampled_the_first_victim_has_the_highest_score(keys in skewed(12, 200), gap in 1i64..40, seed: u64) {
        let trace = trace_of(&keys, &[]);
        let size = trace.distinct() as Key;
        // One more key overfills the cache.
        let requests: Vec<(Key, i64)> = trace.requests().iter().copied().chain([size]).zip((1..).map(|at| at * gap)).collect();
        let now = requests.last().unwrap().1;
        let seconds_of = |key: Key| requests.iter().filter(move |request| request.0 == key).map(|request| request.1);

        let idlest = (0..=size).min_by_key(|&key| seconds_of(key).max()).unwrap();
        prop_assert_eq!(victims("redis-lru:samples=64", size.into(), &requests, seed), [idlest]);

        // With a factor of 0 every hit counts.
        let counter = |key: Key| {
            let (mut count, mut last) = (4, seconds_of(key).next().unwrap());
            for second in seconds_of(key) {
                count = (count - (second / 60 - last / 60) / 2).max(0) + 1;
                last = second;
            }
            (count - (now / 60 - last / 60) / 2).max(0)
        };
        let victim = victims("redis-lfu:samples=64:log-factor=0:decay-time=2", size.into(), &requests, seed)[0];
        prop_assert_eq!(Some(counter(victim)), (0..=size).map(counter).min());
    }
}

#[test]
fn a_key_in_the_pool_is_evicted_on_its_old_score() {
    // The first eviction leaves key 1 in the pool, idle for 99 seconds. Its hit does not save it.
    let requests = [(0, 1), (1, 2), (2, 100), (3, 101), (1, 102), (4, 103)];
    assert_eq!(victims("redis-lru", 3, &requests, 0), [0, 1]);
}

#[test]
fn a_counter_rises_with_the_odds_that_the_log_factor_gives() {
    // Key 0's first hit makes its count 6, and a second makes it 7 with a chance of 1 in (factor + 1).
    // A minute later it is safe if it reached 7. Otherwise it ties with the newcomer, and may lose.
    let losses = |policy: &str| {
        let requests = [(0, 1), (0, 1), (0, 1), (1, 61)];
        (0..6000).filter(|&seed| victims(policy, 1, &requests, seed) == [0]).count() as f64
    };
    for (policy, chance) in [("redis-lfu", 1.0 / 11.0), ("redis-lfu:log-factor=1", 0.5)] {
        let saved = 1.0 - losses(policy) / losses("redis-lfu:log-factor=1000000");
        assert!((saved - chance).abs() < 0.025, "{policy}: {saved}");
    }
}

#[test]
fn redis_lru_is_near_lru_on_a_quiet_server_and_near_random_on_a_busy_one() {
    let trace = Trace::from_keys(workload::zipf(5000, 0.9, 1).unwrap().take(60_000)).unwrap();
    let [lru, random] = ["lru", "random"].map(|policy| misses(policy, &trace, 500));
    let [quiet, busy] = [1.0, 1e9].map(|rate| misses("redis-lru", &trace.clone().with_rate(rate).unwrap(), 500));
    let gap = random - lru;
    assert!(quiet.abs_diff(lru) < gap / 4 && busy.abs_diff(random) < gap / 3, "{lru} {quiet} {busy} {random}");
}

#[test]
fn caffeine_widens_its_window_when_only_recency_matters() {
    // Each key is requested a few times soon after its first request, and never again.
    let delays = workload::uniform(150, 1).unwrap();
    let trace = Trace::from_keys((0..100_000).zip(delays).map(|(at, delay)| at / 4 + delay)).unwrap();
    let [lru, climbing, fixed] = ["lru", "caffeine", "caffeine:climb=0"].map(|policy| misses(policy, &trace, 200));
    assert!(lru < climbing && climbing < lru.midpoint(fixed), "{lru} {climbing} {fixed}");
}
