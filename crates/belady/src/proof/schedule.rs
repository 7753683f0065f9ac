use std::collections::VecDeque;

use super::Rules;
use super::walk::Walk;
use crate::policy::PolicySpec;
use crate::{Key, Result, Trace};

/// One row of a schedule, made before the request at `position` is served: first the eviction, then the load.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The request, counted from 1.
    pub position: u64,
    /// The key loaded; `None` if the row only evicts.
    pub load: Option<Key>,
    /// The key evicted; `None` if the load takes a free slot.
    pub evict: Option<Key>,
}

impl Move {
    /// A row. Keys that the trace does not have take numbers from its key count up.
    pub fn new(position: u64, load: Option<Key>, evict: Option<Key>) -> Self {
        Self { position, load, evict }
    }
}

/// A policy's loads and evictions, computed as they are asked for, and the same on every run.
///
/// A program that knows its accesses ahead can follow OPT's:
///
/// ```
/// use belady::proof::{Rules, schedule};
/// use belady::{Trace, policy::PolicySpec};
///
/// let (trace, tiles) = Trace::from_keys_and_initial(["a", "b", "c", "a"], [])?;
/// let last = schedule(&trace, &PolicySpec::opt(false), &Rules::new(2))?.last().unwrap()?;
/// assert_eq!((last.position, last.evict.map(|key| tiles[key as usize])), (3, Some("b")));
/// # Ok::<(), belady::Error>(())
/// ```
pub fn schedule(trace: &Trace, policy: &PolicySpec, rules: &Rules) -> Result<Schedule> {
    let walk = Walk::new(trace, policy, rules)?;
    rules.progress.begin("scheduling", walk.len() as u64);
    Ok(Schedule { walk, has_failed: false, pending: VecDeque::new() })
}

/// The iterator that [`schedule`] returns. It ends after an error.
pub struct Schedule {
    walk: Walk,
    has_failed: bool,
    pending: VecDeque<Move>,
}

impl Iterator for Schedule {
    type Item = Result<Move>;

    fn next(&mut self) -> Option<Result<Move>> {
        while self.pending.is_empty() && !self.has_failed {
            match self.walk.advance() {
                Ok(true) => {}
                Ok(false) => return None,
                Err(error) => {
                    self.has_failed = true;
                    return Some(Err(error));
                }
            }
            let visit = self.walk.visit();
            let mut evicted = visit.evicted.iter().copied();
            let load = visit.loaded.then(|| Move::new(visit.position, Some(visit.key), evicted.next_back()));
            self.pending.extend(evicted.map(|victim| Move::new(visit.position, None, Some(victim))).chain(load));
        }
        self.pending.pop_front().map(Ok)
    }
}
