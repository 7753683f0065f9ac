//! Prompts as paths in a tree, so that memory grows with the prompts and not with their lengths.

use std::ops::Range;

use super::PromptsBuilder;
use crate::Result;

/// Stands for the root of the tree, or for no prompt.
pub(super) const NONE: u32 = u32::MAX;

/// A sequence of prompts, each a path of full blocks.
#[derive(Debug, Clone)]
pub struct Prompts {
    pub(super) block_tokens: u64,
    pub(super) prompts: Vec<Prompt>,
    /// Nanoseconds, never falling. Absent unless every prompt has a time.
    pub(super) times: Option<Vec<i64>>,
    pub(super) segments: Vec<Segment>,
    pub(super) runs: Vec<Run>,
    pub(super) distinct: u64,
}

#[derive(Debug, Clone)]
pub(super) struct Prompt {
    /// All its tokens, those after the last full block included.
    pub tokens: u64,
    pub blocks: u32,
    /// The segment that it ends with; [`NONE`] if it has no full block.
    pub tip: u32,
    pub runs: Range<u32>,
}

/// A stretch of the tree in which no prompt branches off or ends, so that its blocks are always used together.
#[derive(Debug, Clone, Copy)]
pub(super) struct Segment {
    pub parent: u32,
    pub blocks: u32,
}

/// Consecutive blocks of a prompt that were all last used by the same earlier prompt.
#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    pub previous: u32,
    pub blocks: u32,
}

impl Prompts {
    /// Takes each prompt as the ids of its full blocks, of `block_tokens` tokens each.
    ///
    /// An id need only tell a block from others that follow the same blocks. For times, or for tokens beyond the last
    /// full block, use a [`PromptsBuilder`].
    pub fn from_blocks(prompts: impl IntoIterator<Item = impl AsRef<[u64]>>, block_tokens: u64) -> Result<Self> {
        let mut builder = PromptsBuilder::new(block_tokens)?;
        for ids in prompts {
            builder.push(ids.as_ref(), 0, None)?;
        }
        builder.finish()
    }

    /// The number of prompts.
    pub fn len(&self) -> usize {
        self.prompts.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.prompts.is_empty()
    }

    /// The tokens in a block.
    pub fn block_tokens(&self) -> u64 {
        self.block_tokens
    }

    /// The full blocks of all prompts, added up.
    pub fn requests(&self) -> u64 {
        self.prompts.iter().map(|prompt| u64::from(prompt.blocks)).sum()
    }

    /// The different blocks.
    pub fn distinct(&self) -> u64 {
        self.distinct
    }

    /// A prompt's runs, from its start. The blocks after the last run are new.
    pub(super) fn runs_of(&self, prompt: usize) -> &[Run] {
        let Range { start, end } = self.prompts[prompt].runs;
        &self.runs[start as usize..end as usize]
    }

    /// A prompt's segments, from its end back to its start.
    pub(super) fn path_up(&self, prompt: usize) -> impl Iterator<Item = usize> {
        let below_root = |segment: u32| (segment != NONE).then_some(segment as usize);
        std::iter::successors(below_root(self.prompts[prompt].tip), move |&at| below_root(self.segments[at].parent))
    }
}
