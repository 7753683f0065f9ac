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

mod flat;
mod kind;
mod reduction;
mod sets;
mod simulation;

use self::flat::Flat;
pub(crate) use self::kind::{BracketGoal, CacheKind, StackPolicy, StackTrace};
pub(crate) use self::reduction::Reduction;
use self::sets::SetAssociative;
pub use self::simulation::{Optimum, Simulation};
use crate::{Result, Trace};

/// The rules of a cache. By default any key may go anywhere, and every missed key is loaded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[must_use]
pub struct CacheModel {
    pub(crate) bypass: bool,
    pub(crate) ways: Option<u64>,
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

    /// What a trace must have for this model.
    pub fn needs(&self) -> Needs {
        Needs { block_numbers: self.ways.is_some(), ..Needs::default() }
    }

    /// Applies the model to a trace. What does not depend on the size is worked out here, once.
    pub fn simulate(&self, trace: &Trace) -> Result<Simulation> {
        let kind: Box<dyn CacheKind> = match self.ways {
            Some(ways) => Box::new(SetAssociative::new(trace, ways)?),
            None => Box::new(Flat::new(trace)),
        };
        Ok(Simulation::new(*self, trace, kind))
    }
}
