//! Meta's Tectonic storage traces, as released with CacheLib (commas) and with Baleen (spaces, numbered operations).
//!
//! A block of the file system is megabytes long and is read in parts, so the offset belongs in the key.
//! Its cache is filled by reads, so writes count only if all operations do.

use crate::detect::{Head, Options};
use crate::error::Result;
use crate::events::Op;
use crate::formats::plan::ParsePlan;
use crate::formats::tables::delimited;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "tectonic",
    description: "Meta's Tectonic storage traces, also as released with Baleen",
    binary: false,
    recognise: |head| Fit::Certain.when(head.first_line_has(&["block_id", "io_offset", "io_size", "op_name"])),
    open,
};

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let mut options = options.clone();
    let optional = |name: &str| head.first_line_has(&[name]).then(|| name.to_owned());
    let columns = &mut options.columns;
    columns.key =
        [Some("block_id".into()), optional("rs_shard_id"), Some("io_offset".into())].into_iter().flatten().collect();
    columns.size.get_or_insert("io_size".into());
    columns.op.get_or_insert("op_name".into());
    columns.count = columns.count.take().or(optional("op_count"));
    delimited::open(head, &options, |_, roles| roles.op_words = Some(operation))
}

fn operation(word: &[u8]) -> Option<Op> {
    match word {
        b"1" | b"2" | b"5" => Some(Op::Read),
        b"3" | b"4" | b"6" => Some(Op::Store),
        _ if word.starts_with(b"getChunk") => Some(Op::Read),
        _ => word.starts_with(b"putChunk").then_some(Op::Store),
    }
}
