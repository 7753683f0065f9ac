//! Schedules, certificates and explanations where keys are stored, deleted and expire.

use belady::policy::PolicySpec;
use belady::proof::{Certificate, EventKind, FaultKind, Move, Rules, explain, judge, positions, schedule, verify};
use proptest::prelude::*;

use super::plain::{Plain, Room, Step};
use super::scenario::{Scenario, scenario};
use crate::common::seeded;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn opts_schedule_and_certificate_meet_at_the_optimum(scenario in scenario(6, 30), size in 1..4u64) {
        let scenario = Scenario { ttl: None, ..scenario };
        let (trace, rules) = (scenario.trace(), Rules::new(size).model(scenario.model()));
        let (plain, room) = (Plain::of(&scenario), Room { sets: 1, room: size, sizes: None });
        let optimum = plain.least_cost(room, scenario.bypass, 0, |_| 1);

        let moves: Vec<Move> = schedule(&trace, &PolicySpec::opt(scenario.bypass), &rules)?.collect::<Result<_, _>>()?;
        let certificate = Certificate::find(&trace, &rules)?;
        let judgement = judge(&trace, Some(&moves), Some(&certificate), &rules)?;
        prop_assert!(judgement.is_valid(), "{:?}", judgement);
        let (verdict, check) = (judgement.schedule.unwrap(), judgement.certificate.unwrap());
        prop_assert_eq!([verdict.loads, verdict.optimal_loads, check.claimed, check.proved], [optimum; 4]);
        prop_assert_eq!((verdict.first_early_load, verdict.first_mistake), (None, None));

        let fifo: Vec<Move> = schedule(&trace, &"fifo".parse()?, &rules)?.collect::<Result<_, _>>()?;
        let verdict = verify(&trace, &fifo, &rules)?;
        let misses = plain.queue(room, false).iter().filter(|(_, missed)| *missed).count() as u64;
        prop_assert_eq!((verdict.fault, verdict.loads, verdict.first_mistake.is_some()), (None, misses, misses > optimum));
    }

    #[test]
    fn no_cuts_prove_more_than_the_optimum(scenario in scenario(6, 30), size in 1..4u64, cuts in proptest::collection::vec(1..30u64, 0..8)) {
        let scenario = Scenario { ttl: None, ..scenario };
        let (trace, rules) = (scenario.trace(), Rules::new(size).model(scenario.model()));
        let judgement = judge(&trace, None, Some(&Certificate::new(size, scenario.bypass, 0, cuts)), &rules)?;
        prop_assert!(judgement.certificate.unwrap().proved <= judgement.optimal_loads);
    }

    #[test]
    fn every_policy_misses_the_same_step_by_step_as_in_one_go(scenario in scenario(6, 30), size in 1..4u64) {
        let (trace, rules) = (scenario.trace(), Rules::new(size).model(scenario.model()));
        let simulation = scenario.model().simulate(&trace)?;
        for policy in crate::common::registry().filter(|policy| !policy.is_offline() && policy.name() != "plru") {
            let misses = simulation.replay(&policy, belady::Capacity::objects(size), 0)?.count();
            prop_assert_eq!(explain(&trace, &policy, 1..=1, &rules)?.misses, misses, "{:?}", policy);
        }
    }

    #[test]
    fn an_explanation_has_each_read_and_store_and_keeps_to_the_size(scenario in scenario(6, 30), size in 1..4u64) {
        let (trace, rules) = (scenario.trace(), Rules::new(size).model(scenario.model()));
        let (plain, room) = (Plain::of(&scenario), Room { sets: 1, room: size, sizes: None });
        let explanation = explain(&trace, &"lru".parse()?, 1..=positions(&trace, &rules)?, &rules)?;
        let kinds = plain.steps.iter().filter_map(|step| match step {
            Step::Read { .. } => Some(EventKind::Read),
            Step::DeadRead { .. } => Some(EventKind::DeadRead),
            Step::Store { .. } => Some(EventKind::Store),
            Step::Dies(_) => None,
        });
        prop_assert!(explanation.decisions.iter().map(|decision| decision.kind).eq(kinds));
        let reads = explanation.decisions.iter().filter(|decision| decision.kind != EventKind::Store);
        prop_assert!(reads.map(|decision| !decision.hit).eq(plain.queue(room, true).into_iter().map(|(_, missed)| missed)));

        let mut slots: Vec<_> = explanation.slots.iter().map(|slot| slot.map(|resident| resident.key)).collect();
        for decision in &explanation.decisions {
            let departed = decision.departed.iter().map(|&(slot, key, _)| (slot, key));
            for (slot, key) in departed.chain(decision.evicted.iter().map(|&(slot, victim)| (slot, victim.key))) {
                prop_assert_eq!(slots[slot].take(), Some(key));
            }
            if let Some(slot) = decision.slot {
                let key = decision.request.key;
                prop_assert_eq!(slots[slot].replace(key), decision.hit.then_some(key));
            }
        }
    }
}

#[test]
fn a_key_cannot_be_loaded_before_it_has_a_value() {
    let trace = crate::common::trace_of(&[0, 1], &[]).with_rate(1.0).unwrap();
    let rules = Rules::new(2).model(belady::model::CacheModel::new().idle(std::time::Duration::from_secs(5)));
    let early = [Move::new(1, Some(0), None), Move::new(1, Some(1), None)];
    assert_eq!(verify(&trace, &early, &rules).unwrap().fault.unwrap().kind, FaultKind::LoadsDead(1));
}
