//! A policy's decisions in a window of the trace, with the slot that each one touches.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::{Resident, Rules};
use crate::error::invalid;
use crate::policy::{PolicySpec, Step};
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
    /// Its key, and that key's next use after this one.
    pub request: Resident,
    /// Whether it hit.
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

/// Runs a policy over the trace and records the positions in `window`, at most 5,000.
pub fn explain(trace: &Trace, policy: &PolicySpec, window: RangeInclusive<u64>, rules: &Rules) -> Result<Explanation> {
    let (from, to) = window.into_inner();
    if from == 0 || from > to || to > trace.len() as u64 {
        return Err(invalid!(
            "positions {from} to {to} are no window of the trace's 1 to {}; check `from` and `to`",
            trace.len()
        ));
    }
    if to - from >= MAX_WINDOW {
        return Err(Error::TooLarge(format!(
            "at most {MAX_WINDOW} requests are explained at once; narrow `from` and `to`"
        )));
    }
    let mut simulator = rules.start(trace, policy)?;
    rules.progress.begin("simulating", trace.len() as u64);
    let mut slots = Slots::new(trace, rules.size);
    let mut explanation =
        Explanation { label: policy.label().into(), misses: 0, slots: Vec::new(), decisions: Vec::new() };
    for (index, (&key, &next)) in trace.requests().iter().zip(trace.next_uses()).enumerate() {
        rules.passed(index)?;
        let (position, step) = (index as u64 + 1, simulator.request(key)?);
        explanation.misses += u64::from(!step.hit);
        if position == from {
            explanation.slots =
                slots.contents.iter().map(|slot| slot.map(|(next, key)| Resident::new(key, next))).collect();
            slots.by_next_use = Some(slots.contents.iter().flatten().copied().collect());
        }
        if position < from {
            slots.apply(key, next, &step);
        } else if position <= to {
            explanation.decisions.push(slots.decide(position, key, next, &step));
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
    fn new(trace: &Trace, size: u64) -> Self {
        let count = size.min(trace.key_count() as u64) as u32;
        let (contents, slot_of) = (vec![None; count as usize], vec![NEVER; trace.key_count()]);
        let mut slots = Self { contents, slot_of, free: (0..count).map(Reverse).collect(), by_next_use: None };
        for (&key, next) in trace.initial().iter().zip(trace.initial_next_uses()) {
            slots.apply(key, next, &Step { hit: false, loaded: true, evicted: &[] });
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

    fn apply(&mut self, key: Key, next: u32, step: &Step) {
        for &victim in step.evicted {
            let slot = std::mem::replace(&mut self.slot_of[victim as usize], NEVER);
            self.set(slot, None);
            self.free.push(Reverse(slot));
        }
        if step.loaded {
            self.slot_of[key as usize] = self.free.pop().map_or(NEVER, |free| free.0);
        }
        if self.slot_of[key as usize] != NEVER {
            self.set(self.slot_of[key as usize], Some((next, key)));
        }
    }

    fn decide(&mut self, position: u64, key: Key, next: u32, step: &Step) -> Decision {
        let resident = |&(next, key): &(u32, Key)| Resident::new(key, next);
        let had_choice = !step.evicted.is_empty() || !(step.hit || step.loaded);
        let farthest =
            self.by_next_use.iter().flatten().rev().take(if had_choice { LISTED } else { 0 }).map(resident).collect();
        let slots = step.evicted.iter().map(|&victim| self.slot_of[victim as usize] as usize);
        let evicted = slots.filter_map(|slot| Some((slot, resident(self.contents[slot].as_ref()?)))).collect();
        let residents = self.contents.len() - self.free.len();
        self.apply(key, next, step);
        let slot = Some(self.slot_of[key as usize]).filter(|&slot| slot != NEVER).map(|slot| slot as usize);
        Decision { position, request: Resident::new(key, next), hit: step.hit, slot, evicted, farthest, residents }
    }
}
