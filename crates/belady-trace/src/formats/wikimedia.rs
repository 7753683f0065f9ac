//! Wikimedia's CDN traces of 2019. The upload and text sets differ by one column before the size.

use super::support::survey::Survey;
use super::support::table;
use super::{Fit, FormatInfo};
use crate::error::Result;
use crate::head::Head;
use crate::layout::Layout;
use crate::options::{Columns, Options};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "wikimedia",
    description: "Wikimedia's 2019 CDN traces, upload and text",
    binary: false,
    recognise: |head| {
        Fit::Certain.when(Survey::of(head, &Options::default()).has_columns(&["relativeunix", "responsesize"]))
    },
    open,
};

fn open(head: &Head, options: &Options) -> Result<Layout> {
    let size = Survey::of(head, options).width.max(4) - 1;
    let columns =
        Columns { time: Some("1".into()), key: vec!["2".into()], size: Some(size.to_string()), ..Columns::default() };
    table::open(head, &Options { columns, ..options.clone() }, |_, _| {}).map(Layout::seconds)
}
