//! Dinero IV's input: traditional `2 40a1c8` and extended `r 7ffe10 8`. Every number is hexadecimal.

use super::accesses::access_kind;
use crate::detect::{Head, at_least_half};
use crate::events::Op;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::shapes::is_plainly_hex;
use crate::text::{decimal, hex, words};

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
    let has_hex =
        lines.iter().any(|line| words(line).nth(1).is_some_and(|word| word.len() > 2 && is_plainly_hex(word)));
    if has_hex && third_words_suit(&lines) { Fit::Likely } else { Fit::Possible }
}

/// Other traces start alike, and go on with an operation, a second address, a time or a size in decimal.
fn third_words_suit(lines: &[&[u8]]) -> bool {
    let thirds = || lines.iter().filter_map(|line| words(line).nth(2));
    if at_least_half(thirds().map(|word| access_kind(word).is_some())) {
        return false;
    }
    let is_extended =
        at_least_half(lines.iter().map(|line| line.trim_ascii_start().first().is_some_and(u8::is_ascii_alphabetic)));
    let are_sizes = thirds().filter(|word| matches!(hex(word), Some(1..=0x400))).count() * 3 >= thirds().count() * 2;
    let are_decimal =
        thirds().all(|word| decimal(word).is_some_and(u64::is_power_of_two)) && thirds().any(|word| word.len() > 1);
    !is_extended || are_sizes && !are_decimal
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
