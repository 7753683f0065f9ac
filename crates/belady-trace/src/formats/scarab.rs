//! Scarab Research's traces. Nothing marks the format, so it must be named.

use super::support::binary::bytes_at;
use super::{Fit, FormatInfo};
use crate::layout::Layout;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "scarab",
    description: "Bare 64-bit big-endian integers",
    binary: true,
    recognise: |head| Fit::Possible.when(!head.complete || head.bytes.len().is_multiple_of(8)),
    open: |_, _| {
        let layout = Layout::binary(8, |record, batch| batch.signed_number(i64::from_be_bytes(bytes_at(record, 0))));
        Ok(layout.key("each integer"))
    },
};
