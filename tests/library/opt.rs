//! The fast OPT against two plain ones.

use crate::common::{case, flags, seeded, textbook_opt, trace_of};
use belady::opt::Opt;
use belady::{Trace, opt_misses};
use proptest::prelude::*;

/// Tries every choice at every miss.
fn exhaustive(keys: &[u32], size: usize, bypass: bool, cache: &[u32]) -> u64 {
    let Some((key, rest)) = keys.split_first() else { return 0 };
    if cache.contains(key) {
        return exhaustive(rest, size, bypass, cache);
    }
    let mut choices = Vec::new();
    if cache.len() < size {
        choices.push([cache, &[*key]].concat());
    } else {
        for slot in 0..cache.len() {
            choices.push([&cache[..slot], &[*key], &cache[slot + 1..]].concat());
        }
    }
    if bypass {
        choices.push(cache.to_vec());
    }
    1 + choices.iter().map(|next| exhaustive(rest, size, bypass, next)).min().unwrap()
}

fn fast(keys: &[u32], size: usize, bypass: bool, initial: &[u32]) -> Vec<bool> {
    flags(&Opt::new(size as u64).bypass(bypass).run(&trace_of(keys, initial)).unwrap(), keys.len())
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_schedule_has_fewer_misses((keys, size, initial) in case(6, 11, 3), bypass: bool) {
        let misses = fast(&keys, size, bypass, &initial).iter().filter(|&&missed| missed).count();
        prop_assert_eq!(misses as u64, exhaustive(&keys, size, bypass, &initial));
    }

    #[test]
    fn it_misses_the_same_requests_as_the_textbook((keys, size, initial) in case(40, 400, 20), bypass: bool) {
        prop_assert_eq!(fast(&keys, size, bypass, &initial), textbook_opt(&keys, size, bypass, &initial));
    }
}

#[test]
fn it_equals_the_textbook_on_a_trace_that_spans_several_strides() {
    let keys: Vec<u32> = belady::workload::zipf(2000, 0.8, 3).unwrap().take(70_000).map(|key| key as u32).collect();
    for bypass in [false, true] {
        assert_eq!(fast(&keys, 6, bypass, &[]), textbook_opt(&keys, 6, bypass, &[]));
    }
}

#[test]
fn an_empty_trace_has_no_misses_and_a_huge_cache_only_cold_ones() {
    assert_eq!(opt_misses(Vec::<u8>::new(), 1), Ok(0));
    assert_eq!(opt_misses(["a", "b", "a"], u64::MAX), Ok(2));
}

#[test]
fn impossible_caches_and_keys_are_refused() {
    assert!(opt_misses([1], 0).is_err());
    let (trace, _) = Trace::from_keys_and_initial([1], [1, 2]).unwrap();
    assert!(Opt::new(1).run(&trace).is_err());
    assert!(Trace::from_keys_and_initial([1], [2, 2]).is_err());
    assert!(Trace::from_dense(vec![0, 2, 1]).is_err());
}

#[test]
fn a_trace_past_the_limit_is_pointed_to_curve_and_sample() {
    assert_eq!(belady::internal::check_len(belady::MAX_REQUESTS), Ok(()));
    let message = belady::internal::check_len(belady::MAX_REQUESTS + 1).unwrap_err().to_string();
    assert!(message.contains("curve job") && message.contains("`sample`"));
}
