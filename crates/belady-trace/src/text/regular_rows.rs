//! Splits a whole chunk at once, if all its rows have the same number of fields and no quotes.

use belady::internal::memory;
use wide::u8x16;

use super::number_batch::{BATCH, NumberBatch};

/// Where the fields of a regular chunk end.
pub(crate) struct RegularRows<'a> {
    text: &'a [u8],
    /// The start of each field, and one past the last line end.
    starts: Vec<u32>,
    width: usize,
}

/// A bit for each of 64 bytes that equals `byte`.
#[inline(always)]
fn matches(block: &[u8; 64], byte: u8) -> u64 {
    let parts = block.as_chunks::<16>().0.iter().rev();
    parts
        .fold(0, |bits, &part| bits << 16 | u64::from(u8x16::from_array(part).simd_eq(u8x16::splat(byte)).to_bitmask()))
}

/// A comment may also follow a byte-order mark.
#[inline(always)]
fn may_start_comment(byte: u8) -> bool {
    matches!(byte, b'#' | 0xef)
}

impl<'a> RegularRows<'a> {
    /// `None` unless every line ends in LF or CRLF and has `width` fields.
    pub fn split(text: &'a [u8], delimiter: u8, width: usize) -> Option<Self> {
        memory::accelerated(
            #[inline(always)]
            || Self::split_blocks(text, delimiter, width),
        )
    }

    #[inline(always)]
    fn split_blocks(text: &'a [u8], delimiter: u8, width: usize) -> Option<Self> {
        let is_special = |at: usize| text[at] == b'"' || text.get(at + 1) != Some(&b'\n');
        if text.last() != Some(&b'\n') || memchr::memchr2_iter(b'"', b'\r', text).any(is_special) {
            return None;
        }
        let (blocks, rest) = text.as_chunks::<64>();
        let mut last = [b'"'; 64];
        last[..rest.len()].copy_from_slice(rest);
        let (mut starts, mut lines) = (Vec::with_capacity(text.len() / 4), 0);
        starts.push(0);
        for (block, base) in blocks.iter().chain([&last]).zip((1..).step_by(64)) {
            let line_ends = matches(block, b'\n');
            let mut ends = line_ends | matches(block, delimiter);
            lines += line_ends.count_ones() as usize;
            // Eight at a time, to spare a loop whose length cannot be predicted; the surplus is cut off.
            let len = starts.len() + ends.count_ones() as usize;
            while ends != 0 {
                starts.extend(std::array::from_fn::<u32, 8, _>(|_| {
                    let start = base + ends.trailing_zeros();
                    ends &= ends.wrapping_sub(1);
                    start
                }));
            }
            starts.truncate(len);
        }
        let ends_lines = || starts.iter().step_by(width).skip(1).all(|&start| text[start as usize - 1] == b'\n');
        (starts.len() == lines * width + 1 && ends_lines()).then_some(Self { text, starts, width })
    }

    /// Appends a column's numbers, as long as they are [canonical](super::canonical) and no row may be a comment.
    /// Returns whether that was so throughout.
    pub fn append_numbers(&self, column: usize, numbers: &mut Vec<u64>) -> bool {
        let known = numbers.len();
        numbers.resize(known + self.rows().len(), 0);
        memory::accelerated(
            #[inline(always)]
            || {
                let mut batch = NumberBatch::new();
                for (first, numbers) in (0..).step_by(BATCH).zip(numbers[known..].chunks_mut(BATCH)) {
                    let read = self.read_usual_numbers(first, column, &mut batch, numbers);
                    if read.or_else(|| self.read_any_numbers(first, column, numbers)).is_none() {
                        return false;
                    }
                }
                true
            },
        )
    }

    /// Reads a batch from row `first` on, if it has no more padding than a blank after the delimiter and a CR.
    #[inline(always)]
    fn read_usual_numbers(
        &self,
        first: usize,
        column: usize,
        batch: &mut NumberBatch,
        numbers: &mut [u64],
    ) -> Option<()> {
        let text = self.text;
        for index in 0..numbers.len().min(BATCH) {
            let starts = &self.starts[(first + index) * self.width..][..column + 2];
            let (start, end) = (starts[column] as usize, starts[column + 1] as usize - 1);
            if start == end || may_start_comment(text[starts[0] as usize]) {
                return None;
            }
            batch.set(
                index,
                text,
                start + usize::from(text[start] == b' '),
                end - usize::from(text[end - 1] == b'\r'),
            )?;
        }
        batch.read(numbers)
    }

    fn read_any_numbers(&self, first: usize, column: usize, numbers: &mut [u64]) -> Option<()> {
        for (number, (row, field)) in numbers.iter_mut().zip(self.rows_from(first)) {
            *number = super::canonical(field(column)).filter(|_| !may_start_comment(row[0]))?;
        }
        Some(())
    }

    /// Each row's text, with any CR, and a way to get its fields without padding.
    #[inline(always)]
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&'a [u8], impl Fn(usize) -> &'a [u8])> {
        self.rows_from(0)
    }

    #[inline(always)]
    fn rows_from(&self, first: usize) -> impl ExactSizeIterator<Item = (&'a [u8], impl Fn(usize) -> &'a [u8])> {
        let (text, width) = (self.text, self.width);
        self.starts[first * width..].windows(width + 1).step_by(width).map(move |starts| {
            let span = move |first: usize, end: usize| &text[starts[first] as usize..starts[end] as usize - 1];
            let field = move |column: usize| {
                let field = span(column, column + 1);
                super::fields::trim(field.strip_suffix(b"\r").unwrap_or(field))
            };
            (span(0, width), field)
        })
    }
}
