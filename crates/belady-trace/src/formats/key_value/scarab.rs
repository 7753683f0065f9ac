//! Scarab Research's traces. Nothing marks the format, so it must be named.

use crate::formats::binary::bytes_at;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "scarab",
    description: "Bare 64-bit big-endian integers",
    binary: true,
    recognise: |head| Fit::Possible.when(!head.complete || head.bytes.len().is_multiple_of(8)),
    open: |_, _| {
        let plan = ParsePlan::binary(8, |record, batch| batch.signed_number(i64::from_be_bytes(bytes_at(record, 0))));
        Ok(plan.key("each integer"))
    },
};
