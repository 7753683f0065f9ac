//! Brackets the most hits that any schedule has when a lifetime starts at each load.
//!
//! No schedule has more than a cache whose copies never expire between two accesses that are close enough, or than
//! [prices](super::prices) allow. One that really exists comes from cutting each key's accesses into pieces that fit
//! one lifetime, and treating the pieces as keys that never expire.

use super::chains::Chains;
use super::prices::Prices;
use super::timeline::Timeline;
use crate::bounds::{self, Bracket, Measure};
use crate::opt::Opt;
use crate::{Capacity, Misses, Progress, Result, Trace, Unit};

/// The rounds of pricing before each schedule is built. A schedule costs as much as several rounds.
const STAGES: [u64; 9] = [0, 16, 24, 40, 64, 96, 160, 240, 360];

/// The most nodes visited, over all rounds.
const MAX_WORK: u64 = 1_500_000_000;

struct Search<'a> {
    accesses: &'a Trace,
    chains: &'a Chains,
    capacity: Capacity,
    widths: [u64; 2],
    /// The hits, and the bytes that hit.
    hits: [Bracket<u64>; 2],
    progress: &'a Progress,
}

/// Brackets for the hits and the bytes that hit, narrowed towards `widths`. No hit may end at an access in `starts`.
pub(super) fn most_hits(
    timeline: &Timeline,
    starts: &Misses,
    ttl: i64,
    capacity: Capacity,
    widths: [u64; 2],
    progress: &Progress,
) -> Result<[Bracket<u64>; 2]> {
    let (accesses, chains) = (&timeline.accesses, &Chains::new(timeline, starts, ttl, capacity));
    let mut search = Search { accesses, chains, capacity, widths, hits: [Bracket::exactly(0); 2], progress };
    if !chains.chains.is_empty() {
        let (without_expiry, _) = search.textbook_optimum(&chains.chain_starts())?;
        search.hits = without_expiry.map(|hits| Bracket { lower: 0, upper: hits.upper });
        search.narrow(Measure::Misses)?;
        match capacity.unit {
            Unit::Bytes => search.narrow(Measure::Bytes)?,
            Unit::Objects => search.hits[1] = search.hits[0],
        }
    }
    progress.advance(bounds::STEPS)?;
    Ok(search.hits)
}

impl Search<'_> {
    fn narrow(&mut self, measure: Measure) -> Result<()> {
        let at = usize::from(measure == Measure::Bytes);
        let is_narrow = |search: &Self| search.hits[at].upper - search.hits[at].lower <= search.widths[at];
        if is_narrow(self) && self.hits[at].lower > 0 {
            return Ok(());
        }
        let mut prices = Prices::new(self.chains, measure, self.capacity.size, self.accesses.len());
        let mut rounds_left = MAX_WORK / self.chains.places.len() as u64;
        for rounds in STAGES {
            for _ in 0..rounds.min(rounds_left) {
                prices.adjust();
                self.progress.advance(0)?;
            }
            rounds_left = rounds_left.saturating_sub(rounds);
            self.hits[at].upper = self.hits[at].upper.min(prices.most_saved().unwrap_or(u64::MAX));

            // Each schedule's own stays can be joined again, which never loses a hit and often gains some.
            let mut stay_starts = Some(prices.stay_starts());
            for is_backwards in [false, true, false] {
                let Some(starts) = stay_starts else { break };
                let (reached, missed) = self.textbook_optimum(&self.chains.joined(starts, is_backwards))?;
                for (hits, reached) in self.hits.iter_mut().zip(reached) {
                    hits.lower = hits.lower.max(reached.lower);
                }
                let goes_on = rounds > 0 && !is_narrow(self);
                stay_starts = missed.filter(|_| goes_on).map(|missed| self.chains.nodes_among(&missed));
            }
            if is_narrow(self) || rounds_left == 0 {
                break;
            }
            if rounds > 0 {
                prices.refine();
            }
        }
        Ok(())
    }

    /// The most hits if nothing expires, but a key becomes a new one at each access in `starts`.
    /// In objects that is exact, and the accesses that miss are known too.
    fn textbook_optimum(&self, starts: &Misses) -> Result<([Bracket<u64>; 2], Option<Misses>)> {
        let quiet = self.progress.uncounted();
        if self.capacity.unit == Unit::Bytes {
            let (pieces, widths) = (self.accesses.split_keys(starts), self.widths.map(|width| width / 2));
            return Ok((bounds::most_hits_in_bytes(&pieces, self.capacity.size, widths, &quiet)?, None));
        }
        let missed = Opt::new(self.capacity.size).bypass(true).progress(&quiet).run_split(self.accesses, starts)?;
        Ok(([Bracket::exactly(self.accesses.len() as u64 - missed.count()); 2], Some(missed)))
    }
}
