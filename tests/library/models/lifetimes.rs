//! What holds of writes and lifetimes beyond the counts at one size.

use std::time::Duration;

use belady::compare::{Advice, Compare};
use belady::curve::Profile;
use belady::model::{CacheModel, Ttl, Writes};
use belady::policy::{Cache, Policy, PolicySpec};
use belady::{Action, Capacity, Condition, Error, Key, Lifetime, Operation, Size, Trace, Unit, Warmup, workload};
use proptest::prelude::*;

use super::plain::{Plain, Room};
use super::scenario::{Deed, Line, Scenario, scenario};
use crate::common::{seeded, skewed, trace_of};

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_curves_pass_through_every_size(scenario in scenario(14, 120), warmup_share in 0..50u64) {
        let scenario = Scenario { ttl: None, initial: Vec::new(), ..scenario };
        let (trace, plain) = (scenario.trace(), Plain::of(&scenario));
        let warmup = trace.len() as u64 * warmup_share / 100;
        let profile = Profile::new().model(scenario.model()).warmup(Warmup::requests(warmup));
        let lru = |room| plain.queue(room, true)[warmup as usize..].iter().filter(|(_, missed)| *missed).count() as u64;
        let (in_objects, in_bytes) = (profile.run(&trace)?, profile.by(Unit::Bytes).run(&trace)?);
        let compare = Compare::new(&trace).model(scenario.model()).warmup(Warmup::requests(warmup)).policies([]);
        for opt in compare.sizes((1..16).map(Size::objects)).run()?.results {
            let point = in_objects.at(opt.size);
            prop_assert_eq!(point.opt_misses, Some(opt.misses));
            prop_assert_eq!(point.lru_misses, Some(lru(Room { sets: 1, room: opt.size, sizes: None })));
            let room = Room { sets: 1, room: 2 + 2 * opt.size, sizes: Some(&scenario.sizes) };
            prop_assert_eq!(in_bytes.at(room.room).lru_misses, Some(lru(room)));
        }
    }

    #[test]
    fn a_store_that_answers_a_read_is_no_second_use(keys in skewed(30, 150), size in 1..20u64) {
        let trace = trace_of(&keys, &[]).with_rate(5.0)?;
        let store = Action::Store(Lifetime::Endless, Condition::Always);
        let refills = (0..trace.len()).map(|at| Operation::new(at as u32 + 1, trace.requests()[at], trace.times().unwrap()[at], store));
        let with_refills = trace.clone().with_operations(refills.collect())?;
        let misses = |writes| {
            let policies = PolicySpec::parse_list("all,lru:admit=second").unwrap();
            let compare = Compare::new(&with_refills).model(CacheModel::new().writes(writes)).policies(policies);
            let rows = compare.sizes([Size::objects(size)]).run().unwrap().results;
            rows.into_iter().filter(|row| !row.offline).map(|row| (row.label, row.misses)).collect::<Vec<_>>()
        };
        prop_assert_eq!(misses(Writes::Store), misses(Writes::Ignore));
    }

    #[test]
    fn an_endless_lifetime_changes_nothing(keys in skewed(30, 150), size in 1..20u64) {
        let trace = trace_of(&keys, &[]).with_rate(5.0)?;
        let misses = |model: CacheModel| {
            let policies = PolicySpec::parse_list("all").unwrap();
            let found = Compare::new(&trace).model(model.bypass(true)).policies(policies).sizes([Size::objects(size)]).run().unwrap();
            let bounds = found.bounds.iter().inspect(|bounds| assert_eq!(bounds.misses.lower, bounds.misses.upper));
            bounds.map(|bounds| bounds.misses.lower).chain(found.results.iter().map(|row| row.misses)).collect::<Vec<_>>()
        };
        let model = CacheModel::new();
        for endless in [model.idle(Duration::MAX), model.ttl(Ttl::AfterLoad(Duration::MAX)), model.ttl(Ttl::Trace)] {
            prop_assert_eq!(misses(endless), misses(model));
        }
    }
}

#[test]
fn the_bracket_for_a_lifetime_from_each_load_reaches_the_tolerance_on_any_number_of_threads() {
    let trace = Trace::from_keys(workload::zipf(5000, 0.9, 3).unwrap().take(30_000)).unwrap().with_rate(100.0).unwrap();
    let model = CacheModel::new().ttl(Ttl::AfterLoad(Duration::from_secs(8)));
    let compare = Compare::new(&trace).model(model).policies([]).sizes([Size::objects(60)]);
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| compare.run().unwrap().bounds[0])
    };
    let bounds = on(1);
    assert!(bounds.within_tolerance && bounds.width <= 0.2, "{bounds:?}");
    assert_eq!(bounds, on(3));
}

/// One key, read every nanosecond. The application stores it for 10 after each miss.
fn cache_aside() -> Scenario {
    let mut log = Vec::new();
    for time in 0..110 {
        log.push(Line { time, key: 0, deed: Deed::Read(0) });
        let store = Deed::Write(Action::Store(Lifetime::Nanoseconds(10), Condition::Always));
        log.extend((time % 11 == 0).then_some(Line { time, key: 0, deed: store }));
    }
    let (initial, sizes) = (Vec::new(), vec![1]);
    Scenario { log, initial, sizes, bypass: false, writes: Writes::Store, from_trace: true, ttl: None, idle: None }
}

#[test]
fn twice_the_lifetime_leaves_out_the_stores_that_would_not_have_followed_a_hit() {
    let scenario = cache_aside();
    let found = Compare::new(&scenario.trace()).model(scenario.model()).sizes([Size::objects(1)]).run().unwrap();
    let summary = &found.summary[0];
    assert_eq!((summary.misses, summary.cold_misses, summary.expired_misses), (10, 1, 9));
    // With a lifetime of 20, the misses are at 0, 21, 42, 63, 84 and 105.
    assert_eq!((summary.misses_at_twice_the_lifetime, summary.advice), (Some(6), Advice::LongerLifetime));
}

#[test]
fn a_sweep_has_removed_about_half_of_the_keys_that_are_idle_for_exactly_the_limit() {
    let trace = Trace::from_keys((0..1000).chain(0..1000)).unwrap();
    let trace = trace.with_times((0..2000).map(|index| index / 1000 * 5).collect()).unwrap();
    let misses = |model: CacheModel| {
        model.simulate(&trace).unwrap().replay(&"lru".parse().unwrap(), Capacity::objects(1000), 0).unwrap().count()
    };
    let limit = Duration::from_nanos(5);
    assert_eq!(misses(CacheModel::new().idle(limit)), 1000);
    assert!((1450..1550).contains(&misses(CacheModel::new().swept_idle(limit))));
}

#[test]
fn a_policy_that_cannot_forget_is_refused_by_name() {
    struct Lifo(Vec<Key>);
    impl Policy for Lifo {
        fn hit(&mut self, _: Key, _: &mut Cache) {}
        fn evict(&mut self, _: Key, _: &mut Cache) -> Key {
            self.0.pop().unwrap()
        }
        fn insert(&mut self, key: Key, _: &mut Cache) {
            self.0.push(key);
        }
    }
    let scenario = cache_aside();
    let compare = Compare::new(&scenario.trace()).policies([PolicySpec::custom("lifo", |_| Lifo(Vec::new()))]);
    assert!(compare.run().is_ok());
    assert!(matches!(compare.model(scenario.model()).run(), Err(Error::CannotRun { policy, .. }) if policy == "lifo"));
}

#[test]
fn lifetimes_without_times_are_an_error() {
    let error = CacheModel::new().idle(Duration::from_secs(1)).simulate(&trace_of(&[1, 2], &[])).unwrap_err();
    assert!(error.to_string().contains("`rate`"), "{error}");
}
