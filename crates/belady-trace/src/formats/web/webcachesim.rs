//! The traces of webcachesim, AdaptSize and LRB: `time id size`, then up to four features.

use foldhash::HashMap;

use crate::detect::{Head, at_least_half};
use crate::formats::tables::fixed_columns::{FixedColumns, Subject};
use crate::formats::{Fit, FormatInfo};
use crate::text::{SPACES, decimal, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "webcachesim",
    description: "webcachesim, AdaptSize and LRB: time, id and size between spaces",
    binary: false,
    recognise,
    open: |_, _| Ok(COLUMNS.open()),
};

static COLUMNS: FixedColumns = FixedColumns {
    delimiter: SPACES,
    names: &["time", "id", "size"],
    fields: 3..=7,
    time: (0, None),
    op: None,
    subject: Subject::Object { key: 1, size: 2 },
    numeric: &[0, 1, 2],
};

/// Any three columns of numbers have this shape, so they must also behave like times and sizes.
fn recognise(head: &Head) -> Fit {
    if COLUMNS.recognise(head, |row| row.iter().all(|field| decimal(field).is_some())) == Fit::No {
        return Fit::No;
    }
    let lines = head.data_lines();
    let column = |at| lines.iter().filter_map(move |line| decimal(words(line).nth(at)?));
    let steps_back = column(0).zip(column(0).skip(1)).filter(|(before, after)| after < before).count();
    let same_width = at_least_half(lines.windows(2).map(|pair| words(pair[0]).count() == words(pair[1]).count()));
    let behaves = steps_back * 20 < lines.len() && at_least_half(column(2).map(|size| size > 0));
    // A third column that changes at nearly every repeat of the second is no size, and the second may be no key.
    let mut latest = HashMap::default();
    let changes: Vec<bool> =
        column(1).zip(column(2)).filter_map(|(id, size)| Some(latest.insert(id, size)? != size)).collect();
    let sizes_hold = changes.len() < 4 || changes.iter().filter(|&&changed| changed).count() * 2 < changes.len();
    if behaves && sizes_hold && same_width && !lines[0].contains(&b'\t') { Fit::Likely } else { Fit::Possible }
}
