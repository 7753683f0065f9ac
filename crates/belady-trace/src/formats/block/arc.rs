//! The traces of the ARC paper (Megiddo and Modha, FAST 2003): `start count ignored sequence`.

use crate::detect::{Head, at_least_half};
use crate::events::{Batch, Op, Parsed, sector_offset, whole_number};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, exact_words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "arc",
    description: "The ARC paper's .lis traces: start, count, ignored, sequence",
    binary: false,
    recognise,
    open: |_, _| {
        Ok(ParsePlan::lines(parse).key("the blocks from column 1, as many as column 2").sizes("512 bytes a block"))
    },
};

fn recognise(head: &Head) -> Fit {
    let numbers = |line: &[u8]| exact_words::<4>(line).map(|words| words.map(decimal));
    let rows: Vec<_> = head.data_lines().into_iter().map(numbers).collect();
    let sequence = |row: &Option<[Option<u64>; 4]>| match *row {
        Some([Some(_), Some(1..), Some(_), sequence]) => sequence,
        _ => None,
    };
    if !at_least_half(rows.iter().map(|row| sequence(row).is_some())) {
        return Fit::No;
    }
    // A slice of a numbered file counts on from wherever it starts.
    let counts_on = at_least_half(
        rows.windows(2).map(|pair| sequence(&pair[0]).and_then(|first| first.checked_add(1)) == sequence(&pair[1])),
    );
    let is_zero = rows.iter().all(|row| sequence(row).is_none_or(|sequence| sequence == 0));
    match (head.name.ends_with(".lis") || head.name.contains(".lis."), rows.len() > 1 && (counts_on || is_zero)) {
        (true, _) => Fit::Certain,
        (_, true) => Fit::Likely,
        _ => Fit::Possible,
    }
}

fn parse(line: &[u8], batch: &mut Batch) -> Parsed {
    let [start, count, ..] = exact_words::<4>(line).ok_or("expected four numbers: start, count, ignored, sequence")?;
    let (start, count) = (whole_number(start, "start")?, whole_number(count, "count")?);
    match batch.rules.block_size {
        Some(_) => batch.bytes(Op::Read, b"", sector_offset(start)?, sector_offset(count)?),
        None => batch.blocks(Op::Read, b"", start, count, 512),
    }
}
