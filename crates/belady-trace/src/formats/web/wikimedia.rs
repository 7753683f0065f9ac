//! Wikimedia's CDN traces of 2019. The upload and text sets differ by one column before the size.

use crate::detect::{Columns, Head, Options};
use crate::error::Result;
use crate::formats::plan::ParsePlan;
use crate::formats::tables::delimited;
use crate::formats::tables::sniffer::TableSniffer;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "wikimedia",
    description: "Wikimedia's 2019 CDN traces, upload and text",
    binary: false,
    recognise: |head| {
        Fit::Certain.when(TableSniffer::of(head, &Options::default()).has_columns(&["relativeunix", "responsesize"]))
    },
    open,
};

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let size = TableSniffer::of(head, options).width.max(4) - 1;
    let columns =
        Columns { time: Some("1".into()), key: vec!["2".into()], size: Some(size.to_string()), ..Columns::default() };
    delimited::open(head, &Options { columns, ..options.clone() }, |_, _| {}).map(ParsePlan::seconds)
}
