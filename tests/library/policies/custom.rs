//! Policies that users write.

use belady::policy::{Cache, Context, Policy, PolicySpec};
use belady::{Capacity, Error, Key, Trace, workload};

use crate::common::{flags, run};
use crate::policies::helpers::spec;

struct AlwaysEvicts(Key);

impl Policy for AlwaysEvicts {
    fn hit(&mut self, _: Key, _: &mut Cache) {}
    fn insert(&mut self, _: Key, _: &mut Cache) {}
    fn evict(&mut self, _: Key, _: &mut Cache) -> Key {
        self.0
    }
}

#[test]
fn an_illegal_eviction_is_an_error_that_names_its_position() {
    let trace = Trace::from_keys("aabc".chars()).unwrap();
    for (victim, expected) in [(0, 4), (1, 3), (999, 3)] {
        let policy = PolicySpec::custom("mine", move |_| AlwaysEvicts(victim));
        let error = run(&policy, &trace, Capacity::objects(1), 0).unwrap_err();
        assert!(matches!(error, Error::IllegalEviction { position, .. } if position == expected), "{error}");
    }
}

#[test]
fn the_lru_crate_as_a_black_box_misses_what_our_lru_does() {
    let trace = Trace::from_keys(workload::zipf(500, 0.8, 1).unwrap().take(5000)).unwrap();
    let real = PolicySpec::black_box("real", |_| {
        let mut cache = lru::LruCache::new(50.try_into().unwrap());
        move |key| cache.put(key, ()).is_some()
    });
    assert_eq!(run(&real, &trace, Capacity::objects(50), 0), run(&spec("lru"), &trace, Capacity::objects(50), 0));
}

#[test]
fn only_a_policy_declared_as_forgetting_takes_a_delete() {
    let (policy, context) = (PolicySpec::custom("mine", |_| AlwaysEvicts(0)), Context::open_ended(2, 1));
    let error = policy.start(&context).unwrap().delete(0).unwrap_err();
    assert!(matches!(error, Error::CannotRun { policy, .. } if policy == "mine"));

    let mut simulator = policy.forgetting().start(&context).unwrap();
    simulator.request(0).unwrap();
    assert_eq!([1, 0, 0, 99].map(|key| simulator.delete(key).unwrap()), [false, true, false, false]);
    assert_eq!(simulator.request(1).unwrap().evicted, []);
}

/// Evicts the key whose number is the time.
struct EvictsByClock;

impl Policy for EvictsByClock {
    fn hit(&mut self, _: Key, _: &mut Cache) {}
    fn insert(&mut self, _: Key, _: &mut Cache) {}
    fn evict(&mut self, _: Key, cache: &mut Cache) -> Key {
        cache.now() as Key
    }
}

#[test]
fn a_policy_with_a_clock_reads_each_requests_time_and_asks_for_a_rate_without_one() {
    let policy = PolicySpec::custom("mine", |_| EvictsByClock).with_clock();
    let trace = Trace::from_keys("abcab".chars()).unwrap();
    for policy in [&policy, &spec("redis-lru"), &spec("redis-lfu"), &spec("memcached:admit=second")] {
        let error = run(policy, &trace, Capacity::objects(2), 0).unwrap_err();
        assert!(matches!(&error, Error::CannotRun { reason, .. } if reason.contains("`rate`")), "{error}");
    }
    let timed = trace.with_times(vec![0, 0, 1, 1, 2]).unwrap();
    let missed = run(&policy, &timed, Capacity::objects(2), 0).unwrap();
    assert_eq!(flags(&missed, 5), [true, true, true, false, true]);
}

#[test]
fn a_custom_policy_takes_a_filter_and_a_black_box_does_not() {
    let policy = PolicySpec::custom("mine", |_| AlwaysEvicts(0)).with_admission("second").unwrap();
    assert_eq!((policy.label(), policy.declines(), policy.forgets()), ("mine:admit=second", true, false));
    let missed = run(&policy, &Trace::from_keys("aaba".chars()).unwrap(), Capacity::objects(1), 0).unwrap();
    assert_eq!(flags(&missed, 4), [true, true, true, false]);
    assert!(PolicySpec::black_box("real", |_| |_| true).with_admission("second").is_err());
}
