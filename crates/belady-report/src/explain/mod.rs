//! The textbook grid: a column for each request and a row for each slot.

mod bands;
mod text;

use std::io::{self, Write};

use belady::Key;
use belady::model::Departure;
use belady::policy::policies;
use belady::proof::{Decision, EventKind, Explanation, Resident};
use belady_job::{Dialect, Held};
use belady_trace::internal::escape::display;
use serde::Serialize;

use crate::numbers::{count, counted};
use crate::verify::next_use;
use crate::{json, table};

/// A cache with more slots than this shows only those that the window touches.
const ALL_SLOTS_UP_TO: usize = 32;

const WIDEST_KEY_IN_REASON: usize = 40;

const MOST_DEPARTURES_TOLD: usize = 5;

/// The most cells, over all policies.
const MAX_CELLS: usize = 1_000_000;

/// Some policies over one window, with keys by name.
#[derive(Serialize)]
pub struct Walkthrough<'a> {
    #[serde(skip)]
    pub(crate) held: &'a Held,
    pub(crate) size: u64,
    bypass: bool,
    #[serde(skip)]
    positions: u64,
    #[serde(skip)]
    pub(crate) dialect: Dialect,
    policies: Vec<PolicyRows>,
}

#[derive(Serialize)]
struct PolicyRows {
    policy: String,
    misses: u64,
    /// The policy, its rule and its count, in a line.
    caption: String,
    /// The slots shown, counted from 1.
    slots: Vec<usize>,
    steps: Vec<Column>,
}

#[derive(Serialize)]
struct Column {
    position: u64,
    key: String,
    next_use: Option<u64>,
    outcome: Outcome,
    /// The key's slot afterwards, counted from 1.
    slot: Option<usize>,
    evicted: Vec<String>,
    /// The residents that left by themselves just before.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    expired: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    deleted: Vec<String>,
    reason: Option<String>,
    /// What each slot shown holds afterwards.
    cache: Vec<Option<Cell>>,
}

#[derive(Serialize, Clone, Copy, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Hit,
    Miss,
    Bypass,
    Store,
}

impl Outcome {
    fn word(self) -> &'static str {
        match self {
            Self::Hit => "hit",
            Self::Miss => "miss",
            Self::Bypass => "bypass",
            Self::Store => "store",
        }
    }
}

#[derive(Serialize, Clone)]
struct Cell {
    key: String,
    next_use: Option<u64>,
}

impl<'a> Walkthrough<'a> {
    /// Lays out explanations of the same window. Refuses a grid of more than a million cells.
    pub fn new(
        held: &'a Held,
        size: u64,
        bypass: bool,
        explanations: &[Explanation],
        dialect: Dialect,
    ) -> Result<Self, String> {
        let slots: Vec<Vec<usize>> = explanations.iter().map(slots_to_show).collect();
        if explanations.iter().zip(&slots).map(|(one, slots)| one.decisions.len() * slots.len()).sum::<usize>()
            > MAX_CELLS
        {
            return Err(format!(
                "the grid would have more than {} cells; narrow `from` and `to`",
                count(MAX_CELLS as u64)
            ));
        }
        let policies =
            explanations.iter().zip(slots).map(|(explanation, slots)| grid(held, explanation, slots, bypass)).collect();
        let positions = explanations.first().ok_or("none of these policies can run")?.positions;
        Ok(Self { held, size, bypass, positions, dialect, policies })
    }

    /// What is shown, in a line.
    pub(crate) fn heading(&self) -> String {
        let steps = &self.policies[0].steps;
        let (from, to, requests) = (steps[0].position, steps[steps.len() - 1].position, self.positions);
        let plural = if requests == self.held.trace.len() as u64 { "requests" } else { "requests and stores" };
        let window = match steps.len() as u64 == requests {
            true => counted(requests, "request", plural),
            false => format!(
                "{plural} {from} to {to} of {} {}",
                count(requests),
                self.dialect.word("(`from` and `to` pick others)")
            ),
        };
        let hidden = self
            .policies
            .iter()
            .any(|grid| (grid.slots.len() as u64) < self.size.min(self.held.trace.key_count() as u64));
        let slots = if hidden { " Slots that these requests do not touch are left out." } else { "" };
        format!("A cache of {}; {window}.{slots}", counted(self.size, "object", "objects"))
    }

    /// As JSON.
    pub fn json(&self) -> serde_json::Value {
        json::document(&self.held.reading, self)
    }

    /// As CSV, a row for each policy and request.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let text = |number: Option<u64>| number.map(|number| number.to_string()).unwrap_or_default();
        let rows = self.policies.iter().flat_map(|grid| grid.steps.iter().map(move |step| (grid, step))).map(
            |(grid, step)| {
                let (position, slot) = (step.position.to_string(), text(step.slot.map(|slot| slot as u64)));
                let (outcome, reason) = (step.outcome.word().into(), step.reason.clone().unwrap_or_default());
                vec![
                    grid.policy.clone(),
                    position,
                    step.key.clone(),
                    text(step.next_use),
                    outcome,
                    slot,
                    step.evicted.join(" "),
                    reason,
                ]
            },
        );
        table::write_csv(&["policy", "position", "key", "next_use", "outcome", "slot", "evicted", "reason"], rows, out)
    }
}

fn emptied_slots(decision: &Decision) -> impl Iterator<Item = usize> {
    decision.departed.iter().map(|&(slot, ..)| slot).chain(decision.evicted.iter().map(|&(slot, _)| slot))
}

fn slots_to_show(explanation: &Explanation) -> Vec<usize> {
    if explanation.slots.len() <= ALL_SLOTS_UP_TO {
        return (0..explanation.slots.len()).collect();
    }
    let touched = explanation.decisions.iter().flat_map(|decision| emptied_slots(decision).chain(decision.slot));
    std::collections::BTreeSet::from_iter(touched).into_iter().collect()
}

fn grid(held: &Held, explanation: &Explanation, slots: Vec<usize>, bypass: bool) -> PolicyRows {
    let name = |key: Key| shorten(display(&held.names.get(key)));
    let cell = |resident: Resident| Cell { key: name(resident.key), next_use: resident.next_use };
    let mut cache: Vec<Option<Cell>> = slots.iter().map(|&slot| explanation.slots[slot].map(cell)).collect();
    let column = |decision: &Decision| {
        let emptied = emptied_slots(decision).map(|slot| (slot, None));
        let departed = |wanted| {
            decision.departed.iter().filter(move |&&(.., cause)| cause == wanted).map(|&(_, key, _)| name(key))
        };
        for (slot, content) in emptied.chain(decision.slot.map(|slot| (slot, Some(cell(decision.request))))) {
            if let Ok(row) = slots.binary_search(&slot) {
                cache[row] = content;
            }
        }
        Column {
            position: decision.position,
            key: name(decision.request.key),
            next_use: decision.request.next_use,
            outcome: match decision.kind {
                EventKind::Store => Outcome::Store,
                _ if decision.hit => Outcome::Hit,
                EventKind::Read if decision.slot.is_none() => Outcome::Bypass,
                _ => Outcome::Miss,
            },
            expired: departed(Departure::Expired).collect(),
            deleted: departed(Departure::Deleted).collect(),
            slot: decision.slot.map(|slot| slot + 1),
            evicted: decision.evicted.iter().map(|(_, victim)| name(victim.key)).collect(),
            reason: reason(decision, &|key| table::clip(&name(key), WIDEST_KEY_IN_REASON)),
            cache: cache.clone(),
        }
    };
    let steps = explanation.decisions.iter().map(column).collect();
    let Explanation { label, misses, .. } = explanation;
    let idea = policies().iter().find(|policy| label.split(':').next() == Some(policy.name)).map(|policy| policy.idea);
    let opt_idea =
        if bypass { "Keeps the keys needed soonest, and may bypass" } else { "Evicts the key needed farthest ahead" };
    let caption = format!("{label}: {}. {}.", counted(*misses, "miss", "misses"), idea.unwrap_or(opt_idea));
    PolicyRows {
        policy: label.clone(),
        misses: *misses,
        caption,
        slots: slots.iter().map(|slot| slot + 1).collect(),
        steps,
    }
}

/// Every cell repeats its key, so an enormous one is cut short.
fn shorten(name: String) -> String {
    name.char_indices().nth(300).map_or_else(|| name.clone(), |(end, _)| format!("{}…", &name[..end]))
}

/// Who left by themselves, and why the request did what it did.
fn reason(decision: &Decision, name: &dyn Fn(Key) -> String) -> Option<String> {
    let departure = |&(_, key, cause): &(usize, Key, Departure)| {
        format!("{} {}.", name(key), if cause == Departure::Expired { "has expired" } else { "was deleted" })
    };
    let mut sentences: Vec<String> = decision.departed.iter().take(MOST_DEPARTURES_TOLD).map(departure).collect();
    if let Some(more @ 1..) = decision.departed.len().checked_sub(MOST_DEPARTURES_TOLD) {
        sentences.push(format!("{} more have left.", count(more as u64)));
    }
    if decision.kind == EventKind::DeadRead {
        sentences.push(format!(
            "{} has no value until the application stores one, so nothing is loaded.",
            name(decision.request.key)
        ));
    }
    sentences.extend(choice(decision, name));
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// The residents' next uses, and how the victim stands among them.
fn choice(decision: &Decision, name: &dyn Fn(Key) -> String) -> Option<String> {
    let farthest = decision.farthest.first()?;
    let describe = |resident: &Resident| format!("{} ({})", name(resident.key), next_use(resident));
    let victims: Vec<&Resident> = decision.evicted.iter().map(|(_, victim)| victim).collect();
    let (deed, loser) = match victims[..] {
        [] => (format!("{} is not loaded", describe(&decision.request)), &decision.request),
        [first, ..] => {
            let list: Vec<String> = victims.iter().map(|victim| describe(victim)).collect();
            (format!("{} evicts {}", name(decision.request.key), list.join(" and ")), first)
        }
    };
    let wait = |resident: &Resident| resident.next_use.unwrap_or(u64::MAX);
    let standing = if wait(loser) >= wait(farthest) {
        "no resident would wait longer".into()
    } else {
        format!("{} would wait longer", name(farthest.key))
    };
    let when = |resident: &Resident| {
        format!("{} {}", name(resident.key), resident.next_use.map_or("never".into(), |at| format!("at {at}")))
    };
    let mut uses: Vec<String> = decision.farthest.iter().map(when).collect();
    uses.extend(
        (decision.residents > uses.len())
            .then(|| format!("and {} more", count((decision.residents - uses.len()) as u64))),
    );
    Some(format!("{deed}; {standing}. Next uses: {}.", uses.join(", ")))
}
