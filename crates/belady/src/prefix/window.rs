//! Which prompts are counted, and which of their runs could hit at all.

use std::ops::Range;
use std::time::Duration;

use super::prompts::{Prompts, Run};
use super::results::{Counts, Outcome};
use crate::Result;
use crate::error::invalid;

/// Prompts under a warm-up and an idle limit.
pub(super) struct Window<'a> {
    pub prompts: &'a Prompts,
    /// The prompts after the warm-up.
    pub counted: Range<usize>,
    /// The prompts' times, and the nanoseconds that an unused block lives.
    expiry: Option<(&'a [i64], u64)>,
}

impl<'a> Window<'a> {
    pub fn new(prompts: &'a Prompts, warmup_prompts: usize, idle: Option<Duration>) -> Result<Self> {
        let expiry = match (idle, &prompts.times) {
            (None, _) => None,
            (Some(idle), Some(times)) => Some((&times[..], idle.as_nanos().try_into().unwrap_or(u64::MAX))),
            (Some(_), None) => {
                return Err(invalid!(
                    "`idle` needs a time for every prompt; name its field with `time_column`, or give a `rate`"
                ));
            }
        };
        Ok(Self { prompts, counted: warmup_prompts..prompts.len(), expiry })
    }

    /// Whether blocks last used by the prompt `previous` have expired when the prompt `now` arrives.
    pub fn has_expired(&self, previous: usize, now: usize) -> bool {
        self.expiry.is_some_and(|(times, idle)| times[now].abs_diff(times[previous]) > idle)
    }

    /// Whether a run of this prompt is counted, and hits in an endless cache.
    pub fn can_hit(&self, prompt: usize, run: &Run) -> bool {
        self.counted.contains(&prompt) && !self.has_expired(run.previous as usize, prompt)
    }

    /// The blocks that each counted prompt finds in an endless cache.
    pub fn endless_hits(&self) -> Vec<u32> {
        let hits = |prompt| {
            let runs = self.prompts.runs_of(prompt).iter();
            runs.filter(|run| self.can_hit(prompt, run)).map(|run| run.blocks).sum()
        };
        self.counted.clone().map(hits).collect()
    }

    pub fn counts(&self) -> Counts {
        let counted = &self.prompts.prompts[self.counted.clone()];
        let counted_requests: u64 = counted.iter().map(|prompt| u64::from(prompt.blocks)).sum();
        let runs = self.counted.clone().flat_map(|prompt| self.prompts.runs_of(prompt));
        let reused: u64 = runs.map(|run| u64::from(run.blocks)).sum();
        let alive: u64 = self.endless_hits().into_iter().map(u64::from).sum();
        Counts {
            requests: self.prompts.requests(),
            distinct: self.prompts.distinct(),
            counted_requests,
            cold_misses: counted_requests - reused,
            expired_misses: reused - alive,
            prompts: self.prompts.len() as u64,
            counted_prompts: counted.len() as u64,
            prompt_tokens: counted.iter().map(|prompt| prompt.tokens).sum(),
            block_tokens: self.prompts.block_tokens,
            longest_prompt_blocks: self.prompts.prompts.iter().map(|prompt| prompt.blocks).max().unwrap_or(0).into(),
        }
    }

    /// Sums up the blocks that each counted prompt found.
    pub fn outcome(&self, counts: &Counts, hits: &[u32]) -> Outcome {
        let counted = &self.prompts.prompts[self.counted.clone()];
        let mut uncached: Vec<u64> = counted
            .iter()
            .zip(hits)
            .map(|(prompt, &hits)| prompt.tokens - u64::from(hits) * counts.block_tokens)
            .collect();
        let misses = counts.counted_requests - hits.iter().copied().map(u64::from).sum::<u64>();
        Outcome {
            misses,
            miss_ratio: misses as f64 / counts.counted_requests as f64,
            hit_tokens: counts.hit_tokens(misses),
            hit_rate: counts.hit_rate(misses),
            uncached_tokens_median: percentile(&mut uncached, 50),
            uncached_tokens_p99: percentile(&mut uncached, 99),
        }
    }
}

/// The least value that `percent` percent of the values do not exceed.
fn percentile(values: &mut [u64], percent: usize) -> u64 {
    let rank = (values.len() * percent).div_ceil(100);
    *values.select_nth_unstable(rank - 1).1
}
