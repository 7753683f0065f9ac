//! The rules that decide, record by record, what is a request and what else is kept.

use super::options::{Accesses, EventOptions, Ops, Sizes};
use super::time::{TimeParser, Times};

/// The user's settings, together with the defaults of one input's format.
#[derive(Clone)]
pub(crate) struct RecordRules {
    pub ops: Option<Ops>,
    pub accesses: Option<Accesses>,
    pub block_size: Option<u64>,
    pub sizes: Sizes,
    /// Whether times are wanted, in either form.
    pub times: bool,
    pub time_parser: TimeParser,
    /// Whether stores, deletes and lifetimes are kept.
    pub operations: bool,
    /// Whether the size logged with a store is its object's. In a web log it is the reply's.
    pub stores_give_sizes: bool,
    pub skip_bad: bool,
    pub hasher: foldhash::fast::RandomState,
}

impl RecordRules {
    pub fn new(options: &EventOptions, hasher: foldhash::fast::RandomState) -> Self {
        let EventOptions { ops, accesses, block_size, operations, skip_bad, .. } = *options;
        let time_parser = TimeParser { wanted: options.times_needed(), unit: options.time_unit };
        Self {
            ops,
            accesses,
            block_size,
            sizes: options.sizes_needed(),
            times: time_parser.wanted != Times::Ignored,
            time_parser,
            operations,
            stores_give_sizes: true,
            skip_bad,
            hasher,
        }
    }

    /// Whether every request needs an exact time.
    #[inline(always)]
    pub fn has_clock(&self) -> bool {
        self.time_parser.wanted == Times::Clock
    }

    /// Whether whole chunks may be parsed at once. Times as logged are rarely wanted, and take the plain path.
    pub fn allows_shortcuts(&self) -> bool {
        self.time_parser.wanted != Times::AsLogged
    }

    /// Whether a read of a numbered key may go straight into [`Batch::numbers`](super::Batch::numbers).
    pub fn takes_reads_as_they_are(&self) -> bool {
        self.block_size.is_none() && self.accesses != Some(Accesses::Instructions)
    }
}
