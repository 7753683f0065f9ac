//! Schedules, and the proofs of Belady's rule as programs. docs/optimality.md gives the arguments.
//!
//! Positions count from 1, sizes are in objects, and every cache starts with the trace's initial keys.
//! Where the [model](Rules::model) has writes store their key, a store that takes effect has a position too.
//!
//! ```
//! use belady::proof::{Certificate, Move, Rules, schedule, verify};
//! use belady::{Trace, policy::PolicySpec};
//!
//! let (trace, rules) = (Trace::from_keys("abcdacdbc".chars())?, Rules::new(3));
//! let lru: Vec<Move> = schedule(&trace, &"lru".parse::<PolicySpec>()?, &rules)?.collect::<Result<_, _>>()?;
//! assert_eq!(verify(&trace, &lru, &rules)?.first_mistake.unwrap().position, 4);
//!
//! let certificate = Certificate::find(&trace, &rules)?;
//! assert_eq!((certificate.misses, &certificate.cuts[..]), (5, &[5][..]));
//! assert_eq!(certificate.proves(&trace), 5);
//! # Ok::<(), belady::Error>(())
//! ```

mod certificate;
mod cuts;
mod dynamic;
mod exchange;
mod explain;
mod judgement;
mod mistake;
mod replay;
mod schedule;
mod storyline;
mod translation;
mod walk;

pub use certificate::Certificate;
pub use dynamic::{DynamicProgramme, matching_distance};
pub use exchange::{Exchange, Exchanges, reduce};
pub use explain::{Decision, Explanation, explain, positions};
pub use judgement::{CertificateCheck, CertificateFlaw, Judgement, judge};
pub use mistake::{Better, Mistake, Verdict, verify};
pub use replay::{Fault, FaultKind, Resident};
pub use schedule::{Move, Schedule, schedule};

use crate::model::CacheModel;
pub use crate::model::lifetimes::EventKind;
use crate::progress::STRIDE;
use crate::{Progress, Result};

/// The cache that a schedule is for.
#[derive(Debug, Clone)]
#[must_use]
pub struct Rules {
    size: u64,
    model: CacheModel,
    seed: u64,
    progress: Progress,
}

impl Rules {
    /// A cache of `size` objects, in which a requested key must be resident.
    pub fn new(size: u64) -> Self {
        Self { size, model: CacheModel::new(), seed: 0, progress: Progress::default() }
    }

    /// Lets a request be served without loading its key. That still fetches it, so it counts as a load.
    pub fn bypass(mut self, bypass: bool) -> Self {
        self.model.bypass = bypass;
        self
    }

    /// The kind of cache, which replaces any earlier [`bypass`](Self::bypass).
    pub fn model(mut self, model: CacheModel) -> Self {
        self.model = model;
        self
    }

    /// The seed of a random policy.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Reports to, and can be cancelled through, `progress`.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// Reports a stride once the request at `index` completes one.
    #[inline]
    fn passed(&self, index: usize) -> Result<()> {
        if (index + 1).is_multiple_of(STRIDE) { self.progress.advance(STRIDE as u64) } else { Ok(()) }
    }
}
