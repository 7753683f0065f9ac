//! Any delimited table, with its columns found by name or given by the user.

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
        sniffer if sniffer.header().is_some() => Fit::Named,
        sniffer => Fit::Possible.when(sniffer.width > 1),
    }
}
