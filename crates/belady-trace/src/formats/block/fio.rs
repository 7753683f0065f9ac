//! The logs that fio writes with `write_iolog`: `file action offset length`, after a time in version 3.

use crate::detect::Head;
use crate::events::{Batch, Op, Parsed, Reason, TimeUnit, whole_number};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{split_once, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "fio",
    description: "fio's I/O logs, versions 2 and 3",
    binary: false,
    recognise: |head| Fit::Certain.when(head.bytes.starts_with(HEADER)),
    open: |head, _| {
        let has_times = has_times(head);
        let plan = ParsePlan::lines(move |line, batch| parse(line, has_times, batch));
        let plan = plan.key("the blocks of each range").field("volume", "the file").ops("the action").blocks_of(4096);
        Ok(if has_times { plan.time_unit(TimeUnit::Microseconds) } else { plan })
    },
};

const HEADER: &[u8] = b"fio version ";

fn has_times(head: &Head) -> bool {
    head.bytes.starts_with(b"fio version 3")
}

fn parse(mut line: &[u8], has_times: bool, batch: &mut Batch) -> Parsed {
    if line.starts_with(HEADER) {
        batch.skip(Reason::Header);
        return Ok(());
    }
    if let Some((time, rest)) = split_once(line, b" ").filter(|_| has_times) {
        batch.time_text(time);
        line = rest;
    }
    let mut words = words(line);
    let [file, action, offset, len] = std::array::from_fn(|_| words.next().unwrap_or_default());
    let op = match action {
        b"read" => Op::Read,
        b"write" => Op::Write,
        b"add" | b"open" | b"close" | b"wait" | b"sync" | b"datasync" | b"trim" | b"sync_file_range" => {
            batch.skip(Reason::OtherOperation);
            return Ok(());
        }
        _ => return Err("expected a file and an action, such as read with an offset and a length".into()),
    };
    batch.bytes(op, file, whole_number(offset, "offset")?, whole_number(len, "length")?)
}
