//! Alibaba's cloud block storage traces. One file interleaves all devices.

use crate::events::TimeUnit;
use crate::formats::FormatInfo;
use crate::formats::tables::fixed_columns::{FixedColumns, Subject};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "alibaba",
    description: "Alibaba block traces",
    binary: false,
    recognise: |head| COLUMNS.recognise(head, |row| row.get(1).len() == 1),
    open: |_, _| Ok(COLUMNS.open()),
};

static COLUMNS: FixedColumns = FixedColumns {
    delimiter: b',',
    names: &["device id", "opcode", "offset", "length", "timestamp"],
    fields: 5..=5,
    time: (4, Some(TimeUnit::Microseconds)),
    op: Some(1),
    subject: Subject::Range { volume: 0..=0, offset: 2, in_sectors: false, len: 3 },
    numeric: &[0, 2, 3, 4],
};
