//! Judges a schedule for a cache whose keys die, by putting it in terms of copies.
//!
//! The schedule has no rows for expiries and deletes, nor for a store to a resident key. Its translation has.

use super::replay::first_misplaced_row;
use super::storyline::Storyline;
use super::{Better, Fault, FaultKind, Mistake, Move, Resident, Rules, Verdict, verify};
use crate::model::CacheModel;
use crate::model::lifetimes::{Event, EventKind};
use crate::{Key, NEVER, Result};

struct Translation<'a> {
    storyline: &'a Storyline,
    rules: &'a Rules,
    /// For each key, its copy that is alive and its copy that is resident, or [`NEVER`].
    alive: Vec<Key>,
    resident: Vec<Key>,
    used: u64,
    /// The rows for the trace of copies, each with the position of the user's row that it stands for.
    rows: Vec<(Move, Option<u64>)>,
    verdict: Verdict,
}

pub(super) fn verify_with_lifetimes(storyline: &Storyline, moves: &[Move], rules: &Rules) -> Result<Verdict> {
    let mut translation = Translation::new(storyline, rules);
    let misplaced = first_misplaced_row(moves, storyline.events.len() as u64);
    let fault = match misplaced {
        Some(fault) if fault.kind == FaultKind::OutOfOrder || fault.position == 0 => Some(fault),
        _ => translation.follow(moves).err().or(misplaced),
    };
    let copies = storyline.copies();
    // Rows after the last access can only waste loads.
    let (rows, late_rows) =
        translation.rows.split_at(translation.rows.partition_point(|(row, _)| row.position <= copies.len() as u64));
    let moves: Vec<Move> = rows.iter().map(|&(row, _)| row).filter(|_| fault.is_none()).collect();
    let textbook = rules.clone().model(CacheModel::new().bypass(rules.model.bypass));
    let on_copies = verify(copies, &moves, &textbook)?;
    let mistake = on_copies.first_mistake.map(|mistake| translation.in_real_terms(mistake));
    let mistake = mistake.or_else(|| translation.first_waste(late_rows)).filter(|_| fault.is_none());
    let optimal_loads = storyline.read_misses(on_copies.optimal_loads);
    Ok(Verdict { fault, optimal_loads, first_mistake: mistake, ..translation.verdict })
}

impl<'a> Translation<'a> {
    fn new(storyline: &'a Storyline, rules: &'a Rules) -> Self {
        let accesses = &storyline.expiring.timeline.accesses;
        let mut alive = vec![NEVER; accesses.key_count()];
        for (&key, &copy) in accesses.initial().iter().zip(storyline.copies().initial()) {
            alive[key as usize] = copy;
        }
        let verdict = Verdict {
            fault: None,
            first_early_load: None,
            loads: 0,
            bypassed: 0,
            optimal_loads: 0,
            first_mistake: None,
        };
        let used = accesses.initial().len() as u64;
        Self { storyline, rules, resident: alive.clone(), alive, used, rows: Vec::new(), verdict }
    }

    fn follow(&mut self, mut moves: &[Move]) -> Result<(), Fault> {
        for (position, event) in (1..).zip(&self.storyline.events) {
            let (rows, later) = moves.split_at(moves.iter().take_while(|row| row.position == position).count());
            moves = later;
            self.serve(event, position, rows).map_err(|kind| Fault { position, kind })?;
        }
        Ok(())
    }

    fn serve(&mut self, event: &Event, position: u64, rows: &[Move]) -> Result<(), FaultKind> {
        let (key, among_copies) = (event.key as usize, u64::from(event.access) + 1);
        for death in self.storyline.expiring.timeline.deaths.range(event.deaths.clone()) {
            self.alive[death.key as usize] = NEVER;
            if let Some(copy) = self.evict(death.key) {
                self.rows.push((Move::new(among_copies, None, Some(copy)), None));
            }
        }
        if event.kind != EventKind::DeadRead {
            self.alive[key] = self.storyline.copies().requests()[event.access as usize];
        }
        let was_resident = self.resident[key] != NEVER;
        // The value that a store brings need not be fetched, so its first load is free.
        let mut has_free_load = event.kind == EventKind::Store;
        for row in rows {
            let evict =
                row.evict.map(|victim| self.evict(victim).ok_or(FaultKind::EvictsAbsent(victim))).transpose()?;
            let load = row.load.map(|load| self.load(load)).transpose()?;
            if let Some(loaded) = row.load {
                let is_free = loaded == event.key && std::mem::take(&mut has_free_load);
                self.verdict.loads += u64::from(!is_free);
                if loaded != event.key || was_resident {
                    self.verdict.first_early_load.get_or_insert(position);
                }
            }
            self.rows.push((Move::new(among_copies, load, evict), Some(position)));
        }
        match (event.kind, self.resident[key]) {
            (EventKind::DeadRead, _) => self.verdict.loads += 1,
            (_, NEVER) if !self.rules.model.bypass => return Err(FaultKind::NotResident(event.key)),
            (EventKind::Store, NEVER) => self.verdict.loads += u64::from(!has_free_load),
            (_, NEVER) => {
                self.verdict.loads += 1;
                self.verdict.bypassed += 1;
            }
            (_, old) if old != self.alive[key] => {
                self.resident[key] = self.alive[key];
                self.rows.push((Move::new(among_copies, Some(self.alive[key]), Some(old)), None));
            }
            _ => {}
        }
        Ok(())
    }

    /// Returns the copy that was resident.
    fn evict(&mut self, key: Key) -> Option<Key> {
        let copy = std::mem::replace(self.resident.get_mut(key as usize)?, NEVER);
        self.used -= u64::from(copy != NEVER);
        (copy != NEVER).then_some(copy)
    }

    fn load(&mut self, key: Key) -> Result<Key, FaultKind> {
        let copy =
            self.alive.get(key as usize).copied().filter(|&copy| copy != NEVER).ok_or(FaultKind::LoadsDead(key))?;
        if self.resident[key as usize] != NEVER {
            return Err(FaultKind::LoadsResident(key));
        }
        if self.used >= self.rules.size {
            return Err(FaultKind::NoRoom(key));
        }
        self.used += 1;
        self.resident[key as usize] = copy;
        Ok(copy)
    }

    fn in_real_terms(&self, mistake: Mistake) -> Mistake {
        let storyline = self.storyline;
        let rows = || self.rows.iter().filter(|(row, _)| row.position == mistake.position);
        let is_implied =
            |copy: Key| rows().any(|(row, own)| own.is_none() && (row.evict == Some(copy) || row.load == Some(copy)));
        let real = |resident: Resident| Resident {
            key: storyline.key_of_copy(resident.key),
            next_use: resident.next_use.map(|position| storyline.position_of(position)),
        };
        let position = rows().find_map(|&(_, own)| own).unwrap_or(storyline.position_of(mistake.position));
        Mistake {
            position,
            requested: storyline.events[position as usize - 1].key,
            loaded: mistake
                .loaded
                .iter()
                .filter(|&&copy| !is_implied(copy))
                .map(|&copy| storyline.key_of_copy(copy))
                .collect(),
            evicted: mistake.evicted.iter().copied().filter(|victim| !is_implied(victim.key)).map(real).collect(),
            better: match mistake.better {
                Better::Evict(victim) if is_implied(victim.key) => Better::UseFreeSlot,
                Better::Evict(victim) => Better::Evict(real(victim)),
                other => other,
            },
        }
    }

    fn first_waste(&self, late_rows: &[(Move, Option<u64>)]) -> Option<Mistake> {
        let (copy, position) = late_rows.iter().find_map(|&(row, own)| row.load.zip(own))?;
        let (requested, loaded) =
            (self.storyline.events[position as usize - 1].key, vec![self.storyline.key_of_copy(copy)]);
        Some(Mistake { position, requested, loaded, evicted: Vec::new(), better: Better::ChangeNothing })
    }
}
