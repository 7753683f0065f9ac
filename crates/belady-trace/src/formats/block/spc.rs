//! The Storage Performance Council's trace format, as in the UMass repository. The file does not
//! give the size of its sectors; 512 bytes is assumed.

use crate::events::TimeUnit;
use crate::formats::FormatInfo;
use crate::formats::tables::fixed_columns::{FixedColumns, Subject};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "spc",
    description: "UMass and SPC block traces",
    binary: false,
    recognise: |head| COLUMNS.recognise(head, |row| row.get(3).len() == 1 && row.get(4).contains(&b'.')),
    open: |_, _| Ok(COLUMNS.open()),
};

static COLUMNS: FixedColumns = FixedColumns {
    delimiter: b',',
    names: &["asu", "lba", "size", "opcode", "timestamp"],
    fields: 5..=usize::MAX,
    time: (4, Some(TimeUnit::Seconds)),
    op: Some(3),
    subject: Subject::Range { volume: 0..=0, offset: 1, in_sectors: true, len: 2 },
    numeric: &[0, 1, 2, 4],
};
