//! The cache2k benchmark's traces. Any bare 32-bit keys give the right counts, whatever their byte order.
//! Nothing marks the format, so it must be named.

use crate::formats::binary::bytes_at;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "cache2k",
    description: "Bare 32-bit big-endian integers",
    binary: true,
    recognise: |head| Fit::Possible.when(!head.complete || head.bytes.len().is_multiple_of(4)),
    open: |_, _| {
        let plan =
            ParsePlan::binary(4, |record, batch| batch.signed_number(i32::from_be_bytes(bytes_at(record, 0)).into()));
        Ok(plan.key("each integer"))
    },
};
