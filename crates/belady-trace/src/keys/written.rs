//! The keys that stores and deletes name. They are numbered apart from those that are requested, so that
//! requests stay dense in the order of their first use, and are matched with them at the end.

use belady::internal::memory;
use belady::{Action, Key, Operation};

use super::hash_table::Tag;
use super::numbering::{GROUP, Numbering};
use crate::error::Result;
use crate::events::{Batch, SizeChange};

/// Deletes every key of one database, or of all.
pub(crate) struct Flush {
    /// How many requests, and how many operations, came before it.
    pub requests_before: u32,
    pub operations_before: usize,
    pub time: i64,
    /// What stands before the colon in the names of its keys; empty for all keys.
    pub prefix: Vec<u8>,
}

/// A write that waits for its key's number.
pub(super) struct PendingWrite {
    pub tag: Tag,
    pub size: u64,
    /// Where its text is, if it has any.
    pub entry: u32,
}

pub(crate) struct Written {
    pub numbering: Numbering,
    /// With the keys of `numbering`; empty unless operations are kept.
    pub operations: Vec<Operation>,
    pub flushes: Vec<Flush>,
    pending: Vec<PendingWrite>,
}

impl Written {
    pub(super) fn new() -> Self {
        Self { numbering: Numbering::new(), operations: Vec::new(), flushes: Vec::new(), pending: Vec::new() }
    }

    /// Adds an operation on the key that is [queued](Self::queue) next.
    pub(super) fn add_operation(&mut self, after: u32, time: i64, action: Action) -> Result<()> {
        memory::try_reserve(&mut self.operations, 1)?;
        self.operations.push(Operation::new(after, 0, time, action));
        Ok(())
    }

    pub(super) fn queue(&mut self, write: PendingWrite, batch: &Batch, size_rule: Option<SizeChange>) -> Result<()> {
        self.pending.push(write);
        if self.pending.len() == GROUP { self.number_pending(batch, size_rule) } else { Ok(()) }
    }

    pub(super) fn number_pending(&mut self, batch: &Batch, size_rule: Option<SizeChange>) -> Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        self.numbering.make_room(batch.text_len())?;
        let pending = &self.pending;
        let first_waiting = self.operations.len().saturating_sub(pending.len());
        let waiting = &mut self.operations[first_waiting..];
        let size_rule = size_rule.map(|rule| if rule == SizeChange::Max { rule } else { SizeChange::First });
        self.numbering.number_each(
            pending.len(),
            |at| pending[at].tag,
            |at| batch.text_of(&batch.entries[pending[at].entry as usize]),
            |numbering, at, key| {
                if let Some(rule) = size_rule {
                    numbering.weigh(key, pending[at].size, rule);
                }
                if let Some(operation) = waiting.get_mut(at) {
                    operation.key = key;
                }
            },
        );
        self.pending.clear();
        Ok(())
    }

    /// Gives each requested key whose reads told no size the size that it was stored with.
    pub fn lend_sizes(&self, requested: &mut Numbering) {
        if self.numbering.sizes.is_empty() {
            return;
        }
        for key in 0..requested.sizes.len() {
            if requested.sizes[key] != 0 {
                continue;
            }
            if let Some(written) = self.numbering.find_name(&requested.names, key as Key) {
                requested.sizes[key] = self.numbering.sizes[written as usize];
                if self.numbering.resized.contains(&written) {
                    requested.resized.insert(key as Key);
                }
            }
        }
    }
}
