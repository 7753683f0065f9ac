//! What kind of cache is simulated, apart from its size and its policy.
//!
//! A [`CacheModel`] says what it [needs](CacheModel::needs) of a trace. Given one, it becomes a [`Simulation`], which
//! replays any policy and gives the optimum: exact where that is possible, and otherwise as a bracket.
//!
//! ```
//! use belady::model::{CacheModel, Optimum};
//! use belady::{Capacity, Trace};
//!
//! let trace = Trace::from_keys("abcab".chars())?;
//! let simulation = CacheModel::new().bypass(true).simulate(&trace)?;
//! assert_eq!(simulation.replay(&"lru".parse()?, Capacity::objects(2), 0)?.count(), 5);
//! let Optimum::Exact(misses) = simulation.optimum(Capacity::objects(2))? else { unreachable!() };
//! assert_eq!(misses.count(), 3);
//! # Ok::<(), belady::Error>(())
//! ```

pub(crate) mod batches;
mod flat;
mod kind;
pub(crate) mod lifetimes;
mod reduction;
mod sets;
mod simulation;
mod tiers;

use std::time::Duration;

use self::batches::Batched;
use self::flat::Flat;
pub(crate) use self::kind::{BracketGoal, CacheKind, StackPolicy, StackTrace};
pub use self::lifetimes::{Departure, Lifetimes, Ttl, Writes};
use self::lifetimes::{Expiring, Expiry};
pub(crate) use self::reduction::Reduction;
use self::sets::SetAssociative;
pub use self::simulation::{Optimum, Simulation};
pub use self::tiers::{FrontCache, Level};
use crate::error::invalid;
use crate::{Action, Progress, Result, Trace};

/// The rules of a cache. By default any key may go anywhere, every missed key is loaded, and nothing expires.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[must_use]
pub struct CacheModel {
    pub(crate) bypass: bool,
    pub(crate) ways: Option<u64>,
    writes: Option<Writes>,
    ttl: Option<Ttl>,
    idle: Option<Duration>,
    idle_is_swept: bool,
    /// Set for the summary's what-if.
    pub(crate) has_doubled_lifetimes: bool,
}

/// The optional columns that a model needs a trace to have.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Needs {
    /// Each key's [block number](Trace::with_blocks).
    pub block_numbers: bool,
    /// Each request's [time](Trace::with_times).
    pub times: bool,
    /// The [stores and deletes](Trace::with_operations).
    pub operations: bool,
}

impl CacheModel {
    /// The textbook cache.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets the optimum decline to load a missed key.
    pub fn bypass(mut self, bypass: bool) -> Self {
        self.bypass = bypass;
        self
    }

    /// Splits the cache into sets of this many objects.
    pub fn ways(mut self, ways: u64) -> Self {
        self.ways = Some(ways);
        self
    }

    /// Whether the optimum may decline to load a missed key.
    pub fn may_bypass(&self) -> bool {
        self.bypass
    }

    /// What the trace's writes do. With [`Ttl::Trace`] they store their key, and otherwise by default nothing.
    pub fn writes(mut self, writes: Writes) -> Self {
        self.writes = Some(writes);
        self
    }

    /// Lets copies expire, however often they are used.
    pub fn ttl(mut self, ttl: Ttl) -> Self {
        self.ttl = Some(ttl);
        self
    }

    /// Lets a copy expire once it has not been used for longer than this.
    pub fn idle(mut self, limit: Duration) -> Self {
        (self.idle, self.idle_is_swept) = (Some(limit), false);
        self
    }

    /// As [`idle`](Self::idle), where a background process removes idle copies, as in nginx.
    /// A copy that has been idle for exactly the limit, by the trace's clock, is then gone half the time.
    pub fn swept_idle(mut self, limit: Duration) -> Self {
        (self.idle, self.idle_is_swept) = (Some(limit), true);
        self
    }

    /// The rules for writes and expiry, if there are any.
    pub fn lifetimes(&self) -> Option<Lifetimes> {
        self.expiry().map(|expiry| expiry.described())
    }

    /// What a trace must have for this model.
    pub fn needs(&self) -> Needs {
        let expiry = self.expiry().unwrap_or_default();
        Needs {
            block_numbers: self.ways.is_some(),
            times: expiry.needs_times(),
            operations: expiry.writes != Writes::Ignore,
        }
    }

    /// Applies the model to a trace. What does not depend on the size is worked out here, once.
    pub fn simulate(&self, trace: &Trace) -> Result<Simulation> {
        self.simulate_with(trace, &Progress::default())
    }

    pub(crate) fn simulate_with(&self, trace: &Trace, progress: &Progress) -> Result<Simulation> {
        let expiry = self.expiry_for(trace)?;
        let kind: Box<dyn CacheKind> = match self.ways {
            _ if trace.batches().is_some() && (self.ways.is_some() || expiry.is_some()) => {
                return Err(invalid!(
                    "batches are for a cache without sets or expiry; drop `batch_column`, or `ways`, `writes`, `ttl` and `idle`"
                ));
            }
            None if trace.batches().is_some() => Box::new(Batched::new(trace)?),
            Some(ways) => Box::new(SetAssociative::new(trace, ways, expiry, progress)?),
            None => unsplit(trace, expiry, progress)?,
        };
        Ok(Simulation::new(*self, trace, kind).progress(progress))
    }

    fn expiry(&self) -> Option<Expiry> {
        let implied = if self.ttl == Some(Ttl::Trace) { Writes::Store } else { Writes::Ignore };
        let mut expiry = Expiry::new(self.writes.unwrap_or(implied), self.ttl, self.idle);
        expiry.idle_is_swept = self.idle_is_swept;
        if self.has_doubled_lifetimes {
            expiry = expiry.doubled();
        }
        (expiry.writes != Writes::Ignore || expiry.needs_times()).then_some(expiry)
    }

    /// The rules, with what they take from the trace as a whole.
    pub(crate) fn expiry_for(&self, trace: &Trace) -> Result<Option<Expiry>> {
        let Some(mut expiry) = self.expiry() else { return Ok(None) };
        if expiry.from_trace && expiry.writes != Writes::Store {
            return Err(invalid!(
                "a trace's own lifetimes come with its stores, so `ttl=trace` goes only with `writes=store`"
            ));
        }
        let operations = trace.operations().filter(|_| expiry.writes != Writes::Ignore).unwrap_or_default();
        // Where nothing is ever stored, it is the cache that loads what it misses.
        expiry.application_refills = expiry.writes == Writes::Store
            && operations.iter().any(|operation| matches!(operation.action, Action::Store(..)));
        let first_request = trace.times().and_then(<[_]>::first).copied().unwrap_or(0);
        expiry.start = operations.first().map_or(first_request, |first| first.time.min(first_request));
        Ok(Some(expiry))
    }
}

/// A cache in which any key may go anywhere.
fn unsplit(trace: &Trace, expiry: Option<Expiry>, progress: &Progress) -> Result<Box<dyn CacheKind>> {
    Ok(match expiry {
        Some(expiry) => Box::new(Expiring::new(trace, expiry, progress)?),
        None => Box::new(Flat::new(trace)),
    })
}
