//! RocksDB's block cache traces, in the readable form that its trace analyzer writes.
//! Every look-up is a request, also one that RocksDB would not have inserted.

use crate::events::TimeUnit;
use crate::formats::FormatInfo;
use crate::formats::tables::fixed_columns::{FixedColumns, Subject};
use crate::text::decimal;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "rocksdb",
    description: "RocksDB block cache traces, in their readable form",
    binary: false,
    recognise: |head| COLUMNS.recognise(head, |row| matches!(decimal(row.get(2)), Some(7..=11))),
    open: |_, _| Ok(COLUMNS.open()),
};

static COLUMNS: FixedColumns = FixedColumns {
    delimiter: b',',
    names: &["time", "block id", "block type", "block size", "and 17 more"],
    fields: 21..=21,
    time: (0, Some(TimeUnit::Microseconds)),
    op: None,
    subject: Subject::Object { key: 1, size: 3 },
    numeric: &[0, 1, 3, 4, 6, 7, 8, 9],
};
