//! Threads prompts into a tree as they arrive.
//!
//! Blocks are numbered in the order in which they first appear. The new blocks of a prompt therefore have consecutive
//! numbers, and form a chain. Following a chain compares two slices; only leaving one needs a hash table.

use std::ops::Range;

use hashbrown::HashMap;

use super::prompts::{NONE, Prompt, Prompts, Run, Segment};
use crate::error::invalid;
use crate::{Error, Result};

/// The most prompts, different blocks or runs. Each is numbered in 32 bits.
const MAX_COUNT: usize = 2_000_000_000;

/// With blocks and prompts no larger than this, no sum of tokens can overflow.
const MAX_TOKENS: u64 = 1 << 32;

/// Collects [`Prompts`] one at a time.
#[derive(Debug, Clone)]
pub struct PromptsBuilder {
    block_tokens: u64,
    /// Each block's id, by its number.
    ids: Vec<u64>,
    /// Each chain's blocks, by the block that it hangs from and its first id.
    chains: HashMap<(u32, u64), Range<u32>>,
    /// Until the end, a prompt's `tip` is its last block, not its last segment.
    prompts: Vec<Prompt>,
    times: Option<Vec<i64>>,
}

impl PromptsBuilder {
    /// Starts a sequence of prompts whose blocks have this many tokens.
    pub fn new(block_tokens: u64) -> Result<Self> {
        if !(1..=MAX_TOKENS).contains(&block_tokens) {
            return Err(invalid!("a block of {block_tokens} tokens is not possible; check `block_tokens`"));
        }
        Ok(Self { block_tokens, ids: Vec::new(), chains: HashMap::new(), prompts: Vec::new(), times: Some(Vec::new()) })
    }

    /// Adds a prompt: the ids of its full blocks, the tokens that follow them, and its time in nanoseconds.
    ///
    /// A time before the latest so far counts as the latest.
    pub fn push(&mut self, ids: &[u64], further_tokens: u64, time: Option<i64>) -> Result<()> {
        let tokens = (ids.len() as u64).saturating_mul(self.block_tokens).saturating_add(further_tokens);
        if tokens > MAX_TOKENS {
            return Err(Error::TooLarge(format!("a prompt has {tokens} tokens, and the limit is {MAX_TOKENS}")));
        }
        check_count(self.prompts.len() + 1, "prompts")?;
        check_count(self.ids.len() + ids.len(), "different blocks")?;
        let tip = self.thread(ids);
        self.prompts.push(Prompt { tokens, blocks: ids.len() as u32, tip, runs: 0..0 });
        match (&mut self.times, time) {
            (Some(times), Some(time)) => times.push(times.last().map_or(time, |&latest| time.max(latest))),
            _ => self.times = None,
        }
        Ok(())
    }

    /// Follows the ids down the tree, adds those that are new, and returns the last block.
    fn thread(&mut self, mut ids: &[u64]) -> u32 {
        let mut tip = NONE;
        while let Some(&first) = ids.first() {
            let chain = self.chains.entry((tip, first)).or_insert_with(|| {
                let start = self.ids.len() as u32;
                self.ids.extend_from_slice(ids);
                start..self.ids.len() as u32
            });
            let shared = shared_len(&self.ids[chain.start as usize..chain.end as usize], ids);
            tip = chain.start + shared as u32 - 1;
            ids = &ids[shared..];
        }
        tip
    }

    /// The prompts so far.
    pub fn finish(self) -> Result<Prompts> {
        let Self { block_tokens, ids, chains, mut prompts, times } = self;
        let distinct = ids.len();
        drop(ids);
        // A segment ends where a prompt does, or where a chain branches off.
        let mut ends = BlockSet::new(distinct);
        let branch_points = chains.keys().map(|&(parent, _)| parent);
        for block in prompts.iter().map(|prompt| prompt.tip).chain(branch_points).filter(|&block| block != NONE) {
            ends.insert(block);
        }
        let mut segments = ends.cut();
        for ((parent, _), chain) in chains {
            segments[ends.segment_of(chain.start) as usize].parent = ends.segment_of(parent);
        }
        for prompt in &mut prompts {
            prompt.tip = ends.segment_of(prompt.tip);
        }
        let mut prompts =
            Prompts { block_tokens, prompts, times, segments, runs: Vec::new(), distinct: distinct as u64 };
        find_runs(&mut prompts)?;
        Ok(prompts)
    }
}

fn check_count(count: usize, what: &str) -> Result<()> {
    if count > MAX_COUNT {
        return Err(Error::TooLarge(format!("a prefix cache takes at most {MAX_COUNT} {what}; use `limit`")));
    }
    Ok(())
}

/// How many leading ids are the same.
fn shared_len(known: &[u64], new: &[u64]) -> usize {
    let len = known.len().min(new.len());
    // Most chains are followed to their end, and comparing them whole is much faster.
    if known[..len] == new[..len] {
        return len;
    }
    known.iter().zip(new).take_while(|(known, new)| known == new).count()
}

fn find_runs(prompts: &mut Prompts) -> Result<()> {
    let mut last_user = vec![NONE; prompts.segments.len()];
    let mut runs: Vec<Run> = Vec::new();
    for prompt in 0..prompts.len() {
        let start = runs.len();
        for segment in prompts.path_up(prompt) {
            let previous = std::mem::replace(&mut last_user[segment], prompt as u32);
            let blocks = prompts.segments[segment].blocks;
            match runs[start..].last_mut() {
                Some(run) if run.previous == previous => run.blocks += blocks,
                _ if previous == NONE => {}
                _ => runs.push(Run { previous, blocks }),
            }
        }
        runs[start..].reverse();
        check_count(runs.len(), "runs of reused blocks")?;
        prompts.prompts[prompt].runs = start as u32..runs.len() as u32;
    }
    prompts.runs = runs;
    Ok(())
}

/// The blocks that end a segment, a bit for each block.
struct BlockSet {
    words: Vec<u64>,
    /// The members in the words before each; filled in by [`cut`](Self::cut).
    before: Vec<u32>,
}

impl BlockSet {
    fn new(blocks: usize) -> Self {
        Self { words: vec![0; blocks.div_ceil(64)], before: Vec::new() }
    }

    fn insert(&mut self, block: u32) {
        self.words[block as usize / 64] |= 1 << (block % 64);
    }

    /// Cuts the blocks after each member. Each segment hangs from the one before, as it does within a chain.
    fn cut(&mut self) -> Vec<Segment> {
        let (mut segments, mut start) = (Vec::new(), 0);
        for (index, mut word) in self.words.iter().copied().enumerate() {
            self.before.push(segments.len() as u32);
            while word != 0 {
                let end = index as u32 * 64 + word.trailing_zeros() + 1;
                segments.push(Segment { parent: (segments.len() as u32).wrapping_sub(1), blocks: end - start });
                start = end;
                word &= word - 1;
            }
        }
        segments
    }

    fn segment_of(&self, block: u32) -> u32 {
        if block == NONE {
            return NONE;
        }
        let word = block as usize / 64;
        self.before[word] + (self.words[word] & ((1 << (block % 64)) - 1)).count_ones()
    }
}
