//! libCacheSim's lcs, versions 1 to 8: an 8192-byte header, then fixed records.

use belady::Lifetime;

use super::oracle_general;
use crate::detect::{Head, Options};
use crate::error::{Place, ReadError, Result};
use crate::events::{Batch, Op, SECOND};
use crate::formats::binary::{u32_at, u64_at};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "lcs",
    description: "libCacheSim's lcs, versions 1 to 8",
    binary: true,
    recognise: |head| Fit::Certain.when(head.bytes.starts_with(&MAGIC)),
    open,
};

const MAGIC: [u8; 8] = 0x1234_5678_9abc_def0u64.to_le_bytes();
const HEADER: usize = 8192;
const OLD_HEADER: usize = 1024;

/// The record's width in each version, from 1.
const WIDTHS: [usize; 8] = [24, 28, 36, 40, 44, 52, 68, 100];

fn open(head: &Head, _: &Options) -> Result<ParsePlan> {
    let fault = |offset, message: &str| Err(ReadError::malformed(message).at(Place::Offset(offset as u64)));
    let magic_ends_at = |end: usize| head.bytes.get(end - 8..end) == Some(&MAGIC);
    if !magic_ends_at(8) {
        return fault(0, "the lcs magic number is missing; check `format`");
    } else if !magic_ends_at(HEADER) && magic_ends_at(OLD_HEADER) {
        return fault(8, "this is the lcs of 2024, which has no fixed record layout; convert it to oracleGeneral");
    } else if !magic_ends_at(HEADER) {
        return fault(head.bytes.len().min(HEADER - 8), "the lcs header is cut off or damaged; fetch the file again");
    }
    let version = u64_at(head.bytes, 8);
    let plan = match version {
        1 => oracle_general::plan(),
        2..=8 => ParsePlan::binary(WIDTHS[version as usize - 1], move |record, batch: &mut Batch| {
            batch.time_count(u32_at(record, 0).into());
            let (size, op) = match version {
                2 => (u32_at(record, 12).into(), record[16]),
                _ => (u64_at(record, 12) as i64, record[20]),
            };
            let size = u64::try_from(size).or_else(|_| batch.bad_size(format!("the size {size} is negative")))?;
            if let (3.., seconds @ 1..) = (version, u32_at(record, 24)) {
                batch.lifetime(Lifetime::Nanoseconds(i64::from(seconds) * SECOND));
            }
            batch.store_verb(verb(op));
            batch.number(operation(op), u64_at(record, 4), size);
            Ok(())
        })
        .ops("op"),
        _ => return fault(8, &format!("lcs version {version} is unknown; versions 1 to 8 are read")),
    };
    let plan = if version >= 3 { plan.lifetimes("ttl") } else { plan };
    let plan = plan.key("id").sizes("size").field("version", version.to_string()).seconds().after(HEADER);
    Ok(ParsePlan { promised_records: Some(u64_at(head.bytes, 24)), ..plan })
}

fn operation(code: u8) -> Op {
    match code {
        // 0 and 255 are what the converter stores when its source had no operations.
        0 | 1 | 2 | 12 | 255 => Op::Read,
        3..=8 | 10 | 11 | 14 => Op::Store,
        9 => Op::Delete,
        13 => Op::Write,
        _ => Op::Other,
    }
}

/// Memcached's name for a store that is conditional, or that keeps the deadline.
fn verb(code: u8) -> &'static [u8] {
    match code {
        4 => b"add",
        5 | 6 => b"replace",
        7 | 8 | 10 | 11 => b"append",
        _ => b"",
    }
}
