//! A model applied to a trace.

use std::fmt;
use std::sync::Arc;

use super::{BracketGoal, CacheKind, CacheModel};
use crate::bounds::{Bracket, Brackets, DEFAULT_TOLERANCE};
use crate::policy::PolicySpec;
use crate::{Capacity, Misses, Progress, Result, Trace};

/// A [`CacheModel`] applied to a trace, ready for any size and policy. Clones share their data.
///
/// If the trace is a sample, sizes are those of the whole trace's cache, and misses are the sample's own.
#[derive(Clone)]
pub struct Simulation {
    pub(crate) model: CacheModel,
    pub(crate) trace: Trace,
    pub(crate) kind: Arc<dyn CacheKind>,
    progress: Progress,
}

/// The fewest misses that any policy could have.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimum {
    /// The requests that an optimal policy misses.
    Exact(Misses),
    /// No exact method is known, but the number lies in this range. The optimum may bypass.
    Within(Bracket<u64>),
}

impl Simulation {
    pub(super) fn new(model: CacheModel, trace: &Trace, kind: Box<dyn CacheKind>) -> Self {
        Self { model, trace: trace.clone(), kind: kind.into(), progress: Progress::default() }
    }

    /// Reports to, and can be cancelled through, `progress`.
    #[must_use]
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// The requests that a policy misses. `seed` is for random policies.
    pub fn replay(&self, policy: &PolicySpec, capacity: Capacity, seed: u64) -> Result<Misses> {
        // After a cancellation, the many cases still queued must not each run a stride.
        self.progress.advance(0)?;
        self.kind.replay(policy, self.as_simulated(capacity)?, seed, &self.progress)
    }

    /// The optimum at one size.
    pub fn optimum(&self, capacity: Capacity) -> Result<Optimum> {
        if self.is_exact(capacity) {
            return self.exact_optimum(capacity, self.model.bypass).map(Optimum::Exact);
        }
        let goal = BracketGoal { first_counted: 0, tolerance: DEFAULT_TOLERANCE / 100.0 };
        Ok(Optimum::Within(self.bracket(capacity, goal)?.misses))
    }

    /// Whether the [`optimum`](Self::optimum) at this size is exact.
    pub fn is_exact(&self, capacity: Capacity) -> bool {
        self.kind.is_exact(self.kind.fit(capacity, false).unwrap_or(capacity).unit)
    }

    pub(crate) fn exact_optimum(&self, capacity: Capacity, bypass: bool) -> Result<Misses> {
        self.progress.advance(0)?;
        self.kind.exact_optimum(self.as_simulated(capacity)?.size, bypass, &self.progress)
    }

    pub(crate) fn bracket(&self, capacity: Capacity, goal: BracketGoal) -> Result<Brackets> {
        self.kind.bracket(self.as_simulated(capacity)?, goal, &self.progress)
    }

    /// The cache to simulate, which is smaller for a sample.
    pub(crate) fn as_simulated(&self, capacity: Capacity) -> Result<Capacity> {
        crate::trace::check_room(0, capacity.size)?;
        let size = self.trace.sampling().map_or(capacity.size, |sample| sample.shrink(capacity.size));
        self.kind.fit(Capacity { size, ..capacity }, true)
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Simulation").field("model", &self.model).finish_non_exhaustive()
    }
}
