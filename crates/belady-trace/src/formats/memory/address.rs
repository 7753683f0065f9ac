//! Loads and stores as in UC San Diego's CSE 240A traces: `l 0x10008a40 3`.
//! The last field counts instructions, and is neither a size nor a repeat.

use crate::events::Op;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, hex, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "address",
    description: "Memory traces of l or s, a 0x address and an instruction count",
    binary: false,
    recognise: |head| Fit::Likely.when(head.most_lines(|line| access(line).is_some())),
    open: |_, _| {
        let plan = ParsePlan::lines(|line, batch| {
            let (op, address) = access(line).ok_or("expected l or s, a 0x address and a count")?;
            batch.bytes(op, b"", address, 1)
        });
        Ok(plan.key("the block of column 2").ops("column 1").blocks_of(64))
    },
};

fn access(line: &[u8]) -> Option<(Op, u64)> {
    let mut words = words(line);
    let op = match words.next()? {
        b"l" => Op::Read,
        b"s" => Op::Write,
        _ => return None,
    };
    let address = words.next().filter(|word| word.starts_with(b"0x")).and_then(hex)?;
    decimal(words.next()?).map(|_| (op, address))
}
