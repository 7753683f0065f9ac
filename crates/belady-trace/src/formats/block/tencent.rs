//! Tencent's cloud block storage traces (Zhang et al., ATC 2020): `time,offset,size,is_write,volume`, in sectors.

use crate::detect::{Head, at_least_half};
use crate::events::{Op, sector_offset};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::decimal;
use crate::text::shapes::is_epoch;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "tencent",
    description: "Tencent block traces: time, offset and size in sectors, 0 or 1, volume",
    binary: false,
    recognise,
    open: |_, _| {
        let plan = ParsePlan::lines(|line, batch| {
            let record = Record::of(line).ok_or("expected time, offset, size, 0 or 1, and volume")?;
            batch.time_text(record.time);
            batch.bytes(record.op, record.volume, sector_offset(record.first)?, sector_offset(record.sectors)?)
        });
        let plan = plan.key("the blocks from column 2, for column 3, in 512-byte sectors").field("volume", "column 5");
        Ok(plan.ops("column 4").field("time", "column 1").blocks_of(4096).seconds())
    },
};

struct Record<'a> {
    time: &'a [u8],
    first: u64,
    sectors: u64,
    op: Op,
    volume: &'a [u8],
}

impl<'a> Record<'a> {
    fn of(line: &'a [u8]) -> Option<Self> {
        let mut fields = line.split(|&byte| byte == b',').map(<[u8]>::trim_ascii);
        let [time, first, sectors, op, volume, extra] = std::array::from_fn(|_| fields.next().unwrap_or_default());
        let op = match op {
            b"0" => Op::Read,
            b"1" => Op::Write,
            _ => return None,
        };
        decimal(volume).filter(|_| extra.is_empty())?;
        Some(Self { time, first: decimal(first)?, sectors: decimal(sectors)?, op, volume })
    }
}

/// Many tables have five such numbers, so they must also be whole pages of eight sectors, and not of bytes.
fn recognise(head: &Head) -> Fit {
    if !head.most_lines(|line| Record::of(line).is_some_and(|record| is_epoch(record.time))) {
        return Fit::No;
    }
    let records: Vec<Record> = head.data_lines().into_iter().filter_map(Record::of).collect();
    let is_pages =
        |record: &&Record| record.sectors.is_multiple_of(8) && record.first.is_multiple_of(8) && record.sectors <= 8192;
    let are_pages = records.len() >= 10 && records.iter().filter(is_pages).count() * 10 >= records.len() * 8;
    let are_bytes = at_least_half(records.iter().map(|record| record.first.is_multiple_of(512)));
    if are_pages && !are_bytes { Fit::Likely } else { Fit::Possible }
}
