//! Follows a schedule, and stops where it cannot be followed.

use super::{Move, Rules};
use crate::error::invalid;
use crate::{Key, NEVER, Result, Trace};

/// Where a schedule cannot be followed, and why.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The request, or the position that a misplaced row names.
    pub position: u64,
    /// What is wrong.
    pub kind: FaultKind,
}

/// What makes a schedule infeasible.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// The requested key is not resident.
    NotResident(Key),
    /// The key to evict is not resident.
    EvictsAbsent(Key),
    /// The key to load is resident already.
    LoadsResident(Key),
    /// The key to load has expired, has been deleted, or has never had a value.
    LoadsDead(Key),
    /// The key is loaded into a full cache.
    NoRoom(Key),
    /// The row's position is before that of the row above it.
    OutOfOrder,
    /// The trace has no such position.
    OutsideTrace,
}

/// A key in the cache, and when it is needed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resident {
    /// The key.
    pub key: Key,
    /// The position of its next request, if there is one.
    pub next_use: Option<u64>,
}

impl Resident {
    pub(super) fn new(key: Key, next_index: u32) -> Self {
        Self { key, next_use: (next_index != NEVER).then_some(u64::from(next_index) + 1) }
    }
}

#[derive(Clone)]
pub(super) struct Replay<'a> {
    trace: &'a Trace,
    rules: &'a Rules,
    /// The rows not yet made.
    moves: &'a [Move],
    pub(super) resident: Vec<bool>,
    pub(super) used: u64,
    pub(super) served: usize,
    /// Loads and bypassed requests.
    pub(super) fetches: u64,
    pub(super) bypassed: u64,
    pub(super) first_early_load: Option<u64>,
}

impl<'a> Replay<'a> {
    pub(super) fn new(trace: &'a Trace, moves: &'a [Move], rules: &'a Rules) -> Result<Self> {
        trace.check_capacity(rules.size)?;
        let named = moves.iter().flat_map(|row| row.load.max(row.evict)).max().map_or(0, |key| key as usize + 1);
        if named > trace.key_count() + 2 * moves.len() {
            return Err(invalid!(
                "the schedule names dense key {}; number its own keys from the trace's key count up",
                named - 1
            ));
        }
        let mut resident = vec![false; named.max(trace.key_count())];
        trace.initial().iter().for_each(|&key| resident[key as usize] = true);
        let used = trace.initial().len() as u64;
        Ok(Self { trace, rules, moves, resident, used, served: 0, fetches: 0, bypassed: 0, first_early_load: None })
    }

    /// The rows to be made before the next request.
    #[inline]
    pub(super) fn next_moves(&self) -> &'a [Move] {
        &self.moves[..self.moves.iter().take_while(|row| row.position == self.served as u64 + 1).count()]
    }

    /// Makes the next request's rows and serves it.
    #[inline]
    pub(super) fn step(&mut self) -> Result<(), Fault> {
        let (key, rows) = (self.trace.requests()[self.served], self.next_moves());
        let position = self.served as u64 + 1;
        self.moves = &self.moves[rows.len()..];
        let was_resident = self.resident[key as usize];
        for row in rows {
            self.make(row).map_err(|kind| Fault { position, kind })?;
            if row.load.is_some_and(|load| load != key || was_resident) {
                self.first_early_load.get_or_insert(position);
            }
        }
        if !self.resident[key as usize] {
            if !self.rules.model.bypass {
                return Err(Fault { position, kind: FaultKind::NotResident(key) });
            }
            self.fetches += 1;
            self.bypassed += 1;
        }
        self.served += 1;
        Ok(())
    }

    fn make(&mut self, row: &Move) -> Result<(), FaultKind> {
        if let Some(victim) = row.evict {
            if !std::mem::take(&mut self.resident[victim as usize]) {
                return Err(FaultKind::EvictsAbsent(victim));
            }
            self.used -= 1;
        }
        if let Some(load) = row.load {
            if std::mem::replace(&mut self.resident[load as usize], true) {
                return Err(FaultKind::LoadsResident(load));
            }
            if self.used == self.rules.size {
                return Err(FaultKind::NoRoom(load));
            }
            self.used += 1;
            self.fetches += 1;
        }
        Ok(())
    }

    /// Follows the whole schedule. The outer error is a cancellation.
    pub(super) fn run(&mut self) -> Result<Result<(), Fault>> {
        let misplaced = first_misplaced_row(self.moves, self.trace.len() as u64);
        // A row out of order is itself the cause of whatever would go wrong for want of it.
        if let Some(fault) = misplaced.filter(|fault| fault.kind == FaultKind::OutOfOrder || fault.position == 0) {
            return Ok(Err(fault));
        }
        while self.served < self.trace.len() {
            self.rules.passed(self.served)?;
            if let Err(fault) = self.step() {
                return Ok(Err(fault));
            }
        }
        Ok(misplaced.map_or(Ok(()), Err))
    }

    /// The residents, with their next uses from the next request on.
    pub(super) fn residents(&self) -> Vec<Resident> {
        let (mut residents, mut wanted) = (Vec::new(), self.resident.clone());
        for (&key, index) in self.trace.requests()[self.served..].iter().zip(self.served as u32..) {
            if std::mem::take(&mut wanted[key as usize]) {
                residents.push(Resident::new(key, index));
            }
        }
        residents.extend((0..).zip(wanted).filter(|&(_, unused)| unused).map(|(key, _)| Resident::new(key, NEVER)));
        residents
    }
}

pub(super) fn first_misplaced_row(moves: &[Move], requests: u64) -> Option<Fault> {
    let mut before = 0;
    moves.iter().find_map(|&Move { position, .. }| match std::mem::replace(&mut before, position) {
        _ if position == 0 || position > requests => Some(Fault { position, kind: FaultKind::OutsideTrace }),
        before => (position < before).then_some(Fault { position, kind: FaultKind::OutOfOrder }),
    })
}
