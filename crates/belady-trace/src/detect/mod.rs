//! Decides which format an input has and which field has which role, and says when that is in doubt.

mod choose;
mod doubts;
mod head;
mod libcachesim;
mod open;
mod options;
mod settings;
mod wrappers;

pub(crate) use self::doubts::{Outcome, addresses_share_lines, doubts};
pub(crate) use self::head::{Head, Line, SAMPLE_RECORDS, at_least_half, commonest};
pub(crate) use self::open::{Opened, check_options, open};
pub(crate) use self::options::Options;
pub(crate) use self::wrappers::split_prefix;
