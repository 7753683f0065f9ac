//! How a parser gives a record's keys, and what becomes of each kind of operation.

use std::hash::BuildHasher;

use super::batch::{Action, Batch, Parsed};
use super::op::{Op, Reason};
use super::options::{Accesses, Ops, Sizes};
use crate::MAX_EXPANSION;
use crate::text::escape::quote;
use crate::text::{address, canonical, decimal};

impl Batch {
    /// An operation on a numbered object, or with a block size, on the block at that address.
    #[inline(always)]
    pub fn number(&mut self, op: Op, number: u64, size: u64) {
        if let Some(action) = self.action(op, size, 1) {
            let (word, size) = self.rules.block_size.map_or((number, size), |block| (number / block, block));
            self.push_key(op, action, word, b"", size, 1);
        }
    }

    /// A read of a key that may be negative.
    #[inline]
    pub fn signed_number(&mut self, number: i64) -> Parsed {
        match u64::try_from(number) {
            Ok(number) => self.number(Op::Read, number, 0),
            Err(_) => self.key(Op::Read, itoa::Buffer::new().format(number).as_bytes(), 0)?,
        }
        Ok(())
    }

    /// An operation on a key given as text.
    #[inline(always)]
    pub fn key(&mut self, op: Op, key: &[u8], size: u64) -> Parsed {
        self.repeated_key(op, key, size, 1)
    }

    /// The same operation `count` times in a row, on a key given as text.
    #[inline(always)]
    pub fn repeated_key(&mut self, op: Op, key: &[u8], size: u64, count: u64) -> Parsed {
        let count = check_expansion(count)?;
        let Some(action) = self.action(op, size, count) else { return Ok(()) };
        if key.is_empty() {
            return self.empty_key(action, count);
        }
        let (word, text, size) = self.identify(key, size)?;
        self.push_key(op, action, word, text, size, count);
        Ok(())
    }

    /// A store that is only looked at for its size cannot fail the job.
    #[cold]
    fn empty_key(&mut self, action: Action, count: u32) -> Parsed {
        if matches!(action, Action::Store(_)) && !self.rules.operations {
            self.push(Action::Skip(Reason::Write), 0, b"", 0, count);
            return Ok(());
        }
        Err("the key is empty".into())
    }

    /// A store or change of deadline that comes with a read, as in Redis's `GETSET`. It is never a request.
    pub fn side_effect(&mut self, op: Op, key: &[u8], size: u64) -> Parsed {
        if self.keeps_store(size) {
            let (word, text, size) = self.identify(key, size)?;
            self.push(self.store_action(op), word, text, size, 0);
        }
        Ok(())
    }

    /// An operation on the blocks that bytes `offset..offset + len` of a volume touch.
    pub fn bytes(&mut self, op: Op, volume: &[u8], offset: u64, len: u64) -> Parsed {
        let block = self.rules.block_size.unwrap_or(1);
        if len == 0 {
            return self.blocks(op, volume, 0, 0, block);
        }
        let last = offset.checked_add(len - 1).ok_or("the range ends past 2^64")?;
        self.blocks(op, volume, offset / block, last / block - offset / block + 1, block)
    }

    /// An operation on `count` consecutive blocks of `size` bytes each.
    pub fn blocks(&mut self, op: Op, volume: &[u8], first: u64, count: u64, size: u64) -> Parsed {
        // Every block has the same size, so no store is needed to learn it.
        let Some(action) = self.action(op, 0, 1) else { return Ok(()) };
        let is_request = action == Action::Request;
        if !is_request && !matches!(action, Action::Store(_)) {
            self.skip(Reason::OtherOperation);
        } else if count == 0 {
            self.skip(Reason::ZeroLength);
        } else if count == 1 && volume.is_empty() {
            self.push_key(op, action, first, b"", size, 1);
        } else {
            first.checked_add(count - 1).ok_or("the range ends past 2^64")?;
            let action = if is_request { Action::Blocks } else { Action::StoreBlocks };
            self.push(action, first, volume, size, check_expansion(count)?);
        }
        Ok(())
    }

    /// Deletes every key that starts with `prefix` and a colon; with no prefix, all keys.
    pub fn flush(&mut self, prefix: &[u8]) {
        self.push(Action::Flush, 0, prefix, 0, 1);
    }

    /// What to do for `op`; if it is left out, that is recorded here.
    #[inline(always)]
    fn action(&mut self, op: Op, size: u64, count: u32) -> Option<Action> {
        let reason = match (op, self.rules.ops, self.rules.accesses) {
            (Op::Other, ..) => Reason::OtherOperation,
            (Op::Unknown, ..) => Reason::UnknownOperation,
            (Op::Delete, ..) => return Some(Action::Delete),
            (Op::Fetch, _, Some(Accesses::Data)) => Reason::InstructionFetch,
            (Op::Fetch, ..) => return Some(Action::Request),
            (_, _, Some(Accesses::Instructions)) => Reason::DataAccess,
            (Op::Read, ..) | (_, Some(Ops::All), _) => return Some(Action::Request),
            (Op::Write, None, _) if !self.rules.operations => return Some(Action::Request),
            _ if self.keeps_store(size) => return Some(self.store_action(op)),
            _ => Reason::Write,
        };
        self.push(Action::Skip(reason), 0, b"", 0, count);
        None
    }

    #[inline(always)]
    fn keeps_store(&self, size: u64) -> bool {
        let rules = &self.rules;
        rules.operations
            || size > 0 && rules.sizes != Sizes::Ignored && rules.stores_give_sizes && rules.block_size.is_none()
    }

    fn store_action(&self, op: Op) -> Action {
        if op == Op::Expire { Action::Expire(self.condition) } else { Action::Store(self.condition) }
    }

    /// The word that stands for a key, its text unless it is a number, and its size.
    #[inline(always)]
    fn identify<'a>(&self, key: &'a [u8], size: u64) -> Parsed<(u64, &'a [u8], u64)> {
        Ok(match (self.rules.block_size, canonical(key)) {
            (Some(block), _) => (parse_address(key)? / block, b"", block),
            (None, Some(number)) => (number, b"", size),
            (None, None) => (self.rules.hasher.hash_one(key), key, size),
        })
    }

    #[inline(always)]
    fn push_key(&mut self, op: Op, action: Action, word: u64, text: &[u8], size: u64, count: u32) {
        self.push(action, word, text, size, count);
        // A store that counts as a request still sets the key's deadline.
        if matches!(op, Op::Store | Op::Expire) && action == Action::Request && self.rules.operations {
            self.push(self.store_action(op), word, text, size, 0);
        }
    }
}

#[inline(always)]
fn check_expansion(count: u64) -> Parsed<u32> {
    match count {
        0 => Err("the repeat count is 0".into()),
        1..=MAX_EXPANSION => Ok(count as u32),
        _ => Err(format!("the record stands for {count} requests, and the limit is {MAX_EXPANSION}")),
    }
}

pub(crate) fn parse_address(key: &[u8]) -> Parsed<u64> {
    address(key).ok_or_else(|| format!("`block_size` needs an address, in decimal or after 0x, not {}", quote(key)))
}

/// A field that must be a whole number.
#[inline]
pub(crate) fn whole_number(field: &[u8], what: &str) -> Parsed<u64> {
    decimal(field).ok_or_else(|| format!("the {what} {} is not a whole number below 2^64", quote(field)))
}

/// The byte offset of a 512-byte sector.
pub(crate) fn sector_offset(sector: u64) -> Parsed<u64> {
    sector.checked_mul(512).ok_or_else(|| format!("sector {sector} lies past 2^64 bytes"))
}
