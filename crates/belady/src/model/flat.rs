//! The textbook cache: any key may go anywhere, and stays until it is evicted.

use super::{BracketGoal, CacheKind, StackPolicy, StackTrace};
use crate::bounds::{self, Brackets};
use crate::opt::Opt;
use crate::policy::{Context, PolicySpec};
use crate::{Capacity, Misses, Progress, Result, Trace};

pub(super) struct Flat(Trace);

impl Flat {
    pub(super) fn new(trace: &Trace) -> Self {
        Self(trace.clone())
    }
}

impl CacheKind for Flat {
    fn replay(&self, policy: &PolicySpec, capacity: Capacity, seed: u64, progress: &Progress) -> Result<Misses> {
        policy.run(&Context::new(&self.0, capacity)?.with_seed(seed), progress)
    }

    fn exact_optimum(&self, size: u64, bypass: bool, progress: &Progress) -> Result<Misses> {
        Opt::new(size).bypass(bypass).progress(progress).run(&self.0)
    }

    fn bracket(&self, capacity: Capacity, goal: BracketGoal, progress: &Progress) -> Result<Brackets> {
        bounds::in_bytes(&self.0, capacity.size, goal.first_counted, goal.tolerance, progress)
    }

    fn stack_trace(&self, _: StackPolicy) -> Result<StackTrace> {
        Ok(StackTrace::Requests)
    }
}
