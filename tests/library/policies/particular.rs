//! What single policies are known for.

use belady::opt::Opt;
use belady::policy::{Context, PolicySpec};
use belady::{Capacity, Key, Trace, workload};
use proptest::prelude::*;

use crate::common::{case, flags, run, seeded, skewed, textbook_opt, trace_of};
use crate::policies::helpers::{misses, spec};

proptest! {
    #![proptest_config(seeded(200))]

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
fn clock_pro_keeps_part_of_a_loop_as_its_authors_program_does() {
    let trace = Trace::from_keys(workload::looping(250).unwrap().take(12_500)).unwrap();
    assert_eq!(misses("clock-pro", &trace, 100), 7698);
}
