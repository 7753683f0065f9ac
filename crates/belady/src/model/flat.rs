//! The textbook cache: any key may go anywhere, and stays until it is evicted.

use super::{BracketGoal, CacheKind, StackPolicy, StackTrace};
use crate::bounds::{self, Brackets};
use crate::opt::Opt;
use crate::policy::{Context, PolicySpec, Replayer};
use crate::{Capacity, Misses, Progress, Result, Trace};

pub(super) struct Flat {
    trace: Trace,
    replayer: Replayer,
}

impl Flat {
    pub(super) fn new(trace: &Trace) -> Self {
        Self { trace: trace.clone(), replayer: Replayer::new(trace) }
    }
}

impl CacheKind for Flat {
    fn replay(&self, policy: &PolicySpec, capacity: Capacity, seed: u64, progress: &Progress) -> Result<Misses> {
        let context = Context::new(&self.trace, capacity)?.with_seed(seed);
        self.replayer.run(policy, &context, progress)
    }

    fn exact_optimum(&self, size: u64, bypass: bool, progress: &Progress) -> Result<Misses> {
        Opt::new(size).bypass(bypass).progress(progress).run(&self.trace)
    }

    fn bracket(&self, capacity: Capacity, goal: BracketGoal, progress: &Progress) -> Result<Brackets> {
        bounds::in_bytes(&self.trace, capacity.size, goal.first_counted, goal.tolerance, progress)
    }

    fn stack_trace(&self, _: StackPolicy) -> Result<StackTrace> {
        Ok(StackTrace::Requests)
    }
}
