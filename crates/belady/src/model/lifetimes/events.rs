//! A timeline as people read it: each read and store in turn, with the deaths before it.

use std::ops::Range;

use super::timeline::Timeline;
use crate::{Key, Trace};

/// What happens at a position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A request that hits, or may load its key.
    Read,
    /// A store, which is no request. It loads its key unless that is resident.
    Store,
    /// A request for a dead key, which misses and loads nothing, as the application's own store follows.
    DeadRead,
}

#[derive(Debug, Clone)]
pub(crate) struct Event {
    pub kind: EventKind,
    pub key: Key,
    /// The index of its access, or for a dead read, of the next one.
    pub access: u32,
    /// The timeline's deaths since the event before.
    pub deaths: Range<u32>,
}

impl Timeline {
    /// The reads and stores of `trace`, whose timeline this is.
    pub(crate) fn events(&self, trace: &Trace) -> Vec<Event> {
        let mut events = Vec::with_capacity(trace.len() + self.stores_after.len());
        let (mut access, mut request, mut stores, mut deaths) = (0, 0, 0, 0);
        while request < trace.len() {
            let first_death = deaths;
            while self
                .deaths
                .get(deaths)
                .is_some_and(|death| (death.before, death.after_requests) == (access as u32, request as u32))
            {
                deaths += 1;
            }
            let (kind, key) = if self.stores_after.get(stores) == Some(&(request as u32)) {
                (EventKind::Store, self.accesses.requests()[access])
            } else if access < self.accesses.len() && self.request_of(access) == Some(request) {
                (EventKind::Read, trace.requests()[request])
            } else {
                (EventKind::DeadRead, trace.requests()[request])
            };
            events.push(Event { kind, key, access: access as u32, deaths: first_death as u32..deaths as u32 });
            access += usize::from(kind != EventKind::DeadRead);
            request += usize::from(kind != EventKind::Store);
            stores += usize::from(kind == EventKind::Store);
        }
        events
    }
}
