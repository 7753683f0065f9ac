//! What each kind of cache must be able to do. A new kind is a file that implements [`CacheKind`].

use std::sync::Arc;

use super::Reduction;
use crate::bounds::Brackets;
use crate::counting::Floor;
use crate::error::invalid;
use crate::policy::PolicySpec;
use crate::{Capacity, Misses, Progress, Result, Trace, Unit};

/// One kind of cache, over one trace. Capacities arrive already shrunk if the trace is a sample.
pub(crate) trait CacheKind: Send + Sync {
    /// The cache that a size stands for. A size that was not given exactly may be rounded.
    fn fit(&self, capacity: Capacity, _is_exact: bool) -> Result<Capacity> {
        Ok(capacity)
    }

    /// Which requests miss under a policy. Advances `progress` by about one step a request.
    fn replay(&self, policy: &PolicySpec, capacity: Capacity, seed: u64, progress: &Progress) -> Result<Misses>;

    /// Whether sizes in this unit have an [`exact_optimum`](Self::exact_optimum), or only a [`bracket`](Self::bracket).
    fn is_exact(&self, unit: Unit) -> bool {
        unit == Unit::Objects
    }

    /// Which requests miss in an optimal cache of `size` objects.
    fn exact_optimum(&self, size: u64, bypass: bool, progress: &Progress) -> Result<Misses>;

    /// Bounds on the optimum with bypass. Advances `progress` by [`STEPS`](crate::bounds::STEPS).
    fn bracket(&self, _capacity: Capacity, _goal: BracketGoal, _progress: &Progress) -> Result<Brackets> {
        Err(invalid!("this kind of cache has no optimum in bytes; give the size in objects"))
    }

    /// The requests whose stack distances give a policy's curve. The error says why there is no curve.
    fn stack_trace(&self, policy: StackPolicy) -> Result<StackTrace>;

    /// Whether there are [stack traces](Self::stack_trace).
    fn has_curves(&self) -> bool {
        self.stack_trace(StackPolicy::Lru).is_ok()
    }

    /// The requests that miss at every size, if those are not just the first for each key.
    fn floor(&self) -> Option<&Floor> {
        None
    }
}

/// What a bracket counts, and how narrow it should be.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BracketGoal {
    /// The index of the first request after the warm-up.
    pub first_counted: usize,
    /// The width to reach, as a share of the counted requests or bytes.
    pub tolerance: f64,
}

/// A policy whose misses at every size come from one pass.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StackPolicy {
    Opt { bypass: bool },
    Lru,
}

/// What a profiler must be fed to give a model's curve.
pub(crate) enum StackTrace {
    /// The trace as it is.
    Requests,
    /// Another trace, of which only some requests count.
    Reduced(Arc<Reduction>),
}

impl StackTrace {
    /// The same as a reduction of `trace`.
    pub fn into_reduction(self, trace: &Trace) -> Arc<Reduction> {
        match self {
            Self::Reduced(reduction) => reduction,
            Self::Requests => Arc::new(Reduction {
                accesses: trace.clone(),
                decides: None,
                departures: Vec::new(),
                requests: trace.len(),
            }),
        }
    }
}
