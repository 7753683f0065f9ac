//! A simulation's faster replays of the default policies, against the shared loop.

use belady::model::CacheModel;
use belady::{Capacity, Trace, workload};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::{run, seeded, skewed, trace_of};
use crate::policies::helpers::spec;

const POLICIES: [&str; 7] = ["lru", "arc", "lirs", "wtinylfu", "fifo", "sieve", "s3fifo"];

fn check(trace: &Trace, capacity: Capacity) {
    let simulation = CacheModel::new().simulate(trace).unwrap();
    for policy in POLICIES.map(spec) {
        let is_same = simulation.replay(&policy, capacity, 0) == run(&policy, trace, capacity, 0);
        assert!(is_same, "{policy:?} at {capacity:?}");
    }
}

fn with_sizes(trace: Trace, sizes: &[u64]) -> Trace {
    let sizes = sizes.iter().copied().cycle().take(trace.key_count()).collect();
    trace.with_sizes(sizes).unwrap()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn both_miss_the_same_requests_in_objects(keys in skewed(150, 1500), size in prop_oneof![1u64..8, 1u64..120]) {
        check(&trace_of(&keys, &[]), Capacity::objects(size));
    }

    #[test]
    fn both_miss_the_same_requests_in_bytes(
        keys in skewed(150, 1500),
        mut sizes in vec(prop_oneof![8 => 1u64..9, 4 => 1u64..200, 1 => 300u64..3000], 150),
        equal in 1usize..4,
        bytes in 400u64..4000,
    ) {
        // Small objects come first, or the cache would be left to the shared loop.
        sizes[..equal].fill(1);
        check(&with_sizes(trace_of(&keys, &[]), &sizes), Capacity::bytes(bytes));
    }
}

#[test]
fn both_miss_the_same_requests_on_long_traces_with_loops_repeats_and_drift() {
    let zipf = |keys, alpha| workload::zipf(keys, alpha, 7).unwrap();
    let traces: [Vec<u64>; 3] = [
        zipf(20_000, 1.0).take(70_000).collect(),
        zipf(300, 0.9).zip(0..40_000).map(|(key, index)| key + index / 50).collect(),
        zipf(5000, 1.2).zip(0..15_000).flat_map(|(key, index)| [key, key, 9000 + index % 700]).collect(),
    ];
    let sizes: Vec<u64> = (0..997).map(|at| if at % 250 == 249 { 30_000 } else { 1 + at * at % 401 }).collect();
    for keys in traces {
        let trace = with_sizes(Trace::from_keys(keys).unwrap(), &sizes);
        [3, 40, 600, 2500].into_iter().for_each(|size| check(&trace, Capacity::objects(size)));
        [2000, 25_000, 300_000].into_iter().for_each(|size| check(&trace, Capacity::bytes(size)));
    }
}
