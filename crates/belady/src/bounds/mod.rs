//! A guaranteed bracket around the optimum of a cache measured in bytes, where the optimum itself
//! is NP-hard. docs/bytes.md gives the method. [`Compare`](crate::compare::Compare) computes it.

mod fractional;
mod packing;
mod prices;
mod reuses;
mod slack;

use serde::Serialize;

use self::packing::pack;
use self::prices::{Prices, Worth};
use self::reuses::Reuses;
use crate::opt::Opt;
use crate::{Progress, Result, Trace};

/// Two figures with the true one between them, or equal to either.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Bracket<T> {
    /// The true figure is at least this.
    pub lower: T,
    /// The true figure is at most this.
    pub upper: T,
}

impl<T> Bracket<T> {
    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> Bracket<U> {
        Bracket { lower: convert(self.lower), upper: convert(self.upper) }
    }
}

/// The optimum at one size in bytes. No policy beats a lower bound; a replayed schedule reaches each upper one.
/// The fewest misses and the fewest missed bytes come from different schedules.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// The cache size in bytes.
    pub size: u64,
    /// The fewest counted misses.
    pub misses: Bracket<u64>,
    /// The fewest counted missed bytes.
    pub missed_bytes: Bracket<u64>,
    /// The former as shares of the counted requests.
    pub miss_ratio: Bracket<f64>,
    /// The latter as shares of the requested bytes.
    pub byte_miss_ratio: Bracket<f64>,
    /// The width of `miss_ratio`, in percentage points.
    pub width: f64,
    /// The width of `byte_miss_ratio`, in percentage points.
    pub byte_width: f64,
    /// False if the work allowed ran out before both widths were within the tolerance.
    pub within_tolerance: bool,
}

/// The fixed amount of work: pricing ends after this many rounds, or sooner on a long trace.
const MAX_ROUNDS: u64 = 640;

/// The most reuses and cuts visited, over all rounds.
const MAX_WORK: u64 = 600_000_000;

/// The round after which each schedule is built, and the penalty on large objects that it tries.
/// A schedule costs as much as tens of rounds, so the rounds double between them.
const STAGES: [(u64, f64); 6] = [(20, 4.0), (40, 4.0), (80, 10.0), (160, 0.0), (320, 2.0), (MAX_ROUNDS, 6.0)];

/// Progress steps for one size.
pub(crate) const STEPS: u64 = 2 * MAX_ROUNDS;

/// The brackets for misses and for missed bytes. `tolerance` is a share of the counted requests or bytes.
pub(crate) fn brackets(
    trace: &Trace,
    capacity: u64,
    first_counted: usize,
    tolerance: f64,
    progress: &Progress,
) -> Result<[Bracket<u64>; 2]> {
    let reuses = Reuses::new(trace, capacity, first_counted)?;
    if let Some(size) = reuses.common_size().filter(|_| first_counted == 0) {
        let hits = reuses.requests - Opt::new(capacity / size).bypass(true).run(trace)?.count();
        progress.advance(STEPS)?;
        return Ok([reuses.requests - hits, reuses.requested_bytes - hits * size]
            .map(|exact| Bracket { lower: exact, upper: exact }));
    }
    let for_misses = || {
        let lower = reuses.requests - reuses.list.len() as u64;
        refine(&reuses, Worth::Miss, Bracket { lower, upper: reuses.requests }, tolerance, progress)
    };
    let for_bytes = || {
        let (kept_bytes, order) = fractional::farthest_in_future(&reuses, progress)?;
        let upper = reuses.replay(&pack(&reuses, order, progress)?, Worth::Bytes);
        refine(
            &reuses,
            Worth::Bytes,
            Bracket { lower: reuses.requested_bytes - kept_bytes, upper },
            tolerance,
            progress,
        )
    };
    let (misses, bytes) = rayon::join(for_misses, for_bytes);
    Ok([misses?, bytes?])
}

/// Narrows a bracket by pricing the cache's space, until it is within the tolerance or the work runs out.
fn refine(
    reuses: &Reuses,
    worth: Worth,
    mut bracket: Bracket<u64>,
    tolerance: f64,
    progress: &Progress,
) -> Result<Bracket<u64>> {
    let total = if worth == Worth::Miss { reuses.requests } else { reuses.requested_bytes };
    let allowed = (tolerance * total as f64) as u64;
    let is_narrow = |bracket: &Bracket<u64>| bracket.upper - bracket.lower <= allowed;
    if is_narrow(&bracket) {
        return progress.advance(MAX_ROUNDS).map(|()| bracket);
    }
    let mut prices = Prices::new(reuses, worth, allowed);
    let (mut round, mut work, mut reported) = (0, 0, 0);
    for (last_round, size_penalty) in STAGES {
        while round < last_round && work < MAX_WORK {
            prices.adjust();
            (round, work) = (round + 1, work + prices.work_per_round());
            let done = round.max(work * MAX_ROUNDS / MAX_WORK).min(MAX_ROUNDS);
            progress.advance(done - std::mem::replace(&mut reported, done))?;
        }
        // For bytes the fractional bound is already the best that any prices give.
        if worth == Worth::Miss {
            bracket.lower = bracket.lower.max(total.saturating_sub(prices.most_hits()));
        }
        if !is_narrow(&bracket) {
            let order = prices.order(if worth == Worth::Miss { size_penalty } else { 0.0 });
            bracket.upper = bracket.upper.min(reuses.replay(&pack(reuses, order, progress)?, worth));
        }
        if is_narrow(&bracket) || work >= MAX_WORK {
            break;
        }
        prices = prices.with_finer_cuts();
    }
    progress.advance(MAX_ROUNDS - reported).map(|()| bracket)
}
