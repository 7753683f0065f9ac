//! Wikimedia's CDN traces of 2019. The upload and text sets differ by one column before the size.

use crate::detect::{Head, Options};
use crate::error::Result;
use crate::formats::plan::ParsePlan;
use crate::formats::tables::delimited;
use crate::formats::tables::sniffer::TableSniffer;
use crate::formats::tables::vocabulary::normalise;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "wikimedia",
    description: "Wikimedia's 2019 CDN traces, upload and text",
    binary: false,
    recognise: |head| {
        let has_columns = || TableSniffer::of(head, &Options::default()).has_columns(&["relativeunix", "responsesize"]);
        Fit::Certain.when(head.mentions("relative") && has_columns())
    },
    open,
};

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let table = TableSniffer::of(head, options);
    let names = table.header().map_or(&[][..], |(_, names)| names);
    // A column is found by name if it has one, since a data frame may have added or moved some.
    let column = |start: &str, usual: usize| {
        names.iter().position(|name| normalise(name).starts_with(start)).map_or(usual, |at| at + 1).to_string()
    };
    let mut options = options.clone();
    options.columns.key = vec![column("hashed", 2)];
    options.columns.time.get_or_insert(column("relativeunix", 1));
    options.columns.size.get_or_insert(column("responsesize", table.width.max(4) - 1));
    delimited::open(head, &options, |_, _| {}).map(ParsePlan::seconds)
}
