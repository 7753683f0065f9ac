//! Every point of a curve against the simulation at that one size.

use crate::common::{flags, run, seeded, skewed, trace_of};
use belady::curve::{OptProfiler, Profile};
use belady::opt::Opt;
use belady::{Capacity, Trace, Unit, Warmup, workload};
use proptest::prelude::*;

fn check_against_simulations(trace: &Trace, bypass: bool, warmup: usize, sizes: impl IntoIterator<Item = u64>) {
    let curves = Profile::new().bypass(bypass).warmup(Warmup::requests(warmup as u64)).run(trace).unwrap();
    for size in sizes {
        let opt = Opt::new(size).bypass(bypass).run(trace).unwrap();
        let lru = run(&"lru".parse().unwrap(), trace, Capacity::objects(size), 0).unwrap();
        let expected = [opt, lru].map(|misses| Some(misses.count_in(warmup..trace.len())));
        assert_eq!([curves.at(size).opt_misses, curves.at(size).lru_misses], expected, "size {size}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn both_curves_pass_through_every_simulation(keys in skewed(40, 500), bypass: bool, share in prop_oneof![Just(0.0), 0.0..1.0]) {
        check_against_simulations(&trace_of(&keys, &[]), bypass, (keys.len() as f64 * share) as usize, 1..=41);
    }

    #[test]
    fn a_request_hits_exactly_from_its_distance_up(keys in skewed(25, 300), bypass: bool, size in 1u64..26) {
        let (trace, mut profiler) = (trace_of(&keys, &[]), OptProfiler::new(bypass));
        let missed: Vec<bool> = keys.iter().map(|&key| profiler.push(key).is_none_or(|distance| distance > size)).collect();
        prop_assert_eq!(missed, flags(&Opt::new(size).bypass(bypass).run(&trace).unwrap(), keys.len()));
    }

    #[test]
    fn a_stream_in_any_pieces_gives_the_curves_of_the_whole(keys in skewed(40, 500), piece in 1usize..90, share in 0.0..1.0) {
        let trace = trace_of(&keys, &[]);
        let profile = Profile::new().warmup(Warmup::requests((keys.len() as f64 * share) as u64));
        let (mut profiling, mut read) = (profile.start().unwrap(), 0);
        for keys in trace.requests().chunks(piece) {
            read += keys.len() as u64;
            profiling.push(keys, read).unwrap();
        }
        prop_assert_eq!(profiling.finish(None), profile.run(&trace));
    }

    #[test]
    fn the_target_is_the_smallest_size_that_reaches_it(keys in skewed(30, 200), percent in 0u32..=100) {
        let (curves, ratio) = (Profile::new().run(&trace_of(&keys, &[])).unwrap(), f64::from(percent) / 100.0);
        let target = curves.target(ratio).unwrap();
        let smallest: Vec<_> = curves.named().map(|(_, curve)| (1..=30).find(|&size| curve.miss_ratio(size) <= ratio)).collect();
        prop_assert_eq!(target.reachable, smallest[0].is_some());
        prop_assert_eq!(vec![target.opt_size, target.lru_size], smallest);
    }

    #[test]
    fn the_curve_over_bytes_is_lru_wherever_every_object_fits(keys in skewed(30, 300), sizes in proptest::collection::vec(1u64..20, 30)) {
        let trace = trace_of(&keys, &[]);
        let trace = trace.clone().with_sizes(sizes[..trace.key_count()].to_vec()).unwrap();
        let curves = Profile::new().by(Unit::Bytes).run(&trace).unwrap();
        for size in (19..400).step_by(7) {
            let missed = run(&"lru".parse().unwrap(), &trace, Capacity::bytes(size), 0).unwrap();
            let bytes = missed.iter_in(0..keys.len()).map(|index| sizes[trace.requests()[index] as usize]).sum();
            prop_assert_eq!((curves.at(size).lru_misses, curves.at(size).lru_missed_bytes), (Some(missed.count()), Some(bytes)));
        }
    }
}

#[test]
fn long_traces_of_every_shape_agree_across_renumberings() {
    let shapes: [Box<dyn Iterator<Item = u64>>; 4] = [
        Box::new(workload::zipf(5000, 0.8, 1).unwrap()),
        Box::new((0..700).chain((0..700).rev()).cycle()),
        Box::new((1..700).rev().flat_map(|len| 0..len)),
        Box::new(workload::scan(900, 0.5, 300, 1).unwrap()),
    ];
    for (keys, bypass) in shapes.into_iter().zip([false, true].into_iter().cycle()) {
        check_against_simulations(
            &Trace::from_keys(keys.take(200_000)).unwrap(),
            bypass,
            70_001,
            [1, 2, 17, 350, 699, 3000],
        );
    }
}
