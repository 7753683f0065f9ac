//! What every parser produces, whatever the format: requests and other operations on keys, in order.

mod batch;
mod dates;
mod emit;
mod notes;
mod op;
mod options;
mod rules;
mod time;

pub(crate) use self::batch::{Action, Batch, Entry, Parsed};
pub(crate) use self::emit::{parse_address, sector_offset, whole_number};
pub(crate) use self::notes::{Marks, Note};
pub(crate) use self::op::{Op, Reason};
pub use self::options::{Accesses, Ops, SizeChange, Sizes};
pub(crate) use self::options::{EventOptions, choice};
pub(crate) use self::rules::RecordRules;
pub use self::time::TimeUnit;
pub(crate) use self::time::{PLAUSIBLE_DATES, SECOND, Stamp, Times};
