//! General carriers: a key a line, delimited tables and JSON.

mod csv;
pub(crate) mod delimited;
pub(crate) mod fixed_columns;
mod jsonl;
pub(crate) mod keys;
pub(crate) mod roles;
pub(crate) mod sniffer;
pub(crate) mod vocabulary;

use crate::detect::Head;
use crate::formats::{Fit, FormatInfo};

pub(super) const FORMATS: &[FormatInfo] = &[keys::INFO, csv::INFO, jsonl::INFO];

/// The format of an input whose columns the user has named.
pub(crate) fn with_columns(head: &Head) -> &'static FormatInfo {
    if (jsonl::INFO.recognise)(head) > Fit::No { &jsonl::INFO } else { &csv::INFO }
}
