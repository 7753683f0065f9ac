use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Result};

/// A shared handle through which long work reports how far it is, and can be stopped.
///
/// The work only writes counters. Whoever wants a display polls a clone from another thread.
#[derive(Debug, Clone)]
pub struct Progress {
    shared: Arc<Shared>,
    /// What each step reported through this handle counts for.
    weight: u64,
}

impl Default for Progress {
    fn default() -> Self {
        Self { shared: Arc::default(), weight: 1 }
    }
}

#[derive(Debug, Default)]
struct Shared {
    stage: Mutex<String>,
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// Starts a stage of `total` steps, or of unknown length if that is 0.
    pub fn begin(&self, stage: &str, total: u64) {
        stage.clone_into(&mut self.shared.stage.lock().unwrap_or_else(PoisonError::into_inner));
        self.shared.done.store(0, Relaxed);
        self.shared.total.store(total, Relaxed);
    }

    /// Records finished steps. Fails with [`Error::Cancelled`] once the work should stop.
    pub fn advance(&self, steps: u64) -> Result<()> {
        self.shared.done.fetch_add(steps.wrapping_mul(self.weight), Relaxed);
        if self.shared.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// A handle for a part of the work whose steps are counted elsewhere. It can still be cancelled.
    pub(crate) fn uncounted(&self) -> Self {
        self.weighted(0)
    }

    /// A handle for a part of the work of which each step is worth this many.
    pub(crate) fn weighted(&self, weight: u64) -> Self {
        Self { shared: self.shared.clone(), weight: self.weight * weight }
    }

    /// Asks the work to stop at its next step.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// The current stage's name.
    pub fn stage(&self) -> String {
        self.shared.stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The finished share of the current stage, if its length is known.
    pub fn fraction(&self) -> Option<f64> {
        let total = self.shared.total.load(Relaxed);
        (total > 0).then(|| (self.shared.done.load(Relaxed) as f64 / total as f64).min(1.0))
    }
}

/// Requests between two reports: a multiple of 64, so that each stride fills whole words of flags.
pub(crate) const STRIDE: usize = 1 << 16;
