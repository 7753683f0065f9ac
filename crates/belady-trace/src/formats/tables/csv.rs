//! Any delimited table, with its columns found by name or by their values, or given by the user.

use super::delimited;
use super::roles::values_show_a_key;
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

/// Without a header, a wider row is a list rather than a record.
const MAX_NAMELESS_COLUMNS: usize = 100;

fn recognise(head: &Head) -> Fit {
    match TableSniffer::of(head, &Options::default()) {
        table if table.header().is_some() => Fit::Named,
        table if table.width == 1 => Fit::No,
        table
            if table.width <= MAX_NAMELESS_COLUMNS && table.is_even() && values_show_a_key(&table.candidates(head)) =>
        {
            Fit::Inferred
        }
        _ => Fit::Possible,
    }
}
