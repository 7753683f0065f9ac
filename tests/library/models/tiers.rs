//! Caches behind other caches.

use belady::Progress;
use belady::model::{FrontCache, Writes};
use proptest::prelude::*;

use super::plain::{Plain, Room};
use super::scenario::{Scenario, scenario};
use crate::common::seeded;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_front_cache_passes_on_its_misses_with_their_times_and_every_write(scenario in scenario(10, 60), shape in 0..3usize) {
        let front = Scenario { writes: Writes::Invalidate, from_trace: false, ttl: None, idle: None, initial: Vec::new(), ..scenario.clone() };
        let (text, room) = [
            ("lru@3", Room { sets: 1, room: 3, sizes: None }),
            ("lru@4/2", Room { sets: 2, room: 2, sizes: None }),
            ("lru@7B", Room { sets: 1, room: 7, sizes: Some(&scenario.sizes) }),
        ][shape];
        let trace = scenario.trace();
        let (passed_on, level) = text.parse::<FrontCache>()?.filter(&trace, 0, &Progress::default())?;

        let outcomes = Plain::of(&front).queue(room, true);
        let missed: Vec<usize> = (0..trace.len()).filter(|&index| outcomes[index].1).collect();
        prop_assert_eq!((level.requests, level.misses), (trace.len() as u64, missed.len() as u64));
        prop_assert!(passed_on.requests().iter().eq(missed.iter().map(|&index| &trace.requests()[index])));
        prop_assert!(passed_on.times().unwrap().iter().eq(missed.iter().map(|&index| &trace.times().unwrap()[index])));
        prop_assert_eq!(passed_on.sizes(), trace.sizes());
        for (before, after) in trace.operations().unwrap().iter().zip(passed_on.operations().unwrap()) {
            prop_assert_eq!(after.after as usize, missed.iter().filter(|&&index| index < before.after as usize).count());
        }
    }
}

#[test]
fn a_malformed_front_cache_is_refused() {
    for text in ["lru", "lru@", "@10", "lru@10/x", "lru@0", "nothing@10"] {
        assert!(text.parse::<FrontCache>().is_err(), "{text}");
    }
}
