//! OPT at one size: Belady's MIN (IBM Systems Journal, 1966).
//!
//! A reuse is a hit if its key is held on some slot, or track, from one request to the next. Taking
//! reuses in the order of their ends, each onto the track that became free latest before it, holds
//! as many as any schedule can. These are the very hits of farthest in future, found without looking ahead.

pub(crate) mod backlog;
mod incremental;
mod tracks;

use std::hash::Hash;

pub(crate) use self::incremental::IncrementalOpt;
use self::tracks::Tracks;
use crate::progress::STRIDE;
use crate::{Key, Misses, Progress, Result, Trace};

/// The fewest misses that any cache of `size` objects could have on these keys.
///
/// ```
/// assert_eq!(belady::opt_misses([1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5], 3)?, 7);
/// # Ok::<(), belady::Error>(())
/// ```
pub fn opt_misses<K: Hash + Eq>(keys: impl IntoIterator<Item = K>, size: u64) -> Result<u64> {
    Ok(Opt::new(size).run(&Trace::from_keys(keys)?)?.count())
}

/// The optimal policy for a cache of equal objects.
///
/// ```
/// use belady::{Trace, opt::Opt};
///
/// let trace = Trace::from_keys("abcab".chars())?;
/// assert_eq!(Opt::new(2).run(&trace)?.count(), 4);
/// assert_eq!(Opt::new(2).bypass(true).run(&trace)?.count(), 3);
/// # Ok::<(), belady::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Opt {
    size: u64,
    bypass: bool,
    progress: Progress,
}

impl Opt {
    /// A cache of `size` objects that loads every missed key.
    pub fn new(size: u64) -> Self {
        Self { size, bypass: false, progress: Progress::default() }
    }

    /// Lets the cache decline to load a missed key.
    pub fn bypass(mut self, bypass: bool) -> Self {
        self.bypass = bypass;
        self
    }

    /// Advances `progress` by one step a request.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// Replays the trace from its initial cache.
    pub fn run(&self, trace: &Trace) -> Result<Misses> {
        trace.check_capacity(self.size)?;
        self.replay(trace, 0, trace.initial(), |_, _| {})
    }

    /// As [`run`](Self::run) on [`trace.split_keys(starts)`](Trace::split_keys), without making that trace.
    pub(crate) fn run_split(&self, trace: &Trace, starts: &Misses) -> Result<Misses> {
        trace.check_capacity(self.size)?;
        let opt = IncrementalOpt::new(self.size, self.bypass, trace.initial()).with_new_values(starts.clone());
        self.serve_all(opt, trace.requests(), |_, _| {})
    }

    /// Replays the requests from index `start`, with `residents` in the cache. Indexes and positions
    /// count from there. `refused` is as for [`IncrementalOpt::serve`].
    pub(crate) fn replay(
        &self,
        trace: &Trace,
        start: usize,
        residents: &[Key],
        refused: impl FnMut(&mut Tracks, usize),
    ) -> Result<Misses> {
        self.serve_all(IncrementalOpt::new(self.size, self.bypass, residents), &trace.requests()[start..], refused)
    }

    fn serve_all(
        &self,
        mut opt: IncrementalOpt,
        requests: &[Key],
        mut refused: impl FnMut(&mut Tracks, usize),
    ) -> Result<Misses> {
        for stride in requests.chunks(STRIDE) {
            opt.serve(stride, &mut refused);
            self.progress.advance(stride.len() as u64)?;
        }
        Ok(opt.finish())
    }
}
