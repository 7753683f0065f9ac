//! Dinero IV's input: traditional `2 40a1c8` and extended `r 7ffe10 8`. Every number is hexadecimal.

use crate::detect::Head;
use crate::events::Op;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{hex, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "din",
    description: "Dinero memory traces, traditional and extended",
    binary: false,
    recognise,
    open: |_, _| {
        let plan = ParsePlan::lines(|line, batch| {
            let (op, address, len) = access(line)
                .ok_or("expected 0 to 5 and an address, or one of rwimcv, an address and a size, in hex")?;
            batch.bytes(op, b"", address, len)
        });
        Ok(plan.key("the blocks at column 2").ops("column 1").blocks_of(64))
    },
};

fn recognise(head: &Head) -> Fit {
    if !head.most_lines(|line| access(line).is_some()) {
        return Fit::No;
    }
    // `1 42` could as well be a time and a key, so some address must be plainly hexadecimal.
    let lines = head.data_lines();
    let is_plainly_hex =
        |word: &[u8]| word.len() > 2 && hex(word).is_some() && word.iter().any(u8::is_ascii_alphabetic);
    let has_hex = lines.iter().any(|line| words(line).nth(1).is_some_and(is_plainly_hex));
    if has_hex { Fit::Likely } else { Fit::Possible }
}

fn access(line: &[u8]) -> Option<(Op, u64, u64)> {
    let mut words = words(line);
    let (&[label], address) = (words.next()?, hex(words.next()?)?) else { return None };
    let op = match label.to_ascii_lowercase() {
        b'0' | b'r' | b'3' | b'm' => Op::Read,
        b'1' | b'w' => Op::Write,
        b'2' | b'i' => Op::Fetch,
        b'4' | b'c' | b'5' | b'v' => Op::Other,
        _ => return None,
    };
    // As in Dinero IV, a traditional access is to the aligned word.
    Some(if label.is_ascii_digit() { (op, address & !3, 4) } else { (op, address, hex(words.next()?)?) })
}
