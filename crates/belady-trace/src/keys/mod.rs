//! Turns the keys of events into dense numbers, and keeps the name of each.

mod collector;
mod columns;
mod deletions;
mod hash_table;
mod integers;
mod names;
mod numbering;
mod recent;
mod tally;
mod written;

pub(crate) use self::collector::Collector;
pub(crate) use self::columns::Columns;
pub(crate) use self::deletions::EarlyDeletions;
pub use self::integers::{number_integers, stream_integers, with_request_sizes};
pub use self::names::Names;
pub(crate) use self::names::{database_of, from_windows_1252};
pub(crate) use self::numbering::Numbering;
pub(crate) use self::tally::Tally;
pub(crate) use self::written::{Flush, Written};
