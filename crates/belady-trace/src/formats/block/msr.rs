//! The MSR Cambridge block traces (Narayanan, Donnelly and Rowstron, FAST 2008). Disk numbers repeat across hosts.

use crate::events::TimeUnit;
use crate::formats::FormatInfo;
use crate::formats::tables::fixed_columns::{FixedColumns, Subject};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "msr",
    description: "MSR Cambridge block traces",
    binary: false,
    recognise: |head| COLUMNS.recognise(head, |_| true),
    open: |_, _| Ok(COLUMNS.open()),
};

static COLUMNS: FixedColumns = FixedColumns {
    delimiter: b',',
    names: &["timestamp", "host", "disk number", "type", "offset", "size", "response time"],
    fields: 7..=7,
    time: (0, Some(TimeUnit::Filetime)),
    op: Some(3),
    subject: Subject::Range { volume: 1..=2, offset: 4, in_sectors: false, len: 5 },
    numeric: &[0, 2, 4, 5],
};
