//! Any delimited table, with its columns found by name or given by the user.

use super::support::survey::Survey;
use super::support::table;
use super::{Fit, FormatInfo};
use crate::head::Head;
use crate::options::Options;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "csv",
    description: "A table split by commas, semicolons, tabs, bars or spaces",
    binary: false,
    recognise,
    open: |head, options| table::open(head, options, |_, _| {}),
};

fn recognise(head: &Head) -> Fit {
    match Survey::of(head, &Options::default()) {
        survey if survey.header().is_some() => Fit::Named,
        survey => Fit::Possible.when(survey.width > 1),
    }
}
