//! Ramulator's CPU traces: the instructions since the last access, the address read, and perhaps one written back.

use crate::detect::Head;
use crate::events::Op;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{address, decimal, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "ramulator-cpu",
    description: "Ramulator's CPU traces: instructions, an address read, perhaps one written",
    binary: false,
    recognise,
    open: |_, _| {
        let plan = ParsePlan::lines(|line, batch| {
            let (read, written) = accesses(line).ok_or("expected a count of instructions and one or two addresses")?;
            batch.bytes(Op::Read, b"", read, 1)?;
            written.map_or(Ok(()), |written| batch.bytes(Op::Write, b"", written, 1))
        });
        Ok(plan.key("the blocks of columns 2 and 3").ops("column 2 is read, and column 3 written").blocks_of(64))
    },
};

/// Two numbers could be anything. Only an address that comes and goes after them marks the format.
fn recognise(head: &Head) -> Fit {
    let is_large = |address: u64| address >= 1 << 16;
    let rows: Option<Vec<_>> = head.data_lines().into_iter().map(accesses).collect();
    let Some(rows) =
        rows.filter(|rows| !rows.is_empty() && rows.iter().all(|row| is_large(row.0) && row.1.is_none_or(is_large)))
    else {
        return Fit::No;
    };
    let writes = rows.iter().filter(|(_, written)| written.is_some()).count();
    if writes > 1 && writes + 1 < rows.len() { Fit::Likely } else { Fit::Possible }
}

fn accesses(line: &[u8]) -> Option<(u64, Option<u64>)> {
    let mut words = words(line);
    decimal(words.next()?)?;
    let read = address(words.next()?)?;
    match (words.next(), words.next()) {
        (None, _) => Some((read, None)),
        (Some(written), None) => Some((read, Some(address(written)?))),
        _ => None,
    }
}
