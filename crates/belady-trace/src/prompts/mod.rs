//! Reads the prompts that a language model served, for a [prefix cache](belady::prefix).
//!
//! A prompt is a line of JSON with a list of ids. It never becomes a request for each block: chunks of lines are parsed
//! in parallel, and each list goes straight into the tree of prompts.

mod blocks;
mod fields;
mod ids;
mod layout;
mod load;
mod record;

use belady::prefix::{Prompts, PromptsBuilder};
use serde::Serialize;

use self::blocks::Blocks;
use crate::error::{ReadError, Result};
use crate::formats::llm::DIALECTS;
use crate::reader::Reading;

/// What a trace of prompts may not say for itself.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[must_use]
pub struct PromptOptions {
    block_tokens: Option<u64>,
    token_ids: bool,
}

impl PromptOptions {
    /// The tokens in a block of the cache. If the trace's own blocks are smaller, they are joined.
    pub fn block_tokens(self, tokens: u64) -> Self {
        Self { block_tokens: Some(tokens), ..self }
    }

    /// Says that the lists hold tokens, not blocks, whatever their name.
    pub fn token_ids(self, token_ids: bool) -> Self {
        Self { token_ids, ..self }
    }

    fn check(&self) -> Result<()> {
        match self.block_tokens {
            Some(0) => Err(ReadError::invalid("`block_tokens` is 0; a block has at least 1 token")),
            _ => Ok(()),
        }
    }
}

/// How the tokens in a block came to be known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BlockTokensSource {
    /// From the options.
    Given,
    /// From a field of the trace.
    Stated,
    /// From the prompts' lengths and their numbers of ids.
    Inferred,
    /// The usual one for this kind of trace.
    Usual,
    /// Nothing tells, so each block counts as one token.
    Unknown,
}

impl Reading {
    /// Whether the format is one of prompts, which [`Reader::load_prompts`](crate::Reader::load_prompts) reads as such.
    pub fn holds_prompts(&self) -> bool {
        DIALECTS.iter().any(|dialect| dialect.name == self.format)
    }
}

/// Prompts, and how they were read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LoadedPrompts {
    /// The prompts.
    pub prompts: Prompts,
    /// What was understood. Its requests and distinct keys are full blocks.
    pub reading: Reading,
    /// Where the size of a block comes from.
    pub block_tokens_source: BlockTokensSource,
}

impl LoadedPrompts {
    /// Takes prompts that are already in memory, each as the ids of its full blocks or of its tokens.
    pub fn from_lists(lists: impl IntoIterator<Item = impl AsRef<[u64]>>, options: PromptOptions) -> Result<Self> {
        options.check()?;
        let blocks = if options.token_ids { Blocks::of_tokens(options) } else { Blocks::unstated(options) };
        let mut builder = PromptsBuilder::new(blocks.tokens)?;
        let (mut ids, mut scratch) = (Vec::new(), Vec::new());
        for list in lists {
            list.as_ref().clone_into(&mut ids);
            let tokens = (ids.len() as u64).saturating_mul(blocks.id_tokens);
            ids::join_into_blocks(&mut ids, 0, blocks.ids_in_block(), &mut scratch);
            builder.push(&ids, tokens % blocks.tokens, None)?;
        }
        let reading = Reading { format: "lists".into(), files: vec!["prompts in memory".into()], ..Reading::default() };
        Self::new(builder, reading, &blocks)
    }

    fn new(builder: PromptsBuilder, mut reading: Reading, blocks: &Blocks) -> Result<Self> {
        let prompts = builder.finish()?;
        if prompts.is_empty() {
            return Err(ReadError::malformed("has no prompts").in_file(&reading.files.join(", ")));
        }
        (reading.requests, reading.distinct) = (prompts.requests(), prompts.distinct());
        reading.warnings.extend(blocks.warning());
        Ok(Self { prompts, reading, block_tokens_source: blocks.source })
    }
}
