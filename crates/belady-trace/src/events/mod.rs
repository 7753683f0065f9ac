//! What every parser produces, whatever the format: requests and other operations on keys, in order.

mod batch;
mod op;
mod options;

pub(crate) use self::batch::{Action, Batch, Entry, Parsed, RecordRules, parse_address, sector_offset, whole_number};
pub(crate) use self::op::{Op, Reason};
pub use self::options::{Accesses, Ops, SizeChange, Sizes};
pub(crate) use self::options::{EventOptions, choice};
