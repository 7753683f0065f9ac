//! Decides which format an input has and which field has which role, and says when that is in doubt.

mod choose;
mod doubts;
mod head;
mod libcachesim;
mod open;
mod options;
mod settings;

pub(crate) use self::doubts::{Outcome, doubts};
pub(crate) use self::head::{Head, Line, SAMPLE_RECORDS, at_least_half};
pub(crate) use self::open::{Opened, check_options, open};
pub(crate) use self::options::{Columns, Options};
