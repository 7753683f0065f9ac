//! The pieces that text formats are parsed with.

pub mod escape;
mod fields;
pub(crate) mod json;
mod number_batch;
mod numbers;
mod records;
mod regular_rows;
mod search;
pub(crate) mod shapes;
mod sizes;

pub(crate) use fields::{Fields, Row, SPACES, UNSPLIT};
pub(crate) use numbers::{address, c_number, canonical, decimal, hex, hex_byte, is_numeric, real, whole_real};
pub(crate) use records::{Records, count_lines, whole_records_len};
pub(crate) use regular_rows::RegularRows;
pub(crate) use search::{contains, find_either, skip_blanks, string_end};
pub(crate) use sizes::{is_absent, size};

/// The words of a line, between runs of blanks.
#[inline]
pub(crate) fn words(mut line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let rest = line.trim_ascii_start();
        let word;
        (word, line) = rest.split_at(word_len(rest));
        (!word.is_empty()).then_some(word)
    })
}

/// The bytes before the first blank. Looking at eight at a time spares most of the branches.
#[inline(always)]
fn word_len(text: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let mut len = 0;
    while let Some(eight) = text[len..].first_chunk() {
        // The lowest bit set marks the first byte that is a space or below it.
        let eight = u64::from_le_bytes(*eight);
        let low = eight.wrapping_sub(ONES * u64::from(b' ' + 1)) & !eight & (ONES << 7);
        len += low.trailing_zeros() as usize / 8;
        if low != 0 {
            break;
        }
    }
    len + text[len..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count()
}

/// The words of a line that has exactly `N`.
pub(crate) fn exact_words<const N: usize>(line: &[u8]) -> Option<[&[u8]; N]> {
    let mut words = words(line);
    let found: [&[u8]; N] = std::array::from_fn(|_| words.next().unwrap_or_default());
    (!found[N - 1].is_empty() && words.next().is_none()).then_some(found)
}

/// The parts before and after the first `separator`.
pub(crate) fn split_once<'a>(text: &'a [u8], separator: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let mut starts = memchr::memchr_iter(separator[0], text);
    let at = starts.find(|&at| text[at..].starts_with(separator))?;
    Some((&text[..at], &text[at + separator.len()..]))
}

/// Whether a line is a comment whatever the format: `#` and then a blank, or nothing.
pub(crate) fn is_plain_comment(line: &[u8]) -> bool {
    matches!(line, [b'#'] | [b'#', b' ' | b'\r' | b'\n', ..])
}

#[cfg(test)]
mod tests {
    #[test]
    fn words_are_those_of_a_plain_split_whatever_byte_stands_wherever() {
        for byte in 0..=u8::MAX {
            for at in 0..24 {
                let mut line = b"a long-enough-word \xff\x80 x\t\ty".to_vec();
                line[at] = byte;
                let plain = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
                assert!(super::words(&line).eq(plain), "{}", line.escape_ascii());
            }
        }
    }
}
