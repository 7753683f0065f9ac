//! The bracket in bytes, against exhaustive search and against the policies.

use std::collections::HashMap;

use crate::common::{registry, seeded, skewed, trace_of};
use belady::compare::{Compare, Comparison};
use belady::opt::Opt;
use belady::{Size, Trace, Warmup, workload};
use proptest::collection::vec;
use proptest::prelude::*;

fn sized(trace: Trace, sizes: &[u64]) -> Trace {
    trace.clone().with_sizes(sizes[..trace.key_count()].to_vec()).unwrap()
}

fn bounded(trace: &Trace, bytes: u64) -> Compare {
    Compare::new(trace).policies([]).sizes([Size::bytes(bytes)])
}

fn brackets(comparison: &Comparison) -> [(u64, u64); 2] {
    [comparison.bounds[0].misses, comparison.bounds[0].missed_bytes].map(|bracket| (bracket.lower, bracket.upper))
}

/// The least cost of the counted misses, over every set of keys that could be kept after each request.
fn exhaustive(trace: &Trace, bytes: u64, warmup: usize, cost: impl Fn(u64) -> u64) -> u64 {
    let sizes = trace.sizes().unwrap();
    let fits =
        |set: u32| (0..sizes.len()).filter(|key| set >> key & 1 == 1).map(|key| sizes[key]).sum::<u64>() <= bytes;
    let mut states = HashMap::from([(trace.initial().iter().map(|key| 1 << key).sum::<u32>(), 0)]);
    for (index, &key) in trace.requests().iter().enumerate() {
        let mut next = HashMap::new();
        for (set, so_far) in states {
            let total = so_far + if set >> key & 1 == 0 && index >= warmup { cost(sizes[key as usize]) } else { 0 };
            for kept in (0..1 << sizes.len()).filter(|&kept| kept & !(set | 1 << key) == 0 && fits(kept)) {
                next.entry(kept).and_modify(|least: &mut u64| *least = total.min(*least)).or_insert(total);
            }
        }
        states = next;
    }
    states.into_values().min().unwrap()
}

#[test]
fn a_long_trace_whose_sure_reuses_are_set_aside_gets_a_narrow_bracket_around_the_optimum() {
    // Objects that weigh the same, but for one that is never requested again, so that the optimum is known.
    let keys = workload::zipf(20_000, 0.9, 5).unwrap().zip(0..600_000).map(|(key, index)| key + index / 100_000 * 300);
    let trace = Trace::from_keys(keys.chain([u64::MAX])).unwrap();
    let mut sizes = vec![10; trace.key_count()];
    sizes[trace.key_count() - 1] = 3;
    let optimum = Opt::new(1000).bypass(true).run(&trace).unwrap().count();
    let [(lower, upper), missed_bytes] = brackets(&bounded(&sized(trace, &sizes), 10_000).run().unwrap());
    assert!((lower..=upper).contains(&optimum) && upper - lower <= 1200, "{optimum} and {lower}..={upper}");
    assert_eq!(missed_bytes, (10 * optimum - 7, 10 * optimum - 7));
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn the_exhaustive_optimum_lies_inside_both_brackets(
        keys in vec(0u32..6, 1..30), sizes in vec(1u64..12, 7), bytes in 1u64..30, initial in prop::option::of(0u32..7),
        share in prop_oneof![Just(0.0), 0.0..1.0], scale in prop_oneof![Just(1u64), Just(1 << 41)],
    ) {
        let sizes: Vec<u64> = sizes.iter().map(|size| size * scale).collect();
        let (trace, warmup) = (sized(trace_of(&keys, initial.as_slice()), &sizes), (keys.len() as f64 * share) as usize);
        let bytes = trace.initial().iter().fold(bytes * scale, |bytes, &key| bytes.max(sizes[key as usize]));
        let found = brackets(&bounded(&trace, bytes).warmup(Warmup::requests(warmup as u64)).run().unwrap());
        let optima = [exhaustive(&trace, bytes, warmup, |_| 1), exhaustive(&trace, bytes, warmup, |size| size)];
        for ((lower, upper), optimum) in found.into_iter().zip(optima) {
            prop_assert!((lower..=upper).contains(&optimum), "{} is not in {}..={}", optimum, lower, upper);
        }
    }

    #[test]
    fn no_policy_beats_a_lower_bound(keys in skewed(40, 300), sizes in vec(1u64..200, 40), bytes in 1u64..1500) {
        let policies = registry().filter(|policy| policy.name() != "plru");
        let comparison = bounded(&sized(trace_of(&keys, &[]).with_rate(2.0).unwrap(), &sizes), bytes).policies(policies).tolerance(2.0).run().unwrap();
        let [(misses, _), (missed_bytes, _)] = brackets(&comparison);
        for row in comparison.results {
            prop_assert!(row.misses >= misses && row.missed_bytes >= Some(missed_bytes), "{}", row.label);
        }
    }

    #[test]
    fn with_equal_sizes_the_bracket_closes_on_opt_with_bypass(keys in skewed(40, 300), size in 1u64..5000, objects in 1u64..30) {
        let trace = sized(trace_of(&keys, &[]), &[size; 40]);
        let opt = Opt::new(objects).bypass(true).run(&trace).unwrap().count();
        prop_assert_eq!(brackets(&bounded(&trace, objects * size).run().unwrap()), [(opt, opt), (opt * size, opt * size)]);
    }
}

#[test]
fn room_for_one_object_and_a_bit_is_room_for_one() {
    let trace = sized(trace_of(&[1, 1, 2, 1, 2, 2, 2, 1], &[]), &[10, 10]);
    assert_eq!(brackets(&bounded(&trace, 11).run().unwrap()), [(4, 4), (40, 40)]);
}

#[test]
fn refinement_narrows_the_bracket_to_the_tolerance_or_says_that_it_did_not() {
    let trace = Trace::from_keys(workload::zipf(3000, 0.7, 1).unwrap().take(30_000)).unwrap();
    let trace = sized(trace, &workload::zipf(5000, 1.0, 2).unwrap().take(3000).collect::<Vec<_>>());
    let at = |points| bounded(&trace, 100_000).tolerance(points).run().unwrap().bounds[0];
    let (default, unreachable) = (at(0.2), at(0.0));
    assert!(default.within_tolerance && default.width <= 0.2 && default.byte_width <= 0.2, "{default:?}");
    assert!(!unreachable.within_tolerance && unreachable.width < default.width, "{unreachable:?}");
}

#[test]
fn sums_of_terabytes_are_exact_and_sums_past_the_limit_are_refused() {
    let trace = Trace::from_keys((0..3).cycle().take(30_000)).unwrap();
    let comparison = bounded(&sized(trace.clone(), &[1 << 42, 1 << 42, 1 << 44]), 1 << 43).run().unwrap();
    assert_eq!(brackets(&comparison), [(10_002, 10_002), ((10_000 << 44) + (2 << 42), (10_000 << 44) + (2 << 42))]);
    assert!(trace.with_sizes(vec![u64::MAX; 3]).is_err());
}
