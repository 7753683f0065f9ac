//! What holds for `learned`, whatever it draws. Its arithmetic has plain models beside its source.

use belady::policy::Context;
use belady::{Capacity, Key};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

use super::{miss_count, missed, zipf};
use crate::common::{run, seeded, skewed, trace_of};
use crate::policies::helpers::spec;

proptest! {
    #![proptest_config(seeded(40))]

    /// It could fail to load only if the real cache lost track of what the leading shadow holds.
    #[test]
    fn it_loads_every_miss_and_evicts_only_to_make_room(
        keys in skewed(60, 600),
        sizes in vec(1u64..20, 60),
        bytes in 20u64..200,
        deletes in vec(weighted(0.2, 0 as Key..60), 600),
    ) {
        let trace = trace_of(&keys, &[]);
        let trace = trace.clone().with_sizes(sizes[..trace.key_count()].to_vec()).unwrap();
        let mut simulator = spec("learned:history=2").start(&Context::new(&trace, Capacity::bytes(bytes)).unwrap()).unwrap();
        for (&key, deleted) in trace.requests().iter().zip(deletes) {
            if let Some(deleted) = deleted {
                simulator.delete(deleted).unwrap();
            }
            let step = simulator.request(key).unwrap();
            prop_assert!(step.hit != step.loaded);
            if let Some(&last_victim) = step.evicted.last() {
                prop_assert!(simulator.cache().used() + sizes[last_victim as usize] > bytes);
            }
        }
    }
}

#[test]
fn on_a_short_loop_it_is_as_good_as_lirs() {
    let keys: Vec<Key> = (0..300).cycle().take(1500).collect();
    assert!(miss_count("learned", &keys, 200) <= miss_count("lirs", &keys, 200));
}

/// Each key is requested twice, 61 requests apart, and never again. So 31 keys are waiting at any time.
fn pairs(count: Key) -> Vec<Key> {
    (0..count).flat_map(|key| [key + 30, key]).collect()
}

#[test]
fn it_learns_that_a_key_is_done_after_its_second_request() {
    let (keys, size) = (pairs(5000), 40);
    let cold_misses = 5030;
    for rival in ["lru", "lirs", "s3fifo", "arc"] {
        assert!(miss_count(rival, &keys, size) > cold_misses * 3 / 2, "{rival}");
    }
    assert!(miss_count("learned", &keys, size) < cold_misses * 11 / 10);
}

#[test]
fn it_changes_its_ways_when_the_workload_does() {
    let popular: Vec<Key> = zipf(1000, 10_000).iter().map(|key| key + 100_000).collect();
    let keys = [popular, pairs(10_000)].concat();
    let late_misses = missed("learned", &keys, 40)[20_000..].iter().filter(|&&missed| missed).count();
    assert!(late_misses < 5500, "{late_misses}");
}

#[test]
fn in_bytes_it_keeps_many_small_objects_in_place_of_a_large_one() {
    let trace = trace_of(&zipf(1000, 15_000), &[]);
    let sizes = (0..trace.key_count()).map(|key| if key % 2 == 0 { 1 } else { 30 }).collect();
    let trace = trace.with_sizes(sizes).unwrap();
    let misses = |policy| run(&spec(policy), &trace, Capacity::bytes(600), 0).unwrap().count();
    assert!(misses("learned") < misses("lirs").min(misses("lru")) * 9 / 10);
}
