//! Comparisons: their ratings, sets, warm-ups and samples.

use crate::common::{run, seeded, skewed, textbook_opt, trace_of};
use std::sync::atomic::{AtomicBool, Ordering};

use belady::compare::{Compare, Comparison};
use belady::internal::StreamingOpt;
use belady::policy::PolicySpec;
use belady::{Capacity, Error, Progress, Size, Trace, Unit, Warmup, workload};
use proptest::prelude::*;

fn compare(trace: &Trace, policies: &str, sizes: &[u64]) -> Compare {
    Compare::new(trace)
        .policies(PolicySpec::parse_list(policies).unwrap())
        .sizes(sizes.iter().copied().map(Size::objects))
}

fn misses(comparison: &Comparison) -> Vec<u64> {
    comparison.results.iter().map(|row| row.misses).collect()
}

#[test]
fn fifo_shows_beladys_anomaly_on_his_own_example() {
    let trace = trace_of(&[1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5], &[]);
    let comparison = compare(&trace, "lru,fifo", &[3, 4]).run().unwrap();
    assert_eq!(misses(&comparison), [7, 10, 9, 6, 8, 10]);
    let gaps: Vec<_> = comparison.results.iter().map(|row| row.gap_closed.unwrap()).collect();
    assert_eq!(gaps, [1.0, 0.0, 1.0 / 3.0, 1.0, 0.0, -1.0]);
    let anomalies: Vec<_> =
        comparison.anomalies.iter().map(|one| (&*one.label, one.smaller_size, one.larger_misses)).collect();
    assert_eq!(anomalies, [("fifo", 3, 10)]);
}

#[test]
fn gdsf_joins_the_default_policies_in_bytes_only() {
    let trace = Trace::from_keys("abcab".chars()).unwrap().with_sizes(vec![1, 2, 3]).unwrap();
    let has_gdsf = |plan: Compare| plan.run().unwrap().results.iter().any(|row| row.policy == "gdsf");
    let defaults = || Compare::new(&trace);
    assert!(has_gdsf(defaults().sizes([Size::bytes(4)])) && has_gdsf(defaults().by(Unit::Bytes)));
    assert!(!has_gdsf(defaults()) && !has_gdsf(defaults().by(Unit::Bytes).sizes([Size::objects(2)])));
    assert!(!has_gdsf(compare(&trace, "lru", &[]).by(Unit::Bytes)));
}

#[test]
fn a_policy_that_may_decline_is_rated_against_opt_with_bypass() {
    let trace = Trace::from_keys("abcab".chars()).unwrap();
    let comparison = compare(&trace, "gdsf,fifo", &[2]).run().unwrap();
    let rows: Vec<_> =
        comparison.results.iter().map(|row| (&*row.policy, row.misses, row.ratio_to_opt.unwrap())).collect();
    assert_eq!(rows, [("opt", 4, 1.0), ("opt-bypass", 3, 1.0), ("gdsf", 5, 5.0 / 3.0), ("fifo", 5, 1.25)]);
}

#[test]
fn a_policy_that_cannot_run_is_a_note_unless_it_was_named_and_never_ran() {
    let trace = Trace::from_keys("abcab".chars()).unwrap();
    assert_eq!(compare(&trace, "all", &[3]).run().unwrap().not_run[0].label, "plru");
    assert_eq!(compare(&trace, "plru", &[2, 3]).run().unwrap().not_run[0].capacity, Capacity::objects(3));
    assert!(matches!(compare(&trace, "plru", &[3]).run(), Err(Error::CannotRun { .. })));
}

#[test]
fn repeats_give_the_mean_and_spread_of_consecutive_seeds() {
    let trace = Trace::from_keys(workload::uniform(30, 1).unwrap().take(2000)).unwrap();
    let each = [5, 6].map(|seed| run(&"random".parse().unwrap(), &trace, Capacity::objects(9), seed).unwrap().count());
    let spread = compare(&trace, "random", &[9]).seed(5).repeats(2).run().unwrap().results[1].spread.unwrap();
    assert_ne!(each[0], each[1]);
    assert_eq!((spread.mean, spread.min), ((each[0] + each[1]) as f64 / 2.0, each[0].min(each[1])));
    assert!((spread.std_dev - each[0].abs_diff(each[1]) as f64 / 2f64.sqrt()).abs() < 1e-9);
}

#[test]
fn a_head_start_and_the_number_of_threads_change_nothing() {
    let trace = Trace::from_keys(workload::zipf(9000, 0.9, 1).unwrap().take(140_001)).unwrap();
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut opt = StreamingOpt::new(&[Size::objects(70), Size::objects(900)], true);
            trace.requests().chunks(999).for_each(|keys| opt.push(keys).unwrap());
            opt.hand_over(compare(&trace, "lru,marker", &[70, 900]).bypass(true).repeats(3)).run().unwrap()
        })
    };
    assert_eq!(on(1), on(4));
}

#[test]
fn opt_in_spare_time_misses_the_same_whoever_serves_its_backlog() {
    // Long enough for a backlog that nobody helps with to reach its limit.
    let trace =
        Trace::from_dense((0..700_001u32).map(|at| if at < 900 { at } else { at.wrapping_mul(at) % 899 }).collect())
            .unwrap();
    let expected = compare(&trace, "opt", &[70]).run().unwrap().results[0].misses;
    let two_threads = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for has_helper in [false, true] {
        let mut opt = two_threads.install(|| StreamingOpt::beside_reader(&[Size::objects(70)], false));
        let (backlog, is_reading) = (opt.backlog().unwrap(), AtomicBool::new(true));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while has_helper && is_reading.load(Ordering::Relaxed) {
                    backlog.serve_one();
                }
            });
            let pushed = trace.requests().chunks(999).try_for_each(|keys| opt.push(keys));
            is_reading.store(false, Ordering::Relaxed);
            pushed.unwrap();
        });
        assert_eq!(opt.into_comparison(900).unwrap().results[0].misses, expected);
    }
}

#[test]
fn cancelled_work_stops() {
    let (trace, progress) = (trace_of(&[1, 2], &[]), Progress::default());
    progress.cancel();
    assert_eq!(Compare::new(&trace).progress(&progress).run(), Err(Error::Cancelled));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_set_associative_cache_is_the_sum_of_its_sets(keys in skewed(60, 300), ways in 1u64..5, sets in 1u64..7) {
        let (trace, originals) = Trace::from_keys_and_initial(keys.iter().map(|&key| u64::from(key)), []).unwrap();
        let comparison = compare(&trace.with_blocks(originals).unwrap(), "arc", &[ways * sets]).ways(ways).run().unwrap();
        let mut expected = [0, 0];
        for set in 0..sets {
            let own: Vec<u32> = keys.iter().copied().filter(|&key| u64::from(key) % sets == set).collect();
            expected[0] += textbook_opt(&own, ways as usize, false, &[]).into_iter().map(u64::from).sum::<u64>();
            expected[1] += run(&"arc".parse().unwrap(), &trace_of(&own, &[]), Capacity::objects(ways), 0).unwrap().count();
        }
        prop_assert_eq!(misses(&comparison), expected);
    }

    #[test]
    fn a_warmup_is_replayed_but_not_counted((keys, size, initial) in crate::common::case(20, 200, 8), share in 0.0..1.0) {
        let warmup = (keys.len() as f64 * share) as usize;
        let comparison = compare(&trace_of(&keys, &initial), "opt", &[size as u64]).warmup(Warmup::requests(warmup as u64)).run().unwrap();
        let counted = |size| textbook_opt(&keys, size, false, &initial)[warmup..].iter().filter(|&&missed| missed).count() as u64;
        prop_assert_eq!((comparison.results[0].misses, comparison.trace.cold_misses), (counted(size), counted(1000)));
        prop_assert_eq!(comparison.results[0].miss_ratio, counted(size) as f64 / (keys.len() - warmup) as f64);
    }
}
