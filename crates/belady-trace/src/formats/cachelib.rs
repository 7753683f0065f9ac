//! Meta's CacheLib key-value traces. Releases order their columns differently, so they are found by name.

use super::support::survey::Survey;
use super::support::table;
use super::{Fit, FormatInfo};
use crate::error::Result;
use crate::head::Head;
use crate::layout::Layout;
use crate::options::Options;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "cachelib",
    description: "Meta's CacheLib key-value traces; a row stands for op_count requests",
    binary: false,
    recognise: |head| {
        let survey = Survey::of(head, &Options::default());
        let has = |extra| survey.has_columns(&["key", "op", "size", extra]);
        Fit::Certain.when(has("opcount") || has("keysize"))
    },
    open,
};

fn open(head: &Head, options: &Options) -> Result<Layout> {
    let mut options = options.clone();
    options.columns.key = vec!["key".into()];
    options.columns.op = Some("op".into());
    options.columns.count = Survey::of(head, &options).has_columns(&["opcount"]).then(|| "op_count".into());
    let layout = table::open(head, &options, |offer, roles| roles.key_size = offer.find("key_size", "").ok());
    layout.map(Layout::seconds)
}
