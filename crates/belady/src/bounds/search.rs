//! Narrows the bracket in bytes, from below by pricing the cache's space and from above by packing it.

use super::fractional;
use super::measure::Measure;
use super::packing::pack;
use super::prices::Prices;
use super::results::{Bracket, Brackets};
use super::reuses::Reuses;
use crate::opt::Opt;
use crate::{Progress, Result, Trace};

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
pub(crate) fn in_bytes(
    trace: &Trace,
    capacity: u64,
    first_counted: usize,
    tolerance: f64,
    progress: &Progress,
) -> Result<Brackets> {
    if let Some(size) = common_size(trace).filter(|&size| size <= capacity && first_counted == 0) {
        let misses = Opt::new(capacity / size).bypass(true).run(trace)?.count();
        progress.advance(STEPS)?;
        return Ok(Brackets { misses: Bracket::exactly(misses), missed_bytes: Bracket::exactly(misses * size) });
    }
    if !trace.initial().is_empty() {
        // Loading the initial keys is a warm-up like any other.
        let longer = trace.with_other_requests([trace.initial(), trace.requests()].concat(), None).without_initial();
        return in_bytes(&longer, capacity, trace.initial().len() + first_counted, tolerance, progress);
    }
    let reuses = Reuses::new(trace, capacity, first_counted)?;
    let (fewest_misses, fewest_bytes) = (reuses.requests - reuses.count as u64, reuses.requested_bytes - reuses.bytes);
    if reuses.all_fit_together() {
        progress.advance(STEPS)?;
        return Ok(Brackets { misses: Bracket::exactly(fewest_misses), missed_bytes: Bracket::exactly(fewest_bytes) });
    }
    let for_misses = || {
        refine(reuses, Measure::Misses, Bracket { lower: fewest_misses, upper: reuses.requests }, tolerance, progress)
    };
    let for_bytes = || {
        let (kept_bytes, order) = fractional::farthest_in_future(reuses, progress)?;
        let upper = reuses.replay(&pack(reuses, order, progress)?, Measure::Bytes);
        refine(
            reuses,
            Measure::Bytes,
            Bracket { lower: reuses.requested_bytes - kept_bytes, upper },
            tolerance,
            progress,
        )
    };
    let (misses, bytes) = rayon::join(for_misses, for_bytes);
    Ok(Brackets { misses: misses?, missed_bytes: bytes? })
}

/// The size of every object, if they have one. The optimum is then OPT with bypass.
fn common_size(trace: &Trace) -> Option<u64> {
    let sizes = trace.sizes()?;
    sizes.first().copied().filter(|&first| sizes.iter().all(|&size| size == first))
}

/// Brackets for the hits and for the bytes that hit, narrowed towards `widths`.
pub(crate) fn most_hits_in_bytes(
    trace: &Trace,
    capacity: u64,
    widths: [u64; 2],
    progress: &Progress,
) -> Result<[Bracket<u64>; 2]> {
    if trace.is_empty() {
        return Ok([Bracket::exactly(0); 2]);
    }
    let sizes = trace.shared_sizes()?;
    let totals = [trace.len() as u64, trace.requests().iter().map(|&key| sizes[key as usize]).sum()];
    let tolerance = (widths[0] as f64 / totals[0] as f64).min(widths[1] as f64 / totals[1] as f64);
    let Brackets { misses, missed_bytes } = in_bytes(trace, capacity, 0, tolerance, progress)?;
    let hits = |missed: Bracket<u64>, total: u64| Bracket { lower: total - missed.upper, upper: total - missed.lower };
    Ok([hits(misses, totals[0]), hits(missed_bytes, totals[1])])
}

/// Narrows a bracket by pricing the cache's space, until it is within the tolerance or the work runs out.
fn refine(
    reuses: Reuses,
    measure: Measure,
    mut bracket: Bracket<u64>,
    tolerance: f64,
    progress: &Progress,
) -> Result<Bracket<u64>> {
    let total = if measure == Measure::Misses { reuses.requests } else { reuses.requested_bytes };
    let allowed = (tolerance * total as f64) as u64;
    let is_narrow = |bracket: &Bracket<u64>| bracket.upper - bracket.lower <= allowed;
    if is_narrow(&bracket) {
        return progress.advance(MAX_ROUNDS).map(|()| bracket);
    }
    let mut prices = Prices::new(reuses, measure, allowed);
    let (mut round, mut reported) = (0, 0);
    for (last_round, size_penalty) in STAGES {
        // Before the first schedule, a few more rounds are worth having if they are cheap.
        let last_round = if prices.has_cheap_rounds() { last_round.max(32) } else { last_round };
        while round < last_round && prices.work() < MAX_WORK {
            prices.adjust();
            round += 1;
            let done = round.max(prices.work() * MAX_ROUNDS / MAX_WORK).min(MAX_ROUNDS);
            progress.advance(done - std::mem::replace(&mut reported, done))?;
        }
        // For bytes the fractional bound is already the best that any prices give.
        if measure == Measure::Misses {
            bracket.lower = bracket.lower.max(total.saturating_sub(prices.most_hits()));
        }
        if !is_narrow(&bracket) {
            let order = prices.order(if measure == Measure::Misses { size_penalty } else { 0.0 });
            bracket.upper = bracket.upper.min(reuses.replay(&pack(reuses, order, progress)?, measure));
        }
        if is_narrow(&bracket) || prices.work() >= MAX_WORK {
            break;
        }
        prices = prices.with_finer_cuts();
    }
    progress.advance(MAX_ROUNDS - reported).map(|()| bracket)
}
