//! The output of DynamoRIO's `view` tool: `12  5:  4321 read  8 byte(s) @ 0x7ffd2048 by PC 0x400500`.

use super::accesses::access_kind;
use crate::events::{Op, Reason};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, hex, split_once, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "drcachesim",
    description: "DynamoRIO traces, as its view tool prints them",
    binary: false,
    recognise: |head| Fit::Certain.when(head.data_lines().into_iter().any(|line| access(line).is_some())),
    open: |_, _| {
        let plan = ParsePlan::lines(|line, batch| {
            match access(line) {
                Some((op, address, len)) => batch.bytes(op, b"", address, len)?,
                None if crate::text::contains(line, MARK) => {
                    return Err("expected a kind, a size and an address".into());
                }
                // Markers, headings and the ends of long encodings.
                None => batch.skip(Reason::Marker),
            }
            Ok(())
        });
        Ok(plan.key("the blocks of each access").ops("ifetch, read or write").blocks_of(64))
    },
};

const MARK: &[u8] = b" byte(s) @ ";

fn access(line: &[u8]) -> Option<(Op, u64, u64)> {
    let (before, after) = split_once(line, MARK)?;
    let mut before = before.rsplit(|&byte| byte == b' ').filter(|word| !word.is_empty());
    let len = decimal(before.next()?)?;
    // Prefetches and flushes are no requests.
    Some((access_kind(before.next()?).unwrap_or(Op::Other), hex(words(after).next()?)?, len))
}
