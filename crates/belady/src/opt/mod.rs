//! OPT at one size: Belady's MIN (IBM Systems Journal, 1966).
//!
//! No two requests share a next use, so the cache is just the set of its residents' next uses.
//! A request hits if its own index is in the set, and the victim is the largest member. Residents
//! that are never used again are left out: they would be evicted first, so their room is free.

mod position_set;

use std::hash::Hash;

pub(crate) use position_set::PositionSet;

use crate::progress::STRIDE;
use crate::{Misses, NEVER, Progress, Result, Trace};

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
        if self.bypass { self.replay::<true>(trace) } else { self.replay::<false>(trace) }
    }

    fn replay<const BYPASS: bool>(&self, trace: &Trace) -> Result<Misses> {
        // Past members stay in the set: they are below every live one, so never the largest.
        let mut awaited = PositionSet::new(trace.len());
        let mut live = 0;
        for first in trace.initial_next_uses().into_iter().filter(|&first| first != NEVER) {
            awaited.insert(first as usize);
            live += 1;
        }
        let mut misses = Misses::none(trace.len());
        let words = misses.words_mut().iter_mut().zip(trace.next_uses().chunks(64));
        for (word_index, (word, next_uses)) in words.enumerate() {
            let mut missed = 0;
            for (bit, &next) in next_uses.iter().enumerate() {
                let index = word_index * 64 + bit;
                let hit = awaited.contains(index);
                missed |= u64::from(!hit) << bit;
                live -= u64::from(hit);
                if !BYPASS && live == self.size {
                    awaited.pop_last();
                    live -= 1;
                }
                // Inserting a past index is harmless, and cheaper than a branch no one can predict.
                awaited.insert(if next == NEVER { index } else { next as usize });
                live += u64::from(next != NEVER);
                if BYPASS && live > self.size {
                    awaited.pop_last();
                    live -= 1;
                }
            }
            *word = missed;
            if (word_index + 1).is_multiple_of(STRIDE / 64) {
                self.progress.advance(STRIDE as u64)?;
            }
        }
        self.progress.advance((trace.len() % STRIDE) as u64)?;
        Ok(misses)
    }
}
