//! Formats that are only columns in fixed places, declared as a [`FixedColumns`].

use std::ops::RangeInclusive;

use super::vocabulary::normalise;
use crate::detect::Head;
use crate::events::{Batch, Op, Parsed, Reason, TimeUnit, sector_offset, whole_number};
use crate::formats::Fit;
use crate::formats::plan::ParsePlan;
use crate::text::escape::quote;
use crate::text::{Fields, Row, is_numeric};

/// Columns count from 0 here, and from 1 wherever users see them.
pub(crate) struct FixedColumns {
    pub delimiter: u8,
    /// Each column's name. A header is not usual, but one that has the key's and size's names is passed over.
    pub names: &'static [&'static str],
    /// How many fields a record may have.
    pub fields: RangeInclusive<usize>,
    /// The time's column, and its unit if it has one.
    pub time: (usize, Option<TimeUnit>),
    pub op: Option<usize>,
    pub subject: Subject,
    /// The columns that only ever hold numbers, by which the format is recognised.
    pub numeric: &'static [usize],
}

pub(crate) enum Subject {
    Object {
        key: usize,
        size: usize,
    },
    /// A range of bytes on the volume that some adjacent columns name.
    Range {
        volume: RangeInclusive<usize>,
        offset: usize,
        in_sectors: bool,
        len: usize,
    },
}

impl FixedColumns {
    /// `extra` is any further test that a record must pass.
    pub fn recognise(&self, head: &Head, extra: impl Fn(&Row) -> bool) -> Fit {
        let mut fields = Fields::default();
        let fits = head.most_lines(|line| {
            let row = fields.plain(line, self.delimiter);
            self.fields.contains(&row.len())
                && self.numeric.iter().all(|&column| is_numeric(row.get(column)))
                && self.op.is_none_or(|column| matches!(Op::from_word(row.get(column)), Some(Op::Read | Op::Write)))
                && extra(&row)
        });
        let has_header =
            head.data_lines().first().is_some_and(|line| self.is_header(&fields.plain(line, self.delimiter)));
        if has_header { Fit::Certain.when(fits && self.op.is_some()) } else { Fit::Likely.when(fits) }
    }

    fn is_header(&self, row: &Row) -> bool {
        let names =
            |column: usize| normalise(&String::from_utf8_lossy(row.get(column))) == normalise(self.names[column]);
        match self.subject {
            Subject::Object { key, size } => names(key) && names(size),
            Subject::Range { ref volume, offset, len, .. } => names(offset) && names(len) && names(*volume.end()),
        }
    }

    pub fn open(&'static self) -> ParsePlan {
        let mut fields = Fields::default();
        let plan = ParsePlan::lines(move |line, batch| {
            let row = fields.plain(line, self.delimiter);
            if !row.get(self.time.0).first().is_some_and(u8::is_ascii_digit) && self.is_header(&row) {
                batch.skip(Reason::Header);
                return Ok(());
            }
            self.parse(&row, batch)
        });
        let column = |column: usize| format!("column {} ({})", column + 1, self.names[column]);
        let mut plan = match &self.subject {
            Subject::Object { key, size } => plan.key(column(*key)).sizes(column(*size)),
            Subject::Range { volume, offset, len, .. } => plan
                .key(format!("the blocks from {}, for {}", column(*offset), column(*len)))
                .field("volume", volume.clone().map(column).collect::<Vec<_>>().join(", "))
                .blocks_of(4096),
        };
        plan = plan.field("time", column(self.time.0));
        plan.time_unit = self.time.1;
        match self.op {
            Some(op) => plan.ops(column(op)),
            None => plan,
        }
    }

    #[inline]
    fn parse(&self, row: &Row, batch: &mut Batch) -> Parsed {
        if !self.fields.contains(&row.len()) {
            return Err(format!("expected the fields {}, but found {}", self.names.join(", "), row.len()));
        }
        batch.time_text(row.get(self.time.0));
        let op = self.op.map_or(Ok(Op::Read), |column| operation(row.get(column)))?;
        match &self.subject {
            Subject::Object { key, size } => {
                let size = batch.size(row.get(*size))?;
                batch.key(op, row.get(*key), size)
            }
            Subject::Range { volume, offset, in_sectors, len } => {
                let start = whole_number(row.get(*offset), self.names[*offset])?;
                let start = if *in_sectors { sector_offset(start)? } else { start };
                let len = whole_number(row.get(*len), self.names[*len])?;
                batch.bytes(op, row.span(*volume.start(), *volume.end()), start, len)
            }
        }
    }
}

pub(crate) fn operation(word: &[u8]) -> Parsed<Op> {
    Op::from_word(word).ok_or_else(|| format!("the operation {} is not a read, write or delete", quote(word)))
}
