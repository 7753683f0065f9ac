//! Sizes of a prefix cache, in blocks, tokens or bytes.

use std::str::FromStr;

use serde::Serialize;

use crate::error::invalid;
use crate::{Capacity, Error, Result, Size, Unit};

/// What the size of a prefix cache counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SizeUnit {
    /// Full blocks.
    Blocks,
    /// Tokens, of which only whole blocks are used.
    Tokens,
    /// Bytes, of which only whole blocks are used.
    Bytes,
}

/// A size as written: `1000` blocks, `2Mtok` tokens, `40GiB`, or `5%` of the different blocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CacheSize {
    amount: Size,
    is_in_tokens: bool,
}

impl CacheSize {
    /// Whether it was written in tokens.
    pub fn is_in_tokens(&self) -> bool {
        self.is_in_tokens
    }
}

impl From<Size> for CacheSize {
    /// Objects are blocks.
    fn from(amount: Size) -> Self {
        Self { amount, is_in_tokens: false }
    }
}

impl FromStr for CacheSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let without = |names: [&str; 2]| names.into_iter().find_map(|name| lower.strip_suffix(name));
        let (tokens, blocks) = (without(["tokens", "tok"]), without(["blocks", "block"]));
        let count = tokens.or(blocks);
        match count.unwrap_or(&lower).parse::<Size>() {
            Ok(amount) if count.is_none() || amount.unit() == Some(Unit::Objects) => {
                Ok(Self { amount, is_in_tokens: tokens.is_some() })
            }
            _ => Err(invalid!(
                "{text:?} is no size for a prefix cache; write blocks (1000, 10k), tokens (2Mtok), bytes (40GiB) \
                 or a share (5%), above 0"
            )),
        }
    }
}

/// A definite size, and what it comes to in each unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Room {
    /// The whole blocks that fit.
    #[serde(rename = "size_blocks")]
    pub blocks: u64,
    /// The tokens in those blocks.
    #[serde(rename = "size_tokens")]
    pub tokens: u64,
    /// Their bytes, if the bytes of a token are known.
    #[serde(rename = "size_bytes")]
    pub bytes: Option<u64>,
    /// The size as it was asked for.
    pub size: u64,
    /// What that counts.
    pub unit: SizeUnit,
}

/// Converts between the units.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Scale {
    pub block_tokens: u64,
    pub bytes_per_token: Option<u64>,
    pub distinct: u64,
}

impl Scale {
    pub fn blocks(&self, blocks: u64) -> Room {
        let tokens = blocks.saturating_mul(self.block_tokens);
        let bytes = self.bytes_per_token.map(|bytes| tokens.saturating_mul(bytes));
        Room { blocks, tokens, bytes, size: blocks, unit: SizeUnit::Blocks }
    }

    pub fn resolve(&self, written: CacheSize) -> Result<Room> {
        let Capacity { size, unit } = written.amount.resolve(Capacity::objects(self.distinct));
        let one = self.blocks(1);
        let (unit, name, per_block) = match (unit, one.bytes) {
            (Unit::Bytes, Some(bytes)) => (SizeUnit::Bytes, "bytes", bytes),
            (Unit::Bytes, None) => {
                return Err(invalid!(
                    "a size in bytes needs the bytes that a token takes; give the model's config.json as `model`, \
                     or the figure as `bytes_per_token`"
                ));
            }
            _ if written.is_in_tokens => (SizeUnit::Tokens, "tokens", one.tokens),
            _ => (SizeUnit::Blocks, "blocks", 1),
        };
        if size < per_block {
            return Err(invalid!("a cache of {size} {name} holds nothing; give a size of at least {per_block} {name}"));
        }
        Ok(Room { size, unit, ..self.blocks(size / per_block) })
    }

    /// Up to five evenly spread sizes that cover this range of blocks. They are powers of two, in bytes if known.
    pub fn spread_over(&self, least: u64, most: u64) -> Vec<CacheSize> {
        let unit = if self.bytes_per_token.is_some() { Unit::Bytes } else { Unit::Objects };
        let [one, least, most] =
            [1, least, most].map(|blocks| self.blocks(blocks.max(1))).map(|room| room.bytes.unwrap_or(room.blocks));
        let largest = most.checked_next_power_of_two().unwrap_or(most);
        let halvings_a_step = (largest.ilog2() - least.ilog2()).div_ceil(4).max(1);
        let sizes = (0..5).filter_map(|step| largest.checked_shr(step * halvings_a_step)).filter(|&size| size >= one);
        sizes.map(|size| Size::from(Capacity::new(size, unit)).into()).collect()
    }
}
