//! Turns the keys of events into dense numbers, and keeps the name of each.

mod collector;
mod hash_table;
mod names;
mod numbering;

pub(crate) use self::collector::{Collector, Sink};
pub use self::names::Names;
pub(crate) use self::names::from_windows_1252;
pub(crate) use self::numbering::Numbering;
pub use self::numbering::{number_integers, stream_integers, with_request_sizes};
