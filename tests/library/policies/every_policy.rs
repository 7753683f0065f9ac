//! Properties of every policy in the registry, with and without admission filters.

use std::sync::LazyLock;

use belady::opt::Opt;
use belady::policy::PolicySpec;
use belady::{Capacity, Key, Trace, workload};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

use crate::common::{case, flags, registry, run, seeded, skewed};
use crate::policies::helpers::{audit, audit_with_deletes, filtered, full_trace, misses, spec, start, variants};

static ALL: LazyLock<Vec<PolicySpec>> = LazyLock::new(|| [variants(), filtered()].concat());

/// Whether each request missed, if the policy has a meaning for this cache.
fn outcome(policy: &PolicySpec, trace: &Trace, capacity: Capacity) -> Option<Vec<bool>> {
    start(policy, trace, capacity)?;
    Some(flags(&run(policy, trace, capacity, 9).unwrap(), trace.len()))
}

/// Some runs of equal sizes, some small sizes, and some that fill a cache alone.
fn sizes(keys: usize) -> impl Strategy<Value = Vec<u64>> {
    let mixed = vec(prop_oneof![1u64..4, 1u64..90], keys);
    (mixed, 0..keys / 2, 1u64..9).prop_map(|(mut sizes, equal, size)| {
        sizes[..equal].fill(size);
        sizes
    })
}

fn capacity() -> impl Strategy<Value = Capacity> {
    prop_oneof![(1u64..24).prop_map(Capacity::objects), (1u64..300).prop_map(Capacity::bytes)]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_policy_overfills_fakes_a_hit_beats_opt_or_varies_with_the_same_seed((keys, size, initial) in case(40, 250, 24)) {
        let (trace, capacity) = (full_trace(&keys, &initial, &[1; 64]), Capacity::objects(size as u64));
        let optimum = [false, true].map(|bypass| Opt::new(size as u64).bypass(bypass).run(&trace).unwrap().count());
        for policy in ALL.iter() {
            let Some(missed) = audit(policy, &trace, capacity) else { continue };
            let again = run(policy, &trace, capacity, 9).unwrap();
            prop_assert_eq!(&flags(&again, keys.len()), &missed, "{:?}", policy);
            prop_assert!(again.count() >= optimum[usize::from(policy.declines())], "{:?}", policy);
        }
    }

    #[test]
    fn the_same_holds_in_bytes(keys in skewed(30, 250), sizes in sizes(30), bytes in 1u64..300) {
        let (trace, capacity) = (full_trace(&keys, &[], &sizes), Capacity::bytes(bytes));
        for policy in ALL.iter() {
            prop_assert_eq!(outcome(policy, &trace, capacity), audit(policy, &trace, capacity), "{:?}", policy);
        }
    }

    #[test]
    fn a_deleted_key_frees_its_room_and_is_never_a_victim(
        keys in skewed(30, 300),
        sizes in sizes(30),
        capacity in capacity(),
        deletes in vec(weighted(0.3, 0 as Key..30), 300),
    ) {
        let trace = full_trace(&keys, &[], &sizes);
        for policy in ALL.iter().chain(&[PolicySpec::opt(false), PolicySpec::opt(true)]) {
            prop_assert!(policy.forgets());
            audit_with_deletes(policy, &trace, capacity, &deletes);
        }
    }

    #[test]
    fn appending_requests_never_changes_an_online_policys_earlier_hits(
        keys in skewed(40, 400),
        later in vec(0u32..300, 1..300),
        (early_sizes, later_sizes) in (sizes(40), vec(prop_oneof![Just(1u64), 1u64..100_000], 300)),
        capacity in capacity(),
    ) {
        let short = full_trace(&keys, &[], &early_sizes);
        let sizes = [short.sizes().unwrap(), &later_sizes].concat();
        let long = full_trace(&[keys, later].concat(), &[], &sizes);
        for policy in ALL.iter().filter(|policy| !policy.is_offline()) {
            let Some(before) = outcome(policy, &short, capacity) else { continue };
            prop_assert_eq!(&outcome(policy, &long, capacity).unwrap()[..short.len()], &before[..], "{:?}", policy);
        }
    }

    #[test]
    fn equal_objects_give_the_same_hits_in_bytes_as_in_objects(
        keys in skewed(90, 600),
        objects in prop_oneof![1u64..6, 1u64..45],
        size in prop_oneof![Just(4096u64), 2u64..1000],
        spare in 0u64..1000,
    ) {
        let trace = full_trace(&keys, &[], &[size; 90]);
        // Unless it is scaled, ARC adapts a byte at a time, as libCacheSim's does.
        let is_plain_arc = |policy: &PolicySpec| policy.name() == "arc" && !policy.label().contains("scaled=1");
        for policy in ALL.iter().filter(|policy| !is_plain_arc(policy)) {
            let in_objects = outcome(policy, &trace, Capacity::objects(objects));
            let in_bytes = outcome(policy, &trace, Capacity::bytes(objects * size + spare % size));
            if let Some((in_objects, in_bytes)) = in_objects.zip(in_bytes) {
                prop_assert!(in_objects == in_bytes, "{:?}", policy);
            }
        }
    }
}

#[test]
fn an_object_larger_than_the_cache_misses_and_evicts_nothing() {
    let trace = full_trace(&[0, 1, 0, 1, 0], &[], &[1, 101]);
    for policy in registry() {
        let Some(missed) = outcome(&policy, &trace, Capacity::bytes(100)) else { continue };
        assert_eq!(missed, [true, true, false, true, false], "{policy:?}");
    }
}

#[test]
fn a_cache_of_any_size_costs_only_the_memory_of_its_keys() {
    let trace = full_trace(&[0, 1, 2, 0, 1, 2], &[], &[1, 1, 5]);
    for policy in variants() {
        assert_eq!(run(&policy, &trace, Capacity::objects(1 << 63), 0).unwrap().count(), 3, "{policy:?}");
    }
    for policy in registry() {
        let Some(missed) = outcome(&policy, &trace, Capacity::bytes(u64::MAX)) else { continue };
        assert_eq!(missed, [true, true, true, false, false, false], "{policy:?}");
    }
}

#[test]
fn the_adversary_defeats_deterministic_policies_but_not_marker() {
    let twice_harmonic: f64 = (1..=16).map(|term| 2.0 / f64::from(term)).sum();
    for policy in registry().filter(|policy| !policy.is_random() && !policy.is_offline() && !policy.needs_clock()) {
        let trace =
            Trace::from_keys(workload::adversary(&policy, 16).unwrap().take(20_000).map(Result::unwrap)).unwrap();
        let ratio = |name| misses(name, &trace, 16) as f64 / Opt::new(16).run(&trace).unwrap().count() as f64;
        assert_eq!(misses(policy.name(), &trace, 16), 20_000);
        assert!(ratio(policy.name()) >= 15.0 && ratio("marker") < twice_harmonic, "{policy:?}");
    }
    assert!(workload::adversary(&spec("marker"), 16).is_err());
}
