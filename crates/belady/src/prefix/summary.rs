//! The facts behind the questions: how much cache, and would a better policy pay?

use super::results::{Analysis, MissesBySize, Row, Summary, Target};
use crate::compare::Advice;

/// A share of the baseline's misses below which a gain is called small.
const WORTHWHILE: f64 = 0.05;

impl Analysis {
    /// Compared in whole numbers, so that a size which reaches the share exactly is not lost to rounding.
    pub(super) fn target_below_ceiling(&self, percent: u8) -> Target {
        let share = f64::from(percent) / 100.0;
        let needed = u128::from(self.ceiling.hit_tokens) * u128::from(percent);
        let is_enough = |misses| u128::from(self.trace.hit_tokens(misses)) * 100 >= needed;
        Target { share_of_ceiling: Some(share), ..self.smallest_caches(share * self.ceiling.hit_rate, is_enough) }
    }

    pub(super) fn target_at(&self, hit_rate: f64) -> Target {
        self.smallest_caches(hit_rate, |misses| self.trace.hit_rate(misses) >= hit_rate)
    }

    fn smallest_caches(&self, hit_rate: f64, is_enough: impl Fn(u64) -> bool) -> Target {
        let [opt, lru] = [&self.opt, &self.lru].map(|curve| Some(self.room(curve.first_size(&is_enough)?)));
        Target { hit_rate, share_of_ceiling: None, reachable: opt.is_some(), opt, lru }
    }

    /// Splits the baseline's misses by cause, given the other rows of its size.
    pub(super) fn summarise(&self, baseline: &Row, rows: &[Row]) -> Summary {
        let (room, misses) = (baseline.room, baseline.outcome.misses);
        let (opt, floor) = (self.opt_misses(room.blocks), self.ceiling.misses);
        let rivals = || rows.iter().filter(|row| !row.offline && row.policy != baseline.policy);
        let fewest = rivals().map(|row| row.outcome.misses).fold(misses, u64::min);
        let best = std::iter::once(baseline).chain(rivals()).filter(|row| row.outcome.misses == fewest);
        let is_small = |gain: u64| (gain as f64) < WORTHWHILE * misses as f64;
        let advice = match misses - floor {
            _ if self.ceiling.hit_tokens == 0 => Advice::NoReuse,
            0 => Advice::OnlyColdMisses,
            beyond_floor if is_small(beyond_floor) => Advice::MostlyColdMisses,
            _ if !is_small(misses - fewest) => Advice::BetterPolicy,
            _ if is_small(misses - opt) => Advice::NearOptimum,
            _ if rivals().next().is_some() => Advice::BiggerCache,
            _ => Advice::TryPolicies,
        };
        let to_match = |curve: &MissesBySize, most: u64| {
            self.room(curve.first_size(|misses| misses <= most).expect("every curve ends at the ceiling"))
        };
        Summary {
            room,
            advice,
            baseline: baseline.policy,
            misses,
            cold_misses: self.trace.cold_misses,
            expired_misses: self.trace.expired_misses,
            capacity_misses: opt - floor,
            avoidable_misses: misses - opt,
            best_policies: best.map(|row| row.policy).collect(),
            saved_misses: misses - fewest,
            lru_to_match_opt: to_match(&self.lru, opt),
            opt_to_match_baseline: to_match(&self.opt, misses),
        }
    }
}
