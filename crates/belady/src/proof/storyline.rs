//! A trace with stores, deletes and expiry, as the proofs see it.
//!
//! Positions then count reads and stores alike, since a store loads its key. The proofs themselves work on the trace
//! of copies, where each store and each death makes a new key, and their results are told in positions again.

use super::{Certificate, Rules};
use crate::available_memory::check_available;
use crate::error::invalid;
use crate::model::lifetimes::{Event, EventKind, Expiring};
use crate::{Key, NEVER, Result, Trace};

pub(super) struct Storyline {
    pub expiring: Expiring,
    /// The event at each position, from 1.
    pub events: Vec<Event>,
    /// The index among the events of each access.
    pub event_of_access: Vec<u32>,
}

impl Storyline {
    /// `None` for a textbook cache, whose positions are just the requests.
    pub fn of(trace: &Trace, rules: &Rules) -> Result<Option<Self>> {
        if rules.model.ways.is_some() || trace.batches().is_some() {
            return Err(invalid!("schedules are for a cache without sets or batches; drop `ways` and `batch_column`"));
        }
        let Some(expiry) = rules.model.expiry_for(trace)? else { return Ok(None) };
        let expiring = Expiring::new(trace, expiry, &rules.progress)?;
        check_available(trace.len() as u64 * (size_of::<Event>() as u64 + 8))?;
        let events = expiring.timeline.events(trace);
        let accesses = (0..).zip(&events).filter(|(_, event)| event.kind != EventKind::DeadRead);
        let event_of_access = accesses.map(|(index, _)| index).collect();
        Ok(Some(Self { expiring, events, event_of_access }))
    }

    /// As [`of`](Self::of), for a proof that needs the exact optimum.
    pub fn exact(trace: &Trace, rules: &Rules) -> Result<Option<Self>> {
        let storyline = Self::of(trace, rules)?;
        storyline.as_ref().map(|storyline| storyline.expiring.check_exact()).transpose()?;
        Ok(storyline)
    }

    /// Refuses a model other than the textbook's, for which `job` is not defined.
    pub fn refuse(trace: &Trace, rules: &Rules, job: &str) -> Result<()> {
        match Self::of(trace, rules)? {
            Some(_) => Err(invalid!("{job} is for a cache in which nothing expires; drop `writes`, `ttl` and `idle`")),
            None => Ok(()),
        }
    }

    pub fn copies(&self) -> &Trace {
        &self.expiring.copies().accesses
    }

    pub fn key_of_copy(&self, copy: Key) -> Key {
        self.copies().original_keys().map_or(copy, |keys| keys[copy as usize])
    }

    /// The index of the event at which an access happens; [`NEVER`] stays as it is.
    pub fn event_of(&self, access: u32) -> u32 {
        if access == NEVER { NEVER } else { self.event_of_access[access as usize] }
    }

    /// The position of what has this position among the copies.
    pub fn position_of(&self, among_copies: u64) -> u64 {
        among_copies.checked_sub(1).map_or(0, |access| u64::from(self.event_of_access[access as usize]) + 1)
    }

    /// The misses of reads, given those on the trace of copies, where every store misses and no dead read appears.
    pub fn read_misses(&self, of_copies: u64) -> u64 {
        let dead_reads = self.events.len() - self.event_of_access.len();
        (of_copies + dead_reads as u64).saturating_sub(self.expiring.timeline.stores_after.len() as u64)
    }

    /// The misses that a certificate's cuts prove. A cut at a dead read is tried at the access before it.
    pub fn proved_by(&self, certificate: &Certificate) -> u64 {
        let among_copies = |&cut: &u64| self.event_of_access.partition_point(|&event| u64::from(event) < cut) as u64;
        let cuts = certificate.cuts.iter().map(among_copies).collect();
        self.read_misses(Certificate { cuts, ..certificate.clone() }.proves(self.copies()))
    }
}
