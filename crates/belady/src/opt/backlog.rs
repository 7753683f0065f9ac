//! OPT without a thread of its own. Its strides wait until one of the reader's threads has nothing else to do.
//!
//! With two cores, a third thread would often stop one of the reader's in the middle of a chunk that the other awaits.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::IncrementalOpt;
use crate::{Key, Misses};

/// Beyond this many waiting strides, whoever adds one serves one.
const MOST_WAITING: usize = 8;

/// The strides that OPT has yet to serve. Clones share them.
#[derive(Clone)]
pub struct Backlog(Arc<Shared>);

struct Shared {
    waiting: Mutex<VecDeque<Arc<Vec<Key>>>>,
    /// A stride is only taken under this lock, which keeps the strides in order. `None` once OPT has finished.
    opt: Mutex<Option<IncrementalOpt>>,
}

/// A panic in one thread reaches the caller when that thread is joined.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Backlog {
    pub(crate) fn new(opt: IncrementalOpt) -> Self {
        Self(Arc::new(Shared { waiting: Mutex::default(), opt: Mutex::new(Some(opt)) }))
    }

    pub(crate) fn add(&self, stride: Arc<Vec<Key>>) {
        lock(&self.0.waiting).push_back(stride);
        if lock(&self.0.waiting).len() > MOST_WAITING {
            self.serve_one();
        }
    }

    /// Serves one stride, unless none waits. Returns whether it did.
    pub fn serve_one(&self) -> bool {
        self.serve_oldest(&mut lock(&self.0.opt))
    }

    fn serve_oldest(&self, opt: &mut Option<IncrementalOpt>) -> bool {
        let oldest = lock(&self.0.waiting).pop_front();
        let (Some(opt), Some(stride)) = (opt, oldest) else { return false };
        opt.serve(&stride, |_, _| {});
        true
    }

    pub(crate) fn finish(self) -> Misses {
        let mut opt = lock(&self.0.opt);
        while self.serve_oldest(&mut opt) {}
        opt.take().map_or_else(|| Misses::none(0), IncrementalOpt::finish)
    }
}

impl fmt::Debug for Backlog {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Backlog").finish_non_exhaustive()
    }
}
