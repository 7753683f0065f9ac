//! The counts of libcachesim 0.3.5, wherever docs/policies.md says that ours are the same.
//! `peer_counts.py` generates the same traces, and rewrites the table.

use belady::{Capacity, Size, Trace};

use crate::common::run;
use crate::policies::helpers::spec;

const REQUESTS: u64 = 10_000;

fn scramble(number: u64) -> u64 {
    let mixed = (number + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32
}

fn key_at(kind: &str, index: u64) -> u64 {
    let skewed = (scramble(2 * index) % 2000) >> (scramble(2 * index + 1) % 8);
    match kind {
        "skewed" => skewed,
        "drifting" => skewed + index / 20,
        "looping" if index % 1000 < 600 => 5000 + index % 300,
        "looping" => skewed,
        _ => panic!("unknown trace {kind}"),
    }
}

fn generate(kind: &str) -> Trace {
    let (trace, keys) = Trace::from_keys_and_initial((0..REQUESTS).map(|index| key_at(kind, index)), []).unwrap();
    let sizes = keys.iter().map(|&key| 1 + ((scramble(key) % 4096) >> (key % 6)));
    trace.with_sizes(sizes.collect()).unwrap()
}

#[test]
fn the_policies_said_to_be_the_same_as_libcachesim_give_its_counts() {
    let mut lines = include_str!("peer_counts.csv").lines().map(|line| line.split(',').collect::<Vec<_>>());
    let sizes = lines.next().unwrap().split_off(2);
    let mut checked = 0;
    for line in lines {
        let (policy, trace) = (spec(line[0]), generate(line[1]));
        for (size, expected) in sizes.iter().zip(&line[2..]).filter(|(_, expected)| !expected.is_empty()) {
            let capacity = size.parse::<Size>().unwrap().resolve(Capacity::objects(0));
            let found = run(&policy, &trace, capacity, 0).unwrap().count();
            assert_eq!(found.to_string(), *expected, "{policy:?} on {} at {size}", line[1]);
            checked += 1;
        }
    }
    assert!(checked > 250);
}
