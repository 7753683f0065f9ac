//! libCacheSim's oracleGeneral: time u32, id u64, size u32, next use i64. The stored next use
//! helps to recognise the format but is never used, as filtering or cutting a file makes it wrong.

use crate::detect::{Head, SAMPLE_RECORDS};
use crate::formats::binary::{u32_at, u64_at};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "oracle-general",
    description: "libCacheSim's oracleGeneral: 24-byte records",
    binary: true,
    recognise,
    open: |_, _| Ok(plan().key("id").sizes("size").seconds()),
};

const WIDTH: usize = 24;

fn recognise(head: &Head) -> Fit {
    let records: Vec<&[u8]> = head.bytes.chunks_exact(WIDTH).take(SAMPLE_RECORDS).collect();
    let next = |record: &[u8]| u64_at(record, 16) as i64;
    let is_never = |next| next == -1 || next == i64::MAX;
    // Without the ceiling, text would pass.
    let in_range = records.iter().all(|record| is_never(next(record)) || (-2..1 << 40).contains(&next(record)));
    let points_ahead =
        records.iter().zip(1..).all(|(record, position)| is_never(next(record)) || next(record) > position);
    let in_time_order = records.is_sorted_by_key(|record| u32_at(record, 0));
    let has_content = records.iter().any(|record| u32_at(record, 12) > 0 || is_never(next(record)));
    let points_to_its_id = records.iter().all(|record| {
        let target = usize::try_from(next(record)).ok().and_then(|position| records.get(position.checked_sub(1)?));
        target.is_none_or(|target| u64_at(target, 4) == u64_at(record, 4))
    });
    match (in_range && has_content, points_ahead && points_to_its_id) {
        (true, true) => Fit::Certain,
        (true, false) if in_time_order && records.len() > 1 => Fit::Likely,
        (plausible, _) => Fit::Possible.when(plausible),
    }
}

pub(super) fn plan() -> ParsePlan {
    ParsePlan::reads(WIDTH, |record| (u64_at(record, 4), u32_at(record, 12).into(), u32_at(record, 0).into()))
}
