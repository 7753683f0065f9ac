//! Chooses how a policy is replayed over a whole trace.
//!
//! Every policy can run in the shared loop. The default ones also have a faster replay, which needs their default
//! parameters and an empty cache at the start. Each is tested to miss exactly the requests that its
//! [`Policy`](super::Policy) does.

mod by_position;
mod equal_objects;

use self::by_position::ByPosition;
use super::{Context, PolicySpec};
use crate::{Misses, Progress, Result, Trace};

/// The replays of one trace.
pub(crate) struct Replayer {
    by_position: ByPosition,
}

impl Replayer {
    pub(crate) fn new(trace: &Trace) -> Self {
        Self { by_position: ByPosition::new(trace) }
    }

    /// As [`PolicySpec::run`], for a context made from this trace.
    pub(crate) fn run(&self, policy: &PolicySpec, context: &Context, progress: &Progress) -> Result<Misses> {
        let starts_empty = context.trace().is_some_and(|trace| trace.initial().is_empty());
        let fast = policy.built_in_with_defaults().filter(|_| starts_empty).and_then(|name| {
            equal_objects::replay(name, context, progress).or_else(|| self.by_position.replay(name, context, progress))
        });
        fast.unwrap_or_else(|| policy.run(context, progress))
    }
}
