//! Warm-up, sampling, bypass, initial keys, ways, bytes, writes and lifetimes, combined at random.

use std::time::Duration;

use belady::compare::{Compare, RowKind};
use belady::policy::PolicySpec;
use belady::{Capacity, Sampling, Unit, Warmup};
use proptest::prelude::*;

use super::plain::{Plain, Room};
use super::scenario::{Deed, Scenario, scenario};
use crate::common::seeded;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    Objects,
    Bytes,
    TwoSets,
}

/// The even keys, and where their reads stand among all.
fn sample_of(whole: &Scenario) -> (Scenario, Vec<u64>) {
    let positions = (0..).zip(whole.reads()).filter(|(_, line)| line.key % 2 == 0).map(|(index, _)| index).collect();
    let log = whole.log.iter().filter(|line| line.key % 2 == 0).copied().collect();
    (Scenario { log, initial: Vec::new(), ..whole.clone() }, positions)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_settings_together_give_the_plain_models_counts(
        whole in scenario(6, 26),
        shape in prop_oneof![Just(Shape::Objects), Just(Shape::Bytes), Just(Shape::TwoSets)],
        size in 1..4u64,
        is_sampled in proptest::bool::weighted(0.25),
        warmup_share in prop_oneof![Just(0), 0..90usize],
        warms_by_time in any::<bool>(),
    ) {
        let is_sampled = is_sampled && shape != Shape::TwoSets;
        let requests = whole.reads().count();
        let (held, positions) = if is_sampled { sample_of(&whole) } else { (whole.clone(), (0..requests as u64).collect()) };
        let (mut trace, scale) = (held.trace(), 1 + u64::from(is_sampled));
        if is_sampled {
            trace = trace.with_sampling(Sampling::new(0.5, requests as u64)?).with_positions(positions.clone())?;
        }
        let mut cut = requests * warmup_share / 100;
        let mut warmup = Warmup::requests(cut as u64);
        let times: Vec<i64> = held.reads().map(|line| line.time).collect();
        if warms_by_time && !is_sampled && times[cut] > times[0] {
            warmup = Warmup::time(Duration::from_nanos((times[cut] - times[0]) as u64));
            cut = times.iter().position(|&time| time == times[cut]).unwrap();
        }
        let first_counted = positions.iter().filter(|&&position| position < cut as u64).count();

        let (room, capacity, model) = match shape {
            Shape::Objects => (Room { sets: 1, room: size, sizes: None }, Capacity::objects(size * scale), held.model()),
            Shape::Bytes => {
                let room = Room { sets: 1, room: 2 + 2 * size, sizes: Some(&held.sizes) };
                (room, Capacity::bytes(room.room * scale), held.model())
            }
            Shape::TwoSets => (Room { sets: 2, room: size, sizes: None }, Capacity::objects(2 * size), held.model().ways(size)),
        };
        let policies = PolicySpec::parse_list("lru,fifo,all,belady")?;
        let compare = Compare::new(&trace).model(model).policies(policies).sizes([capacity.into()]).warmup(warmup);
        let found = compare.tolerance(0.0).run()?;

        let plain = Plain::of(&held);
        let scaled = |misses: u64| (misses * scale).min((requests - cut) as u64);
        for (label, moves_up) in [("lru", true), ("fifo", false)] {
            let reads = plain.queue(room, moves_up);
            let missed = || reads[first_counted..].iter().filter(|(_, missed)| *missed);
            let row = found.results.iter().find(|row| row.label == label).unwrap();
            prop_assert_eq!(row.misses, scaled(missed().count() as u64), "{}", label);
            if capacity.unit == Unit::Bytes && !is_sampled {
                prop_assert_eq!(row.missed_bytes, Some(missed().map(|&(key, _)| room.weight(key)).sum()));
            }
        }

        let fewest = |bypass| scaled(plain.least_cost(room, bypass, first_counted, |_| 1));
        let (with_bypass, without) = (fewest(true), (shape != Shape::Bytes).then(|| fewest(false)));
        for row in &found.results {
            let least = if row.bypass { with_bypass } else { without.unwrap() };
            prop_assert!(row.misses >= least, "{} beats the optimum", row.label);
            // After a warm-up, OPT is optimal for the whole trace, and not for the part that counts.
            prop_assert!(row.kind != RowKind::Optimum || cut > 0 || row.misses == least, "{} is not exact", row.label);
        }
        prop_assert_eq!(found.bounds.len(), usize::from(shape == Shape::Bytes || held.ttl.is_some()));
        if let Some(bounds) = found.bounds.first() {
            prop_assert!((bounds.misses.lower..=bounds.misses.upper).contains(&with_bypass), "{:?} {}", bounds, with_bypass);
            let bytes = plain.least_cost(room, true, first_counted, |key| room.weight(key));
            prop_assert!(is_sampled || (bounds.missed_bytes.lower..=bounds.missed_bytes.upper).contains(&bytes));
            prop_assert_eq!(bounds.error.is_some(), is_sampled);
        }

        let summary = &found.summary[0];
        let beyond_floor = summary.capacity_misses + summary.undecided_misses + summary.avoidable_misses;
        prop_assert_eq!(summary.floor_misses() + beyond_floor, summary.misses);
        if !is_sampled {
            let missed = |room: Room, plain: &Plain| plain.queue(room, true)[cut..].iter().filter(|(_, missed)| *missed).count() as u64;
            prop_assert_eq!(found.trace.floor_misses(), missed(Room { room: 1000, ..room }, &plain));
            let larger = if shape == Shape::TwoSets { Room { sets: 4, ..room } } else { Room { room: 2 * room.room, ..room } };
            prop_assert_eq!(summary.misses_at_twice_the_size, Some(missed(larger, &plain).max(summary.floor_misses())));
            let has_stores = held.log.iter().any(|line| matches!(line.deed, Deed::Write(_)));
            if !held.from_trace || !has_stores && held.reads().all(|line| matches!(line.deed, Deed::Read(0))) {
                let longer = Scenario { ttl: held.ttl.map(|ttl| 2 * ttl), idle: held.idle.map(|idle| 2 * idle), ..held.clone() };
                let expected = model.needs().times.then(|| missed(room, &Plain::of(&longer)));
                prop_assert_eq!(summary.misses_at_twice_the_lifetime, expected);
            }
        }
    }
}
