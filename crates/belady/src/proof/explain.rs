//! A policy's decisions in a window of the trace, with the slot that each one touches.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::storyline::Storyline;
use super::walk::{Visit, Walk};
use super::{EventKind, Resident, Rules};
use crate::error::invalid;
use crate::model::Departure;
use crate::policy::PolicySpec;
use crate::{Error, Key, NEVER, Result, Trace};

const MAX_WINDOW: u64 = 5000;

/// The most residents listed for a decision.
const LISTED: usize = 8;

/// One policy over a window.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The policy's label.
    pub label: String,
    /// Its misses in the whole trace.
    pub misses: u64,
    /// The last position of the trace.
    pub positions: u64,
    /// The slots just before the window, as many as can ever be filled.
    pub slots: Vec<Option<Resident>>,
    /// One for each request in the window.
    pub decisions: Vec<Decision>,
}

/// What a request did.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// Its position.
    pub position: u64,
    /// Whether it is a read or a store.
    pub kind: EventKind,
    /// The residents that expired or were deleted just before it, each with the index of its slot.
    pub departed: Vec<(usize, Key, Departure)>,
    /// Its key, and that key's next use after this one.
    pub request: Resident,
    /// Whether the key was resident.
    pub hit: bool,
    /// The index of the key's slot afterwards; `None` if it was bypassed.
    pub slot: Option<usize>,
    /// The victims, each with the index of its slot.
    pub evicted: Vec<(usize, Resident)>,
    /// Where there was a choice to make, up to eight residents from before it, needed farthest ahead first.
    pub farthest: Vec<Resident>,
    /// The number of residents before it.
    pub residents: usize,
}

/// The last position: the number of requests, and of stores if the model has them load their key.
pub fn positions(trace: &Trace, rules: &Rules) -> Result<u64> {
    Ok(Storyline::of(trace, rules)?.map_or(trace.len(), |storyline| storyline.events.len()) as u64)
}

/// Runs a policy over the trace and records the positions in `window`, at most 5,000.
pub fn explain(trace: &Trace, policy: &PolicySpec, window: RangeInclusive<u64>, rules: &Rules) -> Result<Explanation> {
    let (from, to) = window.into_inner();
    let mut walk = Walk::new(trace, policy, rules)?;
    let positions = walk.len() as u64;
    if from == 0 || from > to || to > positions {
        return Err(invalid!(
            "positions {from} to {to} are no window of the trace's 1 to {positions}; check `from` and `to`"
        ));
    }
    if to - from >= MAX_WINDOW {
        return Err(Error::TooLarge(format!(
            "at most {MAX_WINDOW} requests are explained at once; narrow `from` and `to`"
        )));
    }
    rules.progress.begin("simulating", positions);
    let mut slots = Slots::new(trace, &walk.initial_next_uses(), rules.size);
    let mut explanation =
        Explanation { label: policy.label().into(), misses: 0, positions, slots: Vec::new(), decisions: Vec::new() };
    while walk.advance()? {
        let (visit, next) = (walk.visit(), walk.next_use());
        let position = visit.position;
        explanation.misses += u64::from(!visit.hit && visit.kind != EventKind::Store);
        if position == from {
            explanation.slots =
                slots.contents.iter().map(|slot| slot.map(|(next, key)| Resident::new(key, next))).collect();
            slots.by_next_use = Some(slots.contents.iter().flatten().copied().collect());
        }
        if position < from {
            slots.let_depart(visit);
            slots.apply(visit, next);
        } else if position <= to {
            explanation.decisions.push(slots.decide(visit, next));
        }
    }
    Ok(explanation)
}

struct Slots {
    /// Each resident's next use, as an index, and key.
    contents: Vec<Option<(u32, Key)>>,
    slot_of: Vec<u32>,
    /// The lowest free slot is filled first.
    free: std::collections::BinaryHeap<Reverse<u32>>,
    /// Kept only inside the window.
    by_next_use: Option<BTreeSet<(u32, Key)>>,
}

impl Slots {
    fn new(trace: &Trace, initial_next_uses: &[u32], size: u64) -> Self {
        let count = size.min(trace.key_count() as u64) as u32;
        let (contents, slot_of) = (vec![None; count as usize], vec![NEVER; trace.key_count()]);
        let mut slots = Self { contents, slot_of, free: (0..count).map(Reverse).collect(), by_next_use: None };
        for (&key, &next) in trace.initial().iter().zip(initial_next_uses) {
            slots.take_free_slot(key);
            slots.set(slots.slot_of[key as usize], Some((next, key)));
        }
        slots
    }

    fn set(&mut self, slot: u32, content: Option<(u32, Key)>) {
        let old = std::mem::replace(&mut self.contents[slot as usize], content);
        if let Some(ordered) = &mut self.by_next_use {
            old.inspect(|old| _ = ordered.remove(old));
            ordered.extend(content);
        }
    }

    fn take_free_slot(&mut self, key: Key) {
        self.slot_of[key as usize] = self.free.pop().map_or(NEVER, |free| free.0);
    }

    /// Returns the slot that the key had.
    fn vacate(&mut self, key: Key) -> usize {
        let slot = std::mem::replace(&mut self.slot_of[key as usize], NEVER);
        self.set(slot, None);
        self.free.push(Reverse(slot));
        slot as usize
    }

    fn let_depart(&mut self, visit: &Visit) -> Vec<(usize, Key, Departure)> {
        visit.departed.iter().map(|&(key, cause)| (self.vacate(key), key, cause)).collect()
    }

    fn apply(&mut self, visit: &Visit, next: u32) {
        for &victim in &visit.evicted {
            self.vacate(victim);
        }
        if visit.loaded {
            self.take_free_slot(visit.key);
        }
        if self.slot_of[visit.key as usize] != NEVER {
            self.set(self.slot_of[visit.key as usize], Some((next, visit.key)));
        }
    }

    fn decide(&mut self, visit: &Visit, next: u32) -> Decision {
        let departed = self.let_depart(visit);
        let resident = |&(next, key): &(u32, Key)| Resident::new(key, next);
        let was_declined = !(visit.hit || visit.loaded || visit.kind == EventKind::DeadRead);
        let listed = if was_declined || !visit.evicted.is_empty() { LISTED } else { 0 };
        let farthest = self.by_next_use.iter().flatten().rev().take(listed).map(resident).collect();
        let slots = visit.evicted.iter().map(|&victim| self.slot_of[victim as usize] as usize);
        let evicted = slots.filter_map(|slot| Some((slot, resident(self.contents[slot].as_ref()?)))).collect();
        let residents = self.contents.len() - self.free.len();
        self.apply(visit, next);
        let slot = Some(self.slot_of[visit.key as usize]).filter(|&slot| slot != NEVER).map(|slot| slot as usize);
        let Visit { position, kind, key, hit, .. } = *visit;
        let request = Resident::new(key, next);
        Decision { position, kind, departed, request, hit, slot, evicted, farthest, residents }
    }
}
