//! Any delimited table, with its columns found by name or by their values, or given by the user.

use super::delimited;
use super::sniffer::TableSniffer;
use crate::detect::{Head, Options};
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "csv",
    description: "A table split by commas, semicolons, tabs, bars or spaces",
    binary: false,
    recognise,
    open: |head, options| delimited::open(head, options, |_, _| {}),
};

fn recognise(head: &Head) -> Fit {
    match TableSniffer::of(head, &Options::default()) {
        table if table.header().is_some() => Fit::Named,
        table if table.width == 1 => Fit::No,
        table if table.shows_a_key(head) => Fit::Inferred,
        _ => Fit::Possible,
    }
}
