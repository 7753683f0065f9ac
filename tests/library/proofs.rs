//! Schedules, certificates, exchanges and the dynamic programme, each against the others.

use crate::common::{case, registry, run, seeded, trace_of};
use belady::opt::Opt;
use belady::policy::PolicySpec;
use belady::proof::*;
use belady::{Error, Key, Trace};
use proptest::collection::vec;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

fn moves_of(trace: &Trace, policy: &PolicySpec, rules: &Rules) -> Vec<Move> {
    schedule(trace, policy, rules).unwrap().map(Result::unwrap).collect()
}

/// A feasible schedule that prefetches, evicts for no reason and bypasses, with its cache and loads after each request.
fn wander(trace: &Trace, size: usize, bypass: bool, seed: u64) -> (Vec<Move>, Vec<(Vec<Key>, u64)>) {
    let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
    let (mut cache, mut moves, mut states, mut loads) = (trace.initial().to_vec(), Vec::new(), Vec::new(), 0);
    for (position, &key) in (1..).zip(trace.requests()) {
        if !cache.is_empty() && random.random_bool(0.05) {
            moves.push(Move::new(position, None, Some(cache.swap_remove(random.random_range(0..cache.len())))));
        }
        let early = random.random_bool(0.1).then(|| random.random_range(0..trace.key_count() as Key));
        for load in early.into_iter().chain((!bypass || random.random_bool(0.7)).then_some(key)) {
            if !cache.contains(&load) {
                let evict = (cache.len() == size).then(|| cache.swap_remove(random.random_range(0..size)));
                cache.push(load);
                moves.push(Move::new(position, Some(load), evict));
                loads += 1;
            }
        }
        loads += u64::from(!cache.contains(&key));
        states.push((cache.clone(), loads));
    }
    (moves, states)
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn opts_schedule_verifies_and_equals_the_programme_and_its_certificate((keys, size, initial) in case(6, 40, 4), bypass: bool) {
        let (trace, rules) = (trace_of(&keys, &initial), Rules::new(size as u64).bypass(bypass));
        let verdict = verify(&trace, &moves_of(&trace, &PolicySpec::opt(bypass), &rules), &rules).unwrap();
        prop_assert_eq!((verdict.fault, verdict.first_early_load, verdict.first_mistake), (None, None, None));
        let hits = DynamicProgramme::new(&trace, &rules).unwrap().most_hits(1, trace.initial()).unwrap();
        let certificate = Certificate::find(&trace, &rules).unwrap();
        prop_assert_eq!([verdict.optimal_loads, keys.len() as u64 - hits, certificate.misses, certificate.proves(&trace)], [verdict.loads; 4]);
    }

    #[test]
    fn found_cuts_are_exact_and_random_ones_never_prove_more((keys, size, initial) in case(60, 600, 30), bypass: bool, cuts in vec(0u64..80, 0..12)) {
        let trace = trace_of(&keys, &initial);
        let opt = Opt::new(size as u64).bypass(bypass).run(&trace).unwrap().count();
        let mut found = Certificate::find(&trace, &Rules::new(size as u64).bypass(bypass)).unwrap();
        prop_assert_eq!(found.proves(&trace), opt);
        prop_assert!(found.cuts.iter().all(|cut| (1..=keys.len() as u64).contains(cut)));
        found.cuts.extend(&cuts);
        prop_assert!(found.proves(&trace).max(Certificate::new(size as u64, bypass, 0, cuts).proves(&trace)) <= opt);
    }

    #[test]
    fn reduction_and_each_exchange_keep_a_schedule_feasible_and_add_no_load((keys, size, initial) in case(9, 60, 5), bypass: bool, seed: u64) {
        let (trace, rules) = (trace_of(&keys, &initial), Rules::new(size as u64).bypass(bypass));
        let (moves, states) = wander(&trace, size, bypass, seed);
        let mut loads = verify(&trace, &moves, &rules).unwrap().loads;
        prop_assert_eq!(loads, states.last().unwrap().1);
        let mut exchanges = Exchanges::new(&trace, &moves, &rules).unwrap();
        prop_assert_eq!(exchanges.moves(), reduce(&trace, &moves, &rules).unwrap());
        let mut agreed = 0;
        loop {
            let verdict = verify(&trace, exchanges.moves(), &rules).unwrap();
            prop_assert_eq!((verdict.fault, verdict.first_early_load, verdict.loads), (None, None, exchanges.loads()));
            prop_assert!(verdict.loads <= std::mem::replace(&mut loads, verdict.loads));
            let Some(exchange) = exchanges.next() else { break };
            prop_assert!(exchange.after.position > std::mem::replace(&mut agreed, exchange.after.position));
        }
        prop_assert_eq!(exchanges.moves(), moves_of(&trace, &PolicySpec::opt(bypass), &rules));
    }

    #[test]
    fn the_first_mistake_is_where_the_programme_says_the_optimum_is_lost((keys, size, initial) in case(6, 30, 3), bypass: bool, seed: u64) {
        let (trace, rules) = (trace_of(&keys, &initial), Rules::new(size as u64).bypass(bypass));
        let (moves, states) = wander(&trace, size, bypass, seed);
        let (verdict, programme) = (verify(&trace, &moves, &rules).unwrap(), DynamicProgramme::new(&trace, &rules).unwrap());
        let best = |position: u64, (cache, loads): &(Vec<Key>, u64)| loads + keys.len() as u64 - position - programme.most_hits(position + 1, cache).unwrap();
        let expected = (1..).zip(&states).find(|(position, state)| best(*position, state) > verdict.optimal_loads);
        prop_assert_eq!(verdict.first_mistake.as_ref().map(|mistake| mistake.position), expected.map(|(position, _)| position));
        if let Some(Mistake { position, requested, better, .. }) = verdict.first_mistake {
            let (mut cache, loads) = states.get((position as usize).wrapping_sub(2)).cloned().unwrap_or((trace.initial().to_vec(), 0));
            let loads = loads + u64::from(!cache.contains(&requested));
            cache.retain(|&key| !matches!(better, Better::Evict(victim) if victim.key == key));
            cache.extend((better != Better::ChangeNothing).then_some(requested));
            prop_assert_eq!(best(position, &(cache, loads)), verdict.optimal_loads);
        }
    }

    #[test]
    fn the_matching_distance_is_least_and_bounds_the_gain_in_hits(
        keys in vec(0u32..6, 1..25), order in Just(vec![0, 1, 2, 3, 4, 5]).prop_shuffle(), shared in 0usize..4, at in 0usize..25, bypass: bool,
    ) {
        let trace = Trace::from_dense([&[0, 1, 2, 3, 4, 5], &keys[..]].concat()).unwrap();
        let (at, cache, other) = (6 + at % keys.len(), &order[..3], &order[3 - shared..][..3]);
        let wait = |key| trace.requests()[at..].iter().position(|&later| later == key).unwrap_or(usize::MAX);
        let later = |partners: [usize; 3]| (0..3).filter(|&slot| wait(cache[slot]) > wait(other[partners[slot]])).count() as u64;
        let least = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(later).into_iter().min().unwrap();
        prop_assert_eq!(matching_distance(&trace, at as u64 + 1, cache, other), Ok(least));
        let programme = DynamicProgramme::new(&trace, &Rules::new(3).bypass(bypass)).unwrap();
        let [ours, theirs] = [cache, other].map(|keys| programme.most_hits(at as u64 + 1, keys).unwrap());
        prop_assert!(theirs <= ours + least);
    }

    #[test]
    fn a_corrupted_schedule_is_caught_at_the_corrupted_row((keys, size, initial) in case(9, 60, 4), row: prop::sample::Index) {
        let (trace, rules) = (trace_of(&keys, &initial), Rules::new(size as u64));
        let moves = moves_of(&trace, &"fifo".parse().unwrap(), &rules);
        prop_assume!(!moves.is_empty());
        let at = row.index(moves.len());
        let (Move { position, load, evict, .. }, stranger) = (moves[at], trace.key_count() as Key);
        let mut corruptions = vec![
            (vec![], FaultKind::NotResident(load.unwrap())),
            (vec![Move::new(position, Some(stranger), evict)], FaultKind::NotResident(load.unwrap())),
            (vec![Move::new(position, load, Some(stranger))], FaultKind::EvictsAbsent(stranger)),
            (vec![moves[at], Move::new(position, load, None)], FaultKind::LoadsResident(load.unwrap())),
        ];
        corruptions.extend(evict.map(|_| (vec![Move::new(position, load, None)], FaultKind::NoRoom(load.unwrap()))));
        for (rows, kind) in corruptions {
            let fault = verify(&trace, &[&moves[..at], &rows, &moves[at + 1..]].concat(), &rules).unwrap().fault.unwrap();
            prop_assert_eq!((fault.position, fault.kind), (position, kind));
        }
    }

    #[test]
    fn every_policys_schedule_and_explanation_have_its_misses((keys, size, initial) in case(14, 80, 9)) {
        let trace = trace_of(&keys, &initial).with_rate(2.0).unwrap();
        for policy in registry().filter(|policy| policy.name() != "plru") {
            let rules = Rules::new(size as u64).bypass(policy.declines());
            let misses = run(&policy, &trace, belady::Capacity::objects(size as u64), 0).unwrap().count();
            let verdict = verify(&trace, &moves_of(&trace, &policy, &rules), &rules).unwrap();
            prop_assert_eq!((verdict.fault, verdict.loads), (None, misses), "{:?}", policy);
            let [whole, half] = [1, keys.len() / 2 + 1].map(|from| explain(&trace, &policy, from as u64..=keys.len() as u64, &rules).unwrap());
            prop_assert_eq!((whole.misses, &whole.decisions[keys.len() / 2..]), (misses, &half.decisions[..]));
        }
    }
}

#[test]
fn rows_out_of_order_or_outside_the_trace_are_faults() {
    let fault = |positions: [u64; 2]| {
        let moves = [0, 1].map(|key| Move::new(positions[key], Some(key as Key), None));
        verify(&trace_of(&[7, 7], &[]), &moves, &Rules::new(2)).unwrap().fault.map(|fault| (fault.position, fault.kind))
    };
    assert_eq!(fault([1, 2]), None);
    assert_eq!(fault([2, 1]), Some((1, FaultKind::OutOfOrder)));
    assert_eq!(fault([1, 3]), Some((3, FaultKind::OutsideTrace)));
    assert_eq!(fault([0, 1]), Some((0, FaultKind::OutsideTrace)));
}

#[test]
fn the_programme_and_the_exchanges_refuse_what_is_too_large() {
    let trace = |keys, len| Trace::from_keys((0..keys).cycle().take(len)).unwrap();
    for (trace, size) in [(trace(60, 60), 30), (trace(65, 65), 1), (trace(12, 9000), 6)] {
        assert!(matches!(DynamicProgramme::new(&trace, &Rules::new(size)), Err(Error::TooLarge(_))));
    }
    assert!(matches!(Exchanges::new(&trace(2, 10_001), &[], &Rules::new(1)), Err(Error::TooLarge(_))));
}
