//! The fields picked out of one record, for carriers whose records name their own fields.

use std::ops::Range;

#[derive(Clone, Copy, Default)]
enum Source {
    #[default]
    Missing,
    Record(u32, u32),
    Decoded(u32, u32),
}

/// Scratch space that is reused from record to record, so that none allocates.
#[derive(Clone)]
pub(crate) struct Picked {
    /// For each column, where its value is.
    sources: Vec<Source>,
    /// The values that had escapes, without them.
    decoded: Vec<u8>,
}

impl Picked {
    pub fn new(columns: usize) -> Self {
        Self { sources: vec![Source::Missing; columns], decoded: Vec::new() }
    }

    /// Forgets the previous record, which set no columns but `used`.
    #[inline(always)]
    pub fn clear(&mut self, used: impl Iterator<Item = usize>) {
        used.for_each(|column| self.sources[column] = Source::Missing);
        self.decoded.clear();
    }

    #[inline(always)]
    pub fn has(&self, column: usize) -> bool {
        !matches!(self.sources[column], Source::Missing)
    }

    /// Sets a column to a part of the record.
    #[inline(always)]
    pub fn set(&mut self, column: usize, part: Range<usize>) {
        self.sources[column] = Source::Record(part.start as u32, part.end as u32);
    }

    /// Sets a column to whatever `decode` appends.
    pub fn set_decoded<T>(&mut self, column: usize, decode: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let start = self.decoded.len();
        let outcome = decode(&mut self.decoded);
        self.sources[column] = Source::Decoded(start as u32, self.decoded.len() as u32);
        outcome
    }

    /// A column's value; empty if the record has none.
    #[inline(always)]
    pub fn get<'a>(&'a self, record: &'a [u8], column: usize) -> &'a [u8] {
        match self.sources[column] {
            Source::Missing => &[],
            Source::Record(start, end) => &record[start as usize..end as usize],
            Source::Decoded(start, end) => &self.decoded[start as usize..end as usize],
        }
    }
}
