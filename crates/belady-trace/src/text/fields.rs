//! Splits a record into fields. The `csv` crate neither takes padded quotes (`a, "b,c"`) nor
//! reports a quote left open, which would swallow the following records in silence.

use super::records::closing_quote;

/// The delimiter that stands for any run of spaces and tabs.
pub(crate) const SPACES: u8 = b' ';

/// The delimiter of a table with one column: no unquoted field holds it.
pub(crate) const UNSPLIT: u8 = b'\n';

/// Scratch space for splitting records.
#[derive(Clone, Default)]
pub(crate) struct Fields {
    bounds: Vec<(usize, usize)>,
    unquoted: Vec<u8>,
}

/// One record's fields.
pub(crate) struct Row<'a> {
    text: &'a [u8],
    bounds: &'a [(usize, usize)],
    padded: bool,
}

impl<'a> Row<'a> {
    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    /// The field without quotes or padding; empty if the row has none there.
    #[inline]
    pub fn get(&self, index: usize) -> &'a [u8] {
        let field = self.bounds.get(index).map_or(&[][..], |&(start, end)| &self.text[start..end]);
        if self.padded { trim(field) } else { field }
    }

    pub fn iter(&self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Fields `first` to `last` and the delimiters between them, in a row that was split plainly.
    pub fn span(&self, first: usize, last: usize) -> &'a [u8] {
        trim(&self.text[self.bounds[first].0..self.bounds[last].1])
    }
}

#[inline(always)]
pub(super) fn trim(mut field: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = field {
        field = rest;
    }
    while let [rest @ .., b' ' | b'\t'] = field {
        field = rest;
    }
    field
}

impl Fields {
    /// Splits at every delimiter; quotes are ordinary characters.
    #[inline]
    pub fn plain<'a>(&'a mut self, record: &'a [u8], delimiter: u8) -> Row<'a> {
        self.bounds.clear();
        if delimiter == SPACES {
            let offset = |word: &[u8]| word.as_ptr().addr() - record.as_ptr().addr();
            self.bounds.extend(super::words(record).map(|word| (offset(word), offset(word) + word.len())));
        } else {
            let mut start = 0;
            for_each_match(record, delimiter, |at| self.bounds.push((std::mem::replace(&mut start, at + 1), at)));
            self.bounds.push((start, record.len()));
        }
        Row { text: record, bounds: &self.bounds, padded: true }
    }

    /// Splits a record whose fields may be in double quotes.
    pub fn quoted<'a>(&'a mut self, record: &'a [u8], delimiter: u8) -> Result<Row<'a>, &'static str> {
        if memchr::memchr(b'"', record).is_none() {
            return Ok(self.plain(record, delimiter));
        }
        self.bounds.clear();
        self.unquoted.clear();
        let ends_field = |byte: &u8| *byte == delimiter || (delimiter == SPACES && *byte == b'\t');
        let is_padding = |byte: &u8| matches!(byte, b' ' | b'\t') && (delimiter == SPACES || *byte != delimiter);
        let mut rest = if delimiter == SPACES { trim(record) } else { record };
        loop {
            rest = &rest[rest.iter().take_while(|byte| is_padding(byte)).count()..];
            let quoted_len = match rest {
                [b'"', ..] => closing_quote(rest).ok_or("a quote is opened and never closed")? + 1,
                _ => 0,
            };
            let len = rest[quoted_len..].iter().position(ends_field).map_or(rest.len(), |at| quoted_len + at);
            self.push_field(trim(&rest[..len]), quoted_len)?;
            match rest.get(len + 1..) {
                Some(after) => rest = after,
                None => return Ok(Row { text: &self.unquoted, bounds: &self.bounds, padded: false }),
            }
        }
    }

    fn push_field(&mut self, field: &[u8], quoted_len: usize) -> Result<(), &'static str> {
        let start = self.unquoted.len();
        if quoted_len == field.len() && quoted_len > 0 {
            let mut inside = field[1..quoted_len - 1].iter();
            while let Some(&byte) = inside.next() {
                self.unquoted.push(byte);
                if byte == b'"' {
                    inside.next();
                }
            }
        } else if memchr::memchr2(b'\n', b'\r', field).is_some() {
            return Err("a quote is opened and not closed at the end of a field");
        } else {
            self.unquoted.extend_from_slice(field);
        }
        self.bounds.push((start, self.unquoted.len()));
        Ok(())
    }
}

/// Finds `byte` eight places at a time. On fields this short, `memchr`'s set-up costs more than it saves.
#[inline]
fn for_each_match(text: &[u8], byte: u8, mut found: impl FnMut(usize)) {
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    let Some(&last) = text.last_chunk::<8>() else {
        return (0..text.len()).filter(|&at| text[at] == byte).for_each(found);
    };
    // A bit for each of the eight bytes that matches.
    let matches = |group: [u8; 8]| {
        let difference = u64::from_le_bytes(group) ^ u64::from_ne_bytes([byte; 8]);
        let high_bits = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS);
        (high_bits >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
    };
    for (index, block) in text.chunks(64).enumerate() {
        let (groups, rest) = block.as_chunks::<8>();
        let mut mask =
            groups.iter().rev().fold(matches(last) >> (8 - rest.len()), |mask, &group| mask << 8 | matches(group));
        while mask != 0 {
            found(index * 64 + mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(record: &str, delimiter: u8) -> Vec<String> {
        let mut fields = Fields::default();
        let row = fields.quoted(record.as_bytes(), delimiter).unwrap();
        row.iter().map(|field| String::from_utf8(field.to_vec()).unwrap()).collect()
    }

    #[test]
    fn quotes_protect_delimiters_and_padding() {
        assert_eq!(split(r#"a , " b,""c" ,5" disk,"#, b','), ["a", r#" b,"c"#, r#"5" disk"#, ""]);
        assert_eq!(split(" 1  \"a b\"\t2 ", SPACES), ["1", "a b", "2"]);
        assert_eq!(split("\"a\"\t\t\"\"", b'\t'), ["a", "", ""]);
    }

    #[test]
    fn matching_by_words_finds_what_matching_by_bytes_does() {
        let text: Vec<u8> = (0..200u32).map(|at| [b',', b'-', 0xac, b'x'][(at * at / 7 % 4) as usize]).collect();
        for (start, end) in (0..20).flat_map(|start| (start..200).map(move |end| (start, end))) {
            let (text, mut found) = (&text[start..end], Vec::new());
            for_each_match(text, b',', |at| found.push(at));
            assert_eq!(found, (0..text.len()).filter(|&at| text[at] == b',').collect::<Vec<_>>());
        }
    }
}
