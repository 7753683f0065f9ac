//! Judges a schedule, and finds its first decision that no optimal schedule makes.

use super::replay::Replay;
use super::storyline::Storyline;
use super::translation::verify_with_lifetimes;
use super::{Fault, Move, Resident, Rules};
use crate::opt::Opt;
use crate::{Key, Result, Trace};

/// What [`verify`] found.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Set if the schedule is infeasible. The other fields then cover it only up to there.
    pub fault: Option<Fault>,
    /// The first position with a load of anything but a requested, absent key; `None` if the schedule is reduced.
    pub first_early_load: Option<u64>,
    /// The fetches: loads, and requests served without one. Loading what a store brings is free.
    pub loads: u64,
    /// The requests served without loading their key.
    pub bypassed: u64,
    /// The fewest fetches of any schedule.
    pub optimal_loads: u64,
    /// Set if the schedule is feasible but not optimal.
    pub first_mistake: Option<Mistake>,
}

/// The first decision after which the optimum is out of reach.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistake {
    /// Where it was made.
    pub position: u64,
    /// The key requested there.
    pub requested: Key,
    /// The keys that the schedule loaded there.
    pub loaded: Vec<Key>,
    /// The keys that it evicted there.
    pub evicted: Vec<Resident>,
    /// What would have kept the optimum in reach.
    pub better: Better,
}

/// An optimal decision.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Better {
    /// Load the requested key in place of this one.
    Evict(Resident),
    /// Load the requested key into a free slot.
    UseFreeSlot,
    /// Leave the cache as it is: the request hits, or is best bypassed.
    ChangeNothing,
}

/// Whether a schedule is feasible, reduced and optimal, and if it is not optimal, where it first goes wrong.
pub fn verify(trace: &Trace, moves: &[Move], rules: &Rules) -> Result<Verdict> {
    if let Some(storyline) = Storyline::exact(trace, rules)? {
        return verify_with_lifetimes(&storyline, moves, rules);
    }
    let start = Replay::new(trace, moves, rules)?;
    rules.progress.begin("verifying", 2 * trace.len() as u64);
    let (opt, mut replay) = (Opt::new(rules.size).bypass(rules.model.bypass).progress(&rules.progress), start.clone());
    let (outcome, optimum) = rayon::join(|| replay.run(), || opt.run(trace));
    let (fault, optimal_loads) = (outcome?.err(), optimum?.count());
    let is_suboptimal = fault.is_none() && replay.fetches > optimal_loads;
    Ok(Verdict {
        fault,
        first_early_load: replay.first_early_load,
        loads: replay.fetches,
        bypassed: replay.bypassed,
        optimal_loads,
        first_mistake: is_suboptimal.then(|| first_mistake(trace, start, &opt, optimal_loads, rules)).transpose()?,
    })
}

/// The loads so far plus OPT's from there never fall, so the first rise is found by bisection.
fn first_mistake(trace: &Trace, mut sound: Replay, opt: &Opt, optimum: u64, rules: &Rules) -> Result<Mistake> {
    let mut spoiled_at = trace.len();
    rules.progress.begin("finding the first mistake", trace.len() as u64 * u64::from(trace.len().ilog2() + 1));
    while spoiled_at - sound.served > 1 {
        let (middle, mut probe) = (sound.served.midpoint(spoiled_at), sound.clone());
        while probe.served < middle && probe.step().is_ok() {}
        let residents: Vec<Key> = (0..trace.key_count() as Key).filter(|&key| probe.resident[key as usize]).collect();
        if probe.fetches + opt.replay(trace, middle, &residents, |_, _| {})?.count() > optimum {
            spoiled_at = middle;
        } else {
            sound = probe;
        }
    }
    let (requested, residents, rows) = (trace.requests()[sound.served], sound.residents(), sound.next_moves());
    let wait = |resident: &Resident| resident.next_use.unwrap_or(u64::MAX);
    let own_wait = wait(&Resident::new(requested, trace.next_uses()[sound.served]));
    let better = match residents.last() {
        _ if sound.resident[requested as usize] => Better::ChangeNothing,
        Some(farthest) if sound.used == rules.size && rules.model.bypass && own_wait >= wait(farthest) => {
            Better::ChangeNothing
        }
        Some(&farthest) if sound.used == rules.size => Better::Evict(farthest),
        _ => Better::UseFreeSlot,
    };
    let victims: hashbrown::HashSet<Key> = rows.iter().filter_map(|row| row.evict).collect();
    Ok(Mistake {
        position: spoiled_at as u64,
        requested,
        loaded: rows.iter().filter_map(|row| row.load).collect(),
        evicted: residents.into_iter().filter(|resident| victims.contains(&resident.key)).collect(),
        better,
    })
}
