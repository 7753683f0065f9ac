//! Reads many numbers together. Each step is a plain loop over all their digits, which the compiler turns into vectors.

/// The most numbers in a batch.
pub(super) const BATCH: usize = 32;

/// A number is read with the bytes before it, this many in all.
const WINDOW: usize = 32;

const MOST_DIGITS: usize = 20;

/// The window at offset `n` keeps its last `n` bytes.
const KEEP_LAST: [u8; 2 * WINDOW] = *[[0; WINDOW], [0xff; WINDOW]].as_flattened().first_chunk().unwrap();

pub(super) struct NumberBatch {
    /// The digits of each number, after as many zeros as fill its window.
    digits: [[u8; WINDOW]; BATCH],
    /// Scratch space for the values of every two, four and eight digits.
    twos: [u16; BATCH * WINDOW / 2],
    fours: [u32; BATCH * WINDOW / 4],
    eights: [u32; BATCH * WINDOW / 8],
}

impl NumberBatch {
    pub fn new() -> Self {
        Self { digits: [[0; WINDOW]; BATCH], twos: [0; _], fours: [0; _], eights: [0; _] }
    }

    /// Takes `text[start..end]` as the number at `index`. `None` if it has a leading zero, if its length is not that of
    /// a number, or if it lies too near the start of the text.
    #[inline(always)]
    pub fn set(&mut self, index: usize, text: &[u8], start: usize, end: usize) -> Option<()> {
        let (window, len) = (text.get(..end)?.last_chunk::<WINDOW>()?, end - start);
        if !(1..=MOST_DIGITS).contains(&len) || (window[WINDOW - len] == b'0') & (len > 1) {
            return None;
        }
        let kept = KEEP_LAST[len..].first_chunk::<WINDOW>()?;
        self.digits[index] = std::array::from_fn(|at| (window[at] ^ b'0') & kept[at]);
        Some(())
    }

    /// Writes the first numbers. `None` if one has anything but digits, or does not fit 64 bits.
    #[inline(always)]
    pub fn read(&mut self, numbers: &mut [u64]) -> Option<()> {
        let Self { digits, twos, fours, eights } = self;
        let digits = digits[..numbers.len()].as_flattened();
        if digits.iter().fold(0, |most, &digit| digit.max(most)) > 9 {
            return None;
        }
        for (two, &pair) in twos.iter_mut().zip(digits.as_chunks().0) {
            let pair = u16::from_le_bytes(pair);
            *two = (pair & 0xff) * 10 + (pair >> 8);
        }
        for (four, &[high, low]) in fours.iter_mut().zip(twos.as_chunks().0) {
            // As signed numbers, these take one instruction.
            *four = (i32::from(high as i16) * 100 + i32::from(low as i16)) as u32;
        }
        for (eight, &[high, low]) in eights.iter_mut().zip(fours.as_chunks().0) {
            *eight = high * 10_000 + low;
        }
        for (number, &[_, high, middle, low]) in numbers.iter_mut().zip(eights.as_chunks().0) {
            let rest = u64::from(middle) * 100_000_000 + u64::from(low);
            *number = u64::from(high).checked_mul(10_000_000_000_000_000)?.checked_add(rest)?;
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
