//! Reads many numbers together, in a loop over all their digits that the compiler turns into vectors.

use super::numbers::{ZEROS, non_digits, value_of_digits};

/// The most numbers in a batch.
pub(super) const BATCH: usize = 32;

/// A number is read with the bytes before it: this many in all, as words of eight.
const WINDOW: usize = 24;
const WORDS: usize = WINDOW / 8;

const MOST_DIGITS: usize = 20;

/// The window at offset `n` keeps its last `n` bytes.
const KEEP_LAST: &[u8] = [[0; WINDOW], [0xff; WINDOW]].as_flattened();

/// The digits of each number, after as many zeros as fill its window.
pub(super) struct NumberBatch([[u64; WORDS]; BATCH]);

#[inline(always)]
fn word(bytes: &[u8; WINDOW], index: usize) -> u64 {
    u64::from_le_bytes(bytes.as_chunks().0[index])
}

impl NumberBatch {
    pub fn new() -> Self {
        Self([[0; WORDS]; BATCH])
    }

    /// Takes `text[start..end]` as the number at `index`. `None` if it has a leading zero, if its length is not that of
    /// a number, or if it lies too near the start of the text.
    #[inline(always)]
    pub fn set(&mut self, index: usize, text: &[u8], start: usize, end: usize) -> Option<()> {
        let (window, len) = (text.get(..end)?.last_chunk::<WINDOW>()?, end - start);
        if len == 0 || len > MOST_DIGITS || (window[WINDOW - len] == b'0') & (len > 1) {
            return None;
        }
        let kept = KEEP_LAST[len..].first_chunk::<WINDOW>()?;
        let digits = |index: usize| (word(window, index) ^ ZEROS) & word(kept, index);
        self.0[index] = [digits(0), digits(1), digits(2)];
        Some(())
    }

    /// Writes the first numbers, which uses them up. `None` if one has anything but digits, or does not fit 64 bits.
    #[inline(always)]
    pub fn read(&mut self, numbers: &mut [u64]) -> Option<()> {
        let mut faults = 0;
        for word in self.0[..numbers.len()].as_flattened_mut() {
            faults |= non_digits(*word);
            *word = value_of_digits(*word);
        }
        if faults != 0 {
            return None;
        }
        for (number, &[high, middle, low]) in numbers.iter_mut().zip(&self.0) {
            *number = high.checked_mul(10_000_000_000_000_000)?.checked_add(middle * 100_000_000 + low)?;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::{BATCH, NumberBatch, WINDOW};
    use crate::text::canonical;

    #[test]
    fn a_number_in_any_place_of_a_batch_is_read_as_it_is_alone() {
        let numbers =
            b"1,07 0,12345678,900x0 1234567890123456789012345,0 18446744073709551615 18446744073709551616,1:/2";
        let text = [&[b'7'; WINDOW][..], numbers].concat();
        for (start, end) in (WINDOW..text.len()).flat_map(|start| (start..=text.len()).map(move |end| (start, end))) {
            let (index, mut batch, mut found) = ((start + end) % BATCH, NumberBatch::new(), [1; BATCH]);
            let read = batch.set(index, &text, start, end).and_then(|()| batch.read(&mut found[..=index]));
            assert_eq!(read.map(|()| found[index]), canonical(&text[start..end]), "{start}..{end}");
        }
    }
}
