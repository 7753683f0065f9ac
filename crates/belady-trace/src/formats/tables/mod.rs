//! General carriers: a key a line, and everything that has columns.
//!
//! Each carrier only splits its records into fields. What the fields mean is settled in one place, [`roles`].

pub(crate) mod candidates;
mod csv;
pub(crate) mod delimited;
pub(crate) mod fixed_columns;
pub(crate) mod json;
pub(crate) mod keys;
pub(crate) mod logfmt;
pub(crate) mod operations;
pub(crate) mod parquet;
pub(crate) mod pattern;
pub(crate) mod picked;
pub(crate) mod roles;
mod shell;
pub(crate) mod sniffer;
pub(crate) mod vocabulary;
mod w3c;

use self::sniffer::TableSniffer;
use crate::detect::{Head, Options};
use crate::formats::{Fit, FormatInfo};

pub(super) const FORMATS: &[FormatInfo] =
    &[keys::INFO, csv::INFO, json::INFO, logfmt::INFO, w3c::INFO, shell::INFO, parquet::INFO, pattern::INFO];

/// The carrier of an input whose columns or delimiter the user has named.
pub(crate) fn with_columns(head: &Head, options: &Options) -> &'static FormatInfo {
    let fits = |format: &&FormatInfo| (format.recognise)(head) > Fit::No;
    if let Some(format) = [&json::INFO, &w3c::INFO].into_iter().find(fits) {
        return format;
    }
    let names_pairs = || options.columns.all().all(|name| name.parse::<usize>().is_err());
    match options.delimiter {
        None if fits(&&shell::INFO) => &shell::INFO,
        None if fits(&&logfmt::INFO) && names_pairs() && TableSniffer::of(head, options).header().is_none() => {
            &logfmt::INFO
        }
        _ => &csv::INFO,
    }
}
