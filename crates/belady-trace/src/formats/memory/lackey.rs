//! The output of `valgrind --tool=lackey --trace-mem=yes`.

use crate::events::{Batch, Op, Parsed, Reason};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, exact_words, hex, split_once, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "lackey",
    description: "valgrind --tool=lackey --trace-mem=yes",
    binary: false,
    recognise: |head| {
        Fit::Certain.when(head.most_lines(|line| is_banner(line) || is_superblock(line) || access(line).is_some()))
    },
    open: |_, _| Ok(ParsePlan::lines(parse).key("the blocks of each access").ops("I, L, S or M").blocks_of(64)),
};

/// Valgrind's own lines begin `==pid==` or `--pid--`; with `--time-stamp=yes`, the time stands before the pid.
fn is_banner(line: &[u8]) -> bool {
    [b"==", b"--", b"**"].iter().any(|mark| {
        let pid = line.strip_prefix(*mark).and_then(|rest| split_once(rest, *mark));
        pid.is_some_and(|(pid, _)| words(pid).last().and_then(decimal).is_some())
    })
}

/// `--trace-superblocks=yes` marks the start of each run of instructions.
fn is_superblock(line: &[u8]) -> bool {
    line.strip_prefix(b"SB ").and_then(hex).is_some()
}

fn access(line: &[u8]) -> Option<(&'static [Op], u64, u64)> {
    let [kind, place] = exact_words(line)?;
    let ops: &[Op] = match kind {
        b"I" => &[Op::Fetch],
        b"L" => &[Op::Read],
        b"S" => &[Op::Write],
        b"M" => &[Op::Read, Op::Write],
        _ => return None,
    };
    let (address, len) = split_once(place, b",")?;
    Some((ops, hex(address)?, decimal(len)?))
}

fn parse(line: &[u8], batch: &mut Batch) -> Parsed {
    match access(line) {
        Some((ops, address, len)) => ops.iter().try_for_each(|&op| batch.bytes(op, b"", address, len))?,
        None if is_banner(line) => batch.skip(Reason::Comment),
        None if is_superblock(line) => batch.skip(Reason::Marker),
        None => {
            return Err(
                "expected I, L, S or M and address,size (valgrind's --log-file keeps the program's output out)".into(),
            );
        }
    }
    Ok(())
}
