//! How many tokens an id stands for, and how many make a block of the cache.

use super::{BlockTokensSource, PromptOptions};
use crate::error::{ReadError, Result};

/// vLLM's default, for lists of tokens.
const USUAL_BLOCK_TOKENS: u64 = 16;

/// What the first lines say about the size of a block.
#[derive(Debug, Default)]
pub(super) struct Evidence {
    /// The value of a field such as `block_size`.
    pub stated: Option<u64>,
    /// That of the published traces in this format.
    pub usual: Option<u64>,
    /// Each prompt's tokens and its number of ids, where both are known.
    pub lengths: Vec<(u64, u64)>,
    /// Whether the list's name says that it holds tokens, or that it holds blocks.
    pub holds_tokens: Option<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Blocks {
    /// The tokens that one id of the trace stands for.
    pub id_tokens: u64,
    /// The tokens in a block of the cache: a multiple of those.
    pub tokens: u64,
    pub source: BlockTokensSource,
    /// Whether the ids are tokens.
    pub counts_tokens: bool,
}

/// Whether a prompt of `tokens` has `ids` ids, with or without one for a last block that is not full.
pub(super) fn fits(tokens: u64, ids: u64, id_tokens: u64) -> bool {
    ids == tokens / id_tokens || ids == tokens.div_ceil(id_tokens)
}

impl Blocks {
    pub fn of_tokens(options: PromptOptions) -> Self {
        match options.block_tokens {
            Some(tokens) => Self::cut_from_tokens(tokens, BlockTokensSource::Given),
            None => Self::cut_from_tokens(USUAL_BLOCK_TOKENS, BlockTokensSource::Usual),
        }
    }

    fn cut_from_tokens(tokens: u64, source: BlockTokensSource) -> Self {
        Self { id_tokens: 1, tokens, source, counts_tokens: true }
    }

    /// Blocks whose size only the options can tell.
    pub fn unstated(options: PromptOptions) -> Self {
        match options.block_tokens {
            Some(tokens) => Self::each_id(tokens, BlockTokensSource::Given),
            None => Self::each_id(1, BlockTokensSource::Unknown),
        }
    }

    fn each_id(tokens: u64, source: BlockTokensSource) -> Self {
        Self { id_tokens: tokens, tokens, source, counts_tokens: false }
    }

    pub fn settle(evidence: &Evidence, options: PromptOptions) -> Result<Self> {
        let counts_tokens = evidence.holds_tokens.unwrap_or_else(|| evidence.mostly_fits(1));
        if options.token_ids || counts_tokens {
            return Ok(match (options.block_tokens, evidence.stated) {
                (None, Some(tokens)) => Self::cut_from_tokens(tokens, BlockTokensSource::Stated),
                _ => Self::of_tokens(options),
            });
        }
        let own = match (evidence.stated, options.block_tokens) {
            (Some(stated), _) => Self::each_id(stated, BlockTokensSource::Stated),
            (None, _) if evidence.lengths.is_empty() => return Ok(Self::unstated(options)),
            (None, Some(given)) if evidence.mostly_fits(given) => return Ok(Self::unstated(options)),
            (None, Some(_)) => evidence.infer().unwrap_or(Self::unstated(options)),
            (None, None) => evidence.infer()?,
        };
        match options.block_tokens {
            None => Ok(own),
            Some(tokens) if tokens.is_multiple_of(own.id_tokens) => {
                Ok(Self { tokens, source: BlockTokensSource::Given, ..own })
            }
            Some(tokens) => Err(ReadError::invalid(format!(
                "each id stands for {} tokens, which cannot be cut into blocks of {tokens}; \
                 drop `block_tokens`, or give a multiple",
                own.id_tokens
            ))),
        }
    }

    /// Refuses a further input whose ids stand for something else.
    pub fn confirmed_by(self, evidence: &Evidence) -> Result<Self> {
        let is_other_kind = evidence.holds_tokens == Some(true) && !self.counts_tokens;
        if is_other_kind || !self.counts_tokens && evidence.stated.is_some_and(|stated| stated != self.id_tokens) {
            return Err(ReadError::ambiguous(format!(
                "its ids are not blocks of {} tokens, as those of an earlier input are; one cache has one block size",
                self.id_tokens
            )));
        }
        Ok(self)
    }

    pub fn ids_in_block(&self) -> usize {
        (self.tokens / self.id_tokens).try_into().unwrap_or(usize::MAX)
    }

    pub fn warning(&self) -> Option<String> {
        if self.source == BlockTokensSource::Unknown {
            return Some("the size of a block is not known, so each counts as 1 token; give `block_tokens`".into());
        }
        (!self.counts_tokens && self.id_tokens < self.tokens).then(|| {
            let (own, joined) = (self.id_tokens, self.ids_in_block());
            format!("the trace's blocks have {own} tokens, so `block_tokens` joins every {joined} of them into one")
        })
    }
}

impl Evidence {
    fn fitting(&self, id_tokens: u64) -> usize {
        self.lengths.iter().filter(|&&(tokens, ids)| fits(tokens, ids, id_tokens)).count()
    }

    /// A few odd lines must not hide the size. They are counted and reported later.
    fn mostly_fits(&self, id_tokens: u64) -> bool {
        !self.lengths.is_empty() && self.fitting(id_tokens) * 10 >= self.lengths.len() * 9
    }

    /// The size that fits the most prompts. Of several, the usual one, or else the only power of two.
    fn infer(&self) -> Result<Blocks> {
        let mut candidates: Vec<u64> = (0..=20).map(|power| 1 << power).collect();
        if let Some(&(tokens, ids)) = self.lengths.iter().max_by_key(|(_, ids)| ids) {
            // The longest prompt leaves the fewest sizes open.
            let least = tokens / (ids + 1) + 1;
            candidates.extend((least..u64::MAX).take(1000).take_while(|&size| fits(tokens, ids, size)));
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|&size| self.mostly_fits(size));
        let most = candidates.iter().map(|&size| self.fitting(size)).max();
        candidates.retain(|&size| Some(self.fitting(size)) == most);

        let powers: Vec<u64> = candidates.iter().copied().filter(|size| size.is_power_of_two()).collect();
        let usual = self.usual.filter(|usual| candidates.contains(usual));
        match (&candidates[..], &powers[..], usual) {
            (&[only], ..) | (_, &[only], _) => Ok(Blocks::each_id(only, BlockTokensSource::Inferred)),
            (.., Some(usual)) => Ok(Blocks::each_id(usual, BlockTokensSource::Usual)),
            ([], ..) => Err(ReadError::ambiguous(
                "no size of block fits the prompts' lengths and their numbers of ids; give `block_tokens`",
            )),
            ([least, .., most], ..) => Err(ReadError::ambiguous(format!(
                "the prompts' lengths fit blocks of {least} tokens as well as of {most}; give `block_tokens`"
            ))),
        }
    }
}
