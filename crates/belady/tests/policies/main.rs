//! Properties of every policy in the registry.

#[path = "../common/mod.rs"]
mod common;
mod helpers;
mod plain;
mod research;

use belady::opt::Opt;
use belady::policy::{Cache, Context, Policy, PolicySpec};
use belady::{Capacity, Error, Key, Trace, workload};
use common::{case, flags, registry, run, seeded, skewed, textbook_opt, trace_of};
use helpers::{audit, misses, spec, variants};
use proptest::collection::vec;
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_policy_overfills_fakes_a_hit_beats_opt_or_varies_with_the_same_seed((keys, size, initial) in case(40, 250, 24)) {
        let (trace, capacity) = (trace_of(&keys, &initial), Capacity::objects(size as u64));
        for policy in variants() {
            let Some(missed) = audit(&policy, &trace, capacity) else { continue };
            let again = run(&policy, &trace, capacity, 9).unwrap();
            prop_assert_eq!(&flags(&again, keys.len()), &missed, "{:?}", policy);
            let opt = Opt::new(size as u64).bypass(policy.declines()).run(&trace).unwrap();
            prop_assert!(again.count() >= opt.count(), "{:?}", policy);
        }
    }

    #[test]
    fn the_same_holds_in_bytes(keys in skewed(30, 250), sizes in vec(prop_oneof![1u64..4, 1u64..90], 30), bytes in 1u64..300) {
        let trace = trace_of(&keys, &[]);
        let trace = trace.clone().with_sizes(sizes[..trace.key_count()].to_vec()).unwrap();
        for policy in variants() {
            let Some(missed) = audit(&policy, &trace, Capacity::bytes(bytes)) else { continue };
            prop_assert_eq!(flags(&run(&policy, &trace, Capacity::bytes(bytes), 9).unwrap(), keys.len()), missed);
        }
    }

    #[test]
    fn each_policy_equals_its_plain_model(keys in skewed(90, 900), size in prop_oneof![1usize..6, 1usize..45]) {
        let trace = trace_of(&keys, &[]);
        for policy in registry().filter(|policy| !policy.is_random() && !policy.is_offline()) {
            let size = if policy.name() == "plru" { size.next_power_of_two() } else { size };
            if research::NAMES.contains(&policy.name()) {
                continue;
            }
            prop_assert!(plain::model(policy.name(), 32, 1).is_some(), "{:?} needs a plain model", policy);
            let Some(mut hits) = plain::model(policy.name(), size, trace.key_count()) else { continue };
            let expected: Vec<bool> = trace.requests().iter().map(|&key| !hits(key)).collect();
            let found = run(&policy, &trace, Capacity::objects(size as u64), 0).unwrap();
            prop_assert_eq!(flags(&found, keys.len()), expected, "{:?}", policy);
        }
    }

    #[test]
    fn among_equal_objects_the_offline_heuristics_are_opt((keys, size, initial) in case(40, 250, 24), bypass: bool) {
        let trace = trace_of(&keys, &initial);
        for (policy, bypass) in [(spec("belady"), false), (spec("belady-size"), false), (PolicySpec::opt(bypass), bypass)] {
            let found = run(&policy, &trace, Capacity::objects(size as u64), 0).unwrap();
            prop_assert_eq!(flags(&found, keys.len()), textbook_opt(&keys, size, bypass, &initial));
        }
    }

    #[test]
    fn two_way_plru_is_lru_and_lru_and_fifo_are_k_competitive(keys in skewed(12, 300), k in 1u64..10) {
        let trace = trace_of(&keys, &[]);
        prop_assert_eq!(misses("plru", &trace, 2), misses("lru", &trace, 2));
        let opt = Opt::new(k).run(&trace).unwrap().count();
        prop_assert!(misses("lru", &trace, k).max(misses("fifo", &trace, k)) <= k * opt + k);
    }
}

/// The plain model of a random policy is the set that it may draw from, evenly.
#[test]
fn random_and_marker_draw_evenly_from_the_keys_that_they_may_evict() {
    for name in ["random", "marker"] {
        let mut simulator = spec(name).start(&Context::open_ended(9, 4)).unwrap();
        let (mut resident, mut marked, mut ranks) = (Vec::new(), Vec::new(), [0u32; 4]);
        for key in workload::uniform(9, 5).unwrap().take(100_000).map(|key| key as Key - 1) {
            let step = simulator.request(key).unwrap();
            if let &[victim] = step.evicted {
                if marked.len() == 4 || name == "random" {
                    marked.clear();
                }
                let allowed: Vec<Key> = resident.iter().copied().filter(|key| !marked.contains(key)).collect();
                ranks[allowed.iter().position(|&key| key == victim).unwrap()] += u32::from(allowed.len() == 4);
                resident.retain(|&key| key != victim);
            }
            resident.extend(step.loaded.then_some(key));
            marked.extend((!marked.contains(&key)).then_some(key));
        }
        let even = ranks.iter().sum::<u32>() / 4;
        assert!(even > 1000 && ranks.iter().all(|count| count.abs_diff(even) < even / 15), "{name}: {ranks:?}");
    }
}

#[test]
fn belady_size_evicts_the_large_key_where_belady_evicts_the_far_one() {
    let trace = Trace::from_keys("AbcAb".chars()).unwrap().with_sizes(vec![9, 1, 1]).unwrap();
    let victim = |policy| {
        let mut simulator = spec(policy).start(&Context::new(&trace, Capacity::bytes(10)).unwrap()).unwrap();
        [0, 1, 2].map(|key| simulator.request(key).unwrap().evicted.to_vec()).concat()
    };
    assert_eq!([victim("belady"), victim("belady-size")], [[1], [0]]);
}

#[test]
fn an_object_larger_than_the_cache_misses_and_evicts_nothing() {
    let trace = Trace::from_keys("aBaBa".chars()).unwrap().with_sizes(vec![1, 101]).unwrap();
    for policy in registry().filter(|policy| policy.name() != "plru") {
        let missed = run(&policy, &trace, Capacity::bytes(100), 0).unwrap();
        assert_eq!(flags(&missed, 5), [true, true, false, true, false], "{policy:?}");
    }
}

#[test]
fn a_cache_of_any_size_costs_only_the_memory_of_its_keys() {
    let trace = Trace::from_keys("abcabc".chars()).unwrap();
    for policy in variants() {
        assert_eq!(run(&policy, &trace, Capacity::objects(1 << 63), 0).unwrap().count(), 3, "{policy:?}");
    }
}

#[test]
fn the_adversary_defeats_deterministic_policies_but_not_marker() {
    let twice_harmonic: f64 = (1..=16).map(|term| 2.0 / f64::from(term)).sum();
    for policy in registry().filter(|policy| !policy.is_random() && !policy.is_offline()) {
        let trace =
            Trace::from_keys(workload::adversary(&policy, 16).unwrap().take(20_000).map(Result::unwrap)).unwrap();
        let ratio = |name| misses(name, &trace, 16) as f64 / Opt::new(16).run(&trace).unwrap().count() as f64;
        assert_eq!(misses(policy.name(), &trace, 16), 20_000);
        assert!(ratio(policy.name()) >= 15.0 && ratio("marker") < twice_harmonic, "{policy:?}");
    }
    assert!(workload::adversary(&spec("marker"), 16).is_err());
}

#[test]
fn parameters_are_checked_and_show_in_the_label() {
    let list = PolicySpec::parse_list("opt, S3FIFO:small=0.2,ghost=1,lru-k:k=2").unwrap();
    assert_eq!(list.iter().map(PolicySpec::label).collect::<Vec<_>>(), ["s3fifo:small=0.2:ghost=1", "lru-k"]);
    for bad in ["s3fifo:small=2", "s3fifo:small=nan", "s3fifo:big=1", "lru:x=1", "lru-k:k=1.5", "lru-k:k", "", "lur"] {
        assert!(PolicySpec::parse_list(bad).is_err(), "{bad}");
    }
}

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
