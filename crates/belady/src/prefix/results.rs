//! What an analysis found. Field names are those of the JSON output.

use serde::Serialize;

use super::size::{Room, Scale};
use crate::compare::Advice;

/// The results of [`Analyse::run`](super::Analyse::run).
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The trace's own counts.
    pub trace: Counts,
    /// Whether OPT may decline to keep the running prompt.
    pub bypass: bool,
    /// The blocks replayed but not counted.
    pub warmup: u64,
    /// How long an unused block lives, if not for ever.
    pub idle_seconds: Option<f64>,
    /// The bytes that a token takes, if known.
    pub bytes_per_token: Option<u64>,
    /// What an endless cache does.
    pub ceiling: Outcome,
    /// The sizes that reach 90% and 99% of the ceiling, then the hit rate asked for, if any.
    pub targets: Vec<Target>,
    /// For each size, smallest first: OPT, then the policies in the order given.
    pub results: Vec<Row>,
    /// For each size, unless OPT was asked for alone.
    pub summary: Vec<Summary>,
    #[serde(skip)]
    pub(super) opt: MissesBySize,
    #[serde(skip)]
    pub(super) lru: MissesBySize,
    #[serde(skip)]
    pub(super) scale: Scale,
}

impl Analysis {
    /// OPT's misses in a cache of any number of blocks.
    pub fn opt_misses(&self, blocks: u64) -> u64 {
        self.opt.at(blocks)
    }

    /// LRU's misses in a cache of any number of blocks.
    pub fn lru_misses(&self, blocks: u64) -> u64 {
        self.lru.at(blocks)
    }

    /// The fewest blocks with which both reach the ceiling.
    pub fn full_size(&self) -> u64 {
        (self.opt.0.len().max(self.lru.0.len()) as u64 - 1).max(1)
    }

    /// A number of blocks in every unit.
    pub fn room(&self, blocks: u64) -> Room {
        self.scale.blocks(blocks)
    }
}

/// The misses at each size from 0, until they stop falling.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct MissesBySize(pub Vec<u64>);

impl MissesBySize {
    fn at(&self, blocks: u64) -> u64 {
        self.0[blocks.min(self.0.len() as u64 - 1) as usize]
    }

    /// The smallest size whose misses are few enough.
    pub fn first_size(&self, is_enough: impl Fn(u64) -> bool) -> Option<u64> {
        let size = self.0.partition_point(|&misses| !is_enough(misses));
        (size < self.0.len()).then_some(size.max(1) as u64)
    }
}

/// What no policy changes. A request is one full block of one prompt.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// All requests, the warm-up included.
    pub requests: u64,
    /// The different blocks.
    pub distinct: u64,
    /// The requests after the warm-up; miss ratios are shares of these.
    pub counted_requests: u64,
    /// The counted requests for a block never seen before.
    pub cold_misses: u64,
    /// The counted requests for a block that had been idle too long.
    pub expired_misses: u64,
    /// All prompts, the warm-up included.
    pub prompts: u64,
    /// The prompts after the warm-up.
    pub counted_prompts: u64,
    /// Their tokens, those outside full blocks included; hit rates are shares of these.
    pub prompt_tokens: u64,
    /// The tokens in a block.
    pub block_tokens: u64,
    /// The full blocks of the longest prompt.
    pub longest_prompt_blocks: u64,
}

impl Counts {
    /// The tokens found by a cache that misses this many blocks.
    pub fn hit_tokens(&self, misses: u64) -> u64 {
        self.counted_requests.saturating_sub(misses) * self.block_tokens
    }

    /// Those tokens as a share of all prompt tokens.
    pub fn hit_rate(&self, misses: u64) -> f64 {
        self.hit_tokens(misses) as f64 / self.prompt_tokens as f64
    }
}

/// How one cache served the counted prompts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The full blocks not found.
    pub misses: u64,
    /// Misses as a share of the counted requests.
    pub miss_ratio: f64,
    /// The tokens found.
    pub hit_tokens: u64,
    /// Hit tokens over prompt tokens.
    pub hit_rate: f64,
    /// Half of the prompts had at most this many tokens left to compute.
    pub uncached_tokens_median: u64,
    /// 99% of the prompts had at most this many.
    pub uncached_tokens_p99: u64,
}

/// One policy at one size.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The policy's name.
    pub policy: &'static str,
    /// The cache.
    #[serde(flatten)]
    pub room: Room,
    /// How it did.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// Misses over OPT's. `None` if only OPT has none.
    pub ratio_to_opt: Option<f64>,
    /// The share of the gap from LRU to OPT that is closed; negative if worse than LRU. `None` if there is no gap.
    pub gap_closed: Option<f64>,
    /// Whether the optimum that this row is rated against may decline to keep the running prompt.
    pub bypass: bool,
    /// Whether the policy looks at the future.
    pub offline: bool,
}

/// The smallest caches that reach a hit rate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Target {
    /// The hit rate.
    pub hit_rate: f64,
    /// The share of the ceiling that defines it; `None` for the hit rate asked for.
    pub share_of_ceiling: Option<f64>,
    /// False if it lies above the ceiling.
    pub reachable: bool,
    /// OPT's smallest cache.
    pub opt: Option<Room>,
    /// LRU's smallest cache.
    pub lru: Option<Room>,
}

/// The baseline policy at one size. Its misses are the sum of the cold, expired, capacity and avoidable ones.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The cache.
    #[serde(flatten)]
    pub room: Room,
    /// The answer in a word.
    pub advice: Advice,
    /// The policy in use.
    pub baseline: &'static str,
    /// Its misses.
    pub misses: u64,
    /// Blocks never seen before.
    pub cold_misses: u64,
    /// Blocks that had been idle too long.
    pub expired_misses: u64,
    /// Further misses that even OPT has at this size.
    pub capacity_misses: u64,
    /// Those that OPT does not have.
    pub avoidable_misses: u64,
    /// The online policies with the fewest misses: several if they tie.
    pub best_policies: Vec<&'static str>,
    /// The misses that they save against the baseline.
    pub saved_misses: u64,
    /// The smallest LRU cache that misses no more than OPT does here.
    pub lru_to_match_opt: Room,
    /// The smallest OPT cache that misses no more than the baseline does here.
    pub opt_to_match_baseline: Room,
}
