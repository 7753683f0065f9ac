//! VMware's vscsiStats traces, versions 1 and 2, as in the CloudPhysics set (Waldspurger et al., FAST 2015).

use crate::detect::{Head, Options, SAMPLE_RECORDS};
use crate::error::{Place, ReadError, Result};
use crate::events::{Op, TimeUnit, sector_offset};
use crate::formats::binary::{bytes_at, u32_at, u64_at};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "vscsi",
    description: "VMware vscsiStats block traces, versions 1 and 2",
    binary: true,
    recognise: |head| Fit::Likely.when(VERSIONS.iter().any(|version| version.fits(head, SAMPLE_RECORDS))),
    open,
};

/// A record's width and the offsets that differ by version. The version's own byte follows the command's by 3.
struct Version {
    number: u8,
    width: usize,
    command: usize,
    len: usize,
}

static VERSIONS: [Version; 2] =
    [Version { number: 2, width: 40, command: 0, len: 8 }, Version { number: 1, width: 32, command: 12, len: 4 }];

impl Version {
    fn fits(&self, head: &Head, records: usize) -> bool {
        let is_ours = |record: &[u8]| record[self.command + 3] == self.number && record[self.command + 1] == 0;
        head.bytes.len() >= self.width && head.bytes.chunks_exact(self.width).take(records).all(is_ours)
    }
}

fn open(head: &Head, _: &Options) -> Result<ParsePlan> {
    let version =
        [SAMPLE_RECORDS, 1].iter().find_map(|&records| VERSIONS.iter().find(|version| version.fits(head, records)));
    let version = version.ok_or_else(|| {
        ReadError::malformed("this is no whole vscsi record of version 1 or 2; check `format`").at(Place::Offset(0))
    })?;
    let plan = ParsePlan::binary(version.width, move |record, batch| {
        if record[version.command + 3] != version.number {
            return Err(format!("the record is not of version {}, as the first is", version.number));
        }
        batch.time_count(u64_at(record, 24));
        let op = Op::from_scsi(u16::from_le_bytes(bytes_at(record, version.command)));
        let (sector, len) = (u64_at(record, 16), u32_at(record, version.len).into());
        match batch.rules.block_size {
            Some(_) => batch.bytes(op, b"", sector_offset(sector)?, len)?,
            None => batch.number(op, sector, len),
        }
        Ok(())
    });
    Ok(plan
        .key("lbn")
        .sizes("len")
        .ops("cmd")
        .field("version", version.number.to_string())
        .time_unit(TimeUnit::Microseconds))
}
