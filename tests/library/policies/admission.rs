//! The admission filters, against plain models where they are deterministic and invariants where they are random.

use belady::policy::{Admission, Cache, Context};
use belady::{Capacity, Error, Key, Trace, workload};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::{flags, registry, run, seeded, skewed};
use crate::policies::helpers::{full_trace, misses, spec, start};
use crate::policies::plain::{Counts, Setting, take};

/// LRU behind a filter, which is told of each request whether it hit, and the residents from oldest to newest.
fn filtered_lru(trace: &Trace, setting: &Setting, mut admits: impl FnMut(Key, bool, &[Key]) -> bool) -> Vec<bool> {
    let mut residents = Vec::new();
    let serve = |&key: &Key| {
        let hit = residents.contains(&key);
        if setting.size(key) <= setting.capacity && (admits(key, hit, &residents) || hit) {
            take(&mut residents, key);
            while setting.lacks_room(&residents, key) {
                residents.remove(0);
            }
            residents.push(key);
        }
        !hit
    };
    trace.requests().iter().map(serve).collect()
}

/// Loads everything, but first asks for the next victim, and checks that it is the one evicted.
#[derive(Default)]
struct ChecksVictims(Option<Key>);

impl Admission for ChecksVictims {
    fn admit(&mut self, _: Key, cache: &Cache, next_victim: &mut dyn FnMut() -> Option<Key>) -> bool {
        self.0 = if cache.used() == cache.capacity() { next_victim() } else { None };
        true
    }

    fn evicted(&mut self, key: Key, _: &Cache) {
        assert_eq!(self.0.take().unwrap_or(key), key);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn each_deterministic_filter_equals_its_plain_model(
        keys in skewed(60, 600),
        sizes in vec(1u64..20, 60),
        capacity in prop_oneof![(1u64..20).prop_map(Capacity::objects), (1u64..200).prop_map(Capacity::bytes)],
    ) {
        let trace = full_trace(&keys, &[], &sizes);
        let setting = Setting::new(&spec("lru"), &trace, capacity);
        let found = |policy| flags(&run(&spec(policy), &trace, capacity, 0).unwrap(), keys.len());

        let mut seen = std::collections::HashSet::new();
        prop_assert_eq!(found("lru:admit=second"), filtered_lru(&trace, &setting, |key, _, _| !seen.insert(key)));
        prop_assert_eq!(found("lru:admit=size:max=9"), filtered_lru(&trace, &setting, |key, _, _| sizes[key as usize] <= 9));
        prop_assert_eq!(found("lru:admit=chance:p=1"), found("lru"));

        let mut counts = Counts::default();
        let expected = filtered_lru(&trace, &setting, |key, hit, residents| {
            if !hit {
                counts.fit(key, residents, &setting);
            }
            counts.add(key, false);
            !setting.lacks_room(residents, key) || counts.estimate(key) > counts.estimate(residents[0])
        });
        prop_assert_eq!(found("lru:admit=tinylfu"), expected);
    }

    #[test]
    fn a_policy_evicts_the_victim_that_it_names_and_asking_changes_nothing(keys in skewed(40, 300), size in 1u64..17) {
        let (trace, capacity) = (full_trace(&keys, &[], &[1; 40]), Capacity::objects(size));
        for policy in registry().filter(|policy| start(policy, &trace, capacity).is_some()) {
            let asked = policy.clone().with_custom_admission("all", |_| ChecksVictims::default()).unwrap();
            prop_assert_eq!(run(&asked, &trace, capacity, 0), run(&policy, &trace, capacity, 0), "{:?}", policy);
        }
    }
}

/// The share of 20,000 new keys of one size that a policy loads.
fn share_loaded(policy: &str, size: u64) -> f64 {
    let trace = Trace::from_keys(0..20_000).unwrap().with_sizes(vec![size; 20_000]).unwrap();
    let mut simulator = start(&spec(policy), &trace, Capacity::bytes(1 << 20)).unwrap();
    (0..20_000).filter(|&key| simulator.request(key).unwrap().loaded).count() as f64 / 20_000.0
}

#[test]
fn the_random_filters_load_with_the_chance_that_they_state() {
    assert!((share_loaded("lru:admit=chance:p=0.2", 1) - 0.2).abs() < 0.01);
    for size in [100, 1000, 3000] {
        let expected = (-(size as f64) / 1000.0).exp();
        assert!((share_loaded("lru:admit=adaptsize:scale=1kB", size) - expected).abs() < 0.01, "{size}");
    }
}

#[test]
fn adaptsize_finds_a_good_scale_from_a_bad_start_and_does_not_look_ahead() {
    // Every tenth key is as large as a thousand others, and as popular as any.
    let trace_of_len = |len| {
        let keys = workload::uniform(1000, 1).unwrap().take(len);
        let (trace, originals) = Trace::from_keys_and_initial(keys, []).unwrap();
        trace.with_sizes(originals.iter().map(|key| if key % 10 == 0 { 100_000 } else { 100 }).collect()).unwrap()
    };
    let (short, long, capacity) = (trace_of_len(20_000), trace_of_len(40_000), Capacity::bytes(200_000));
    let late_miss_ratio = |policy: &str| {
        let missed = flags(&run(&spec(policy), &long, capacity, 0).unwrap(), 40_000);
        assert_eq!(missed[..20_000], flags(&run(&spec(policy), &short, capacity, 0).unwrap(), 20_000));
        missed[20_000..].iter().filter(|&&missed| missed).count() as f64 / 20_000.0
    };
    assert!(late_miss_ratio("lru") > 0.9);
    for scale in ["1", "1GB"] {
        assert!(late_miss_ratio(&format!("lru:admit=adaptsize:interval=5000:scale={scale}")) < 0.11, "{scale}");
    }
}

#[test]
fn tinylfu_also_helps_a_policy_that_cannot_name_its_victim() {
    let trace = Trace::from_keys(workload::zipf(10_000, 0.9, 1).unwrap().take(50_000)).unwrap();
    assert!(misses("random:admit=tinylfu", &trace, 200) < misses("random", &trace, 200) * 92 / 100);
}

#[test]
fn initial_keys_pass_any_filter() {
    assert_eq!(misses("lru:admit=chance:p=0", &full_trace(&[0, 1, 2, 2], &[0, 1], &[1; 3]), 2), 2);
}

#[test]
fn a_filter_by_size_needs_sizes() {
    let context = Context::new(&Trace::from_keys("ab".chars()).unwrap(), Capacity::objects(1)).unwrap();
    assert!(matches!(spec("lru:admit=size").start(&context), Err(Error::CannotRun { .. })));
}
