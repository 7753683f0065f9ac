//! Searches within a record. Fields are short, so the set-up of a call to `memchr` would cost more than it saves.

use wide::u8x16;

/// The offset of the first byte at or after `from` that is `one` or `other`.
#[inline(always)]
pub(crate) fn find_either(text: &[u8], from: usize, one: u8, other: u8) -> Option<usize> {
    let matches = |block: &[u8; 16]| {
        let block = u8x16::from_array(*block);
        (block.simd_eq(u8x16::splat(one)) | block.simd_eq(u8x16::splat(other))).to_bitmask()
    };
    let mut at = from;
    while let Some(block) = text.get(at..)?.first_chunk() {
        match matches(block) {
            0 => at += 16,
            found => return Some(at + found.trailing_zeros() as usize),
        }
    }
    let Some(last) = text.last_chunk() else {
        return (at..text.len()).find(|&at| text[at] == one || text[at] == other);
    };
    // The last 16 bytes again, less those before `at`.
    let found = matches(last) >> (at + 16 - text.len());
    (found != 0).then(|| at + found.trailing_zeros() as usize)
}

/// The offset of the quote that ends a string whose content starts at `from`, and whether it has backslash escapes.
#[inline(always)]
pub(crate) fn string_end(text: &[u8], from: usize) -> Option<(usize, bool)> {
    let mut at = find_either(text, from, b'"', b'\\')?;
    let has_escapes = text[at] == b'\\';
    while text[at] == b'\\' {
        at = find_either(text, at + 2, b'"', b'\\')?;
    }
    Some((at, has_escapes))
}

/// The offset of the first byte at or after `from` that is not white space, or the length.
#[inline(always)]
pub(crate) fn skip_blanks(text: &[u8], mut from: usize) -> usize {
    while text.get(from).is_some_and(u8::is_ascii_whitespace) {
        from += 1;
    }
    from
}

pub(crate) fn contains(text: &[u8], part: &[u8]) -> bool {
    super::split_once(text, part).is_some()
}

#[cfg(test)]
mod tests {
    use super::find_either;

    #[test]
    fn searching_by_blocks_finds_what_searching_by_bytes_does() {
        for len in 0..50 {
            for (mark, from) in (0..=len).flat_map(|mark| (0..len + 3).map(move |from| (mark, from))) {
                let text: Vec<u8> = (0..len).map(|at| if at == mark { b"ab"[at % 2] } else { b'.' }).collect();
                assert_eq!(find_either(&text, from, b'a', b'b'), (from..len).find(|&at| text[at] != b'.'));
            }
        }
    }
}
