//! Meta's CacheLib key-value traces. Releases order their columns differently, so they are found by name.

use crate::detect::{Head, Options};
use crate::error::Result;
use crate::formats::plan::ParsePlan;
use crate::formats::tables::delimited;
use crate::formats::tables::sniffer::TableSniffer;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "cachelib",
    description: "Meta's CacheLib key-value traces; a row stands for op_count requests",
    binary: false,
    recognise: |head| {
        if !head.mentions("key") || !head.mentions("size") {
            return Fit::No;
        }
        let sniffer = TableSniffer::of(head, &Options::default());
        let has = |extra| sniffer.has_columns(&["key", "op", "size", extra]);
        Fit::Certain.when(has("opcount") || has("keysize"))
    },
    open,
};

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let mut options = options.clone();
    options.columns.key = vec!["key".into()];
    options.columns.op = Some("op".into());
    options.columns.count = TableSniffer::of(head, &options).has_columns(&["opcount"]).then(|| "op_count".into());
    let plan =
        delimited::open(head, &options, |candidates, roles| roles.key_size = candidates.find("key_size", "").ok());
    plan.map(ParsePlan::seconds)
}
