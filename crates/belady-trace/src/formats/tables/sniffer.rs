//! Finds a table's delimiter and header from its first rows.

use super::candidates::ColumnCandidates;
use super::roles::values_show_a_key;
use super::vocabulary;
use super::vocabulary::KEY;
use crate::detect::{Head, Line, Options, at_least_half, commonest};
use crate::text::escape::display;
use crate::text::shapes::{is_clock, starts_with_date};
use crate::text::{Fields, SPACES, UNSPLIT, is_numeric, is_plain_comment};

/// Tried in this order. Commas come late because they also occur inside numbers and names.
const DELIMITERS: [u8; 6] = [b'\t', b';', b'|', b',', SPACES, UNSPLIT];

/// The most rows of titles and comments above a header.
const MAX_PREAMBLE_ROWS: usize = 100;

/// No name in the vocabulary is longer than this, however it is spaced.
const MAX_KNOWN_NAME_BYTES: usize = 32;

/// Without a header, a wider row is a list rather than a record.
const MAX_NAMELESS_COLUMNS: usize = 100;

/// How much of a row is looked at, so that one enormous line costs no more than an ordinary head.
const MAX_ROW_BYTES: usize = 256 << 10;

/// The first rows, split at one delimiter.
pub(crate) struct TableSniffer<'a> {
    pub delimiter: u8,
    /// The commonest number of fields.
    pub width: usize,
    rows: Vec<SampleRow<'a>>,
    header: Option<Header>,
    first_data_row: usize,
    /// Another delimiter that splits a table without a header as evenly.
    pub rival: Option<u8>,
}

pub(crate) struct SampleRow<'a> {
    pub line: Line<'a>,
    pub fields: Vec<Vec<u8>>,
}

struct Header {
    row: usize,
    names: Vec<String>,
    /// Whether it has a name that we know for a key, or one that the user gave.
    names_key: bool,
}

impl SampleRow<'_> {
    fn filled(&self) -> usize {
        self.fields.iter().filter(|field| !field.is_empty()).count()
    }

    /// Whether any field is a number, also one that is followed by a delimiter other than the one being tried.
    fn has_number(&self) -> bool {
        self.fields.iter().any(|field| is_numeric(field.strip_suffix(b",").unwrap_or(field)))
    }

    fn is_hashed(&self) -> bool {
        self.line.text.starts_with(b"#")
    }

    /// A phrase alone on its row.
    fn is_title(&self) -> bool {
        self.filled() == 1 && self.fields[0].contains(&b' ')
    }
}

impl<'a> TableSniffer<'a> {
    pub fn of(head: &Head<'a>, options: &Options) -> Self {
        // Excel names the delimiter in a first line such as `sep=;`.
        let declared = head.records(None).first().and_then(|line| match line.text {
            [b's', b'e', b'p', b'=', delimiter] | [b'"', b's', b'e', b'p', b'=', delimiter, b'"'] => Some(*delimiter),
            _ => None,
        });
        let with = |delimiter| Self::with_delimiter(head, options, delimiter, usize::from(declared.is_some()));
        if let Some(delimiter) = options.delimiter.or(declared.filter(|&delimiter| delimiter != b'"')) {
            return with(delimiter);
        }
        // The marks that do not occur all split the rows alike, so the first of them stands for the others.
        let is_absent = |mark: &u8| ![SPACES, UNSPLIT].contains(mark) && memchr::memchr(*mark, head.bytes).is_none();
        let first_absent = DELIMITERS.into_iter().find(is_absent);
        let distinct = DELIMITERS.into_iter().filter(|mark| !is_absent(mark) || Some(*mark) == first_absent);
        let mut sniffers: Vec<Self> = distinct.map(with).collect();
        sniffers.sort_by_key(|sniffer| std::cmp::Reverse(sniffer.merit()));
        let mut best = sniffers.remove(0);
        let as_even = |other: &&Self| other.delimiter != SPACES && other.width > 1 && other.merit() == best.merit();
        let is_tied = best.header.is_none() && sniffers.iter().any(|other| as_even(&other));
        if is_tied {
            // A user agent holds semicolons and commas, but only the true delimiter sets a request's parts apart.
            let tied = sniffers.iter().position(|other| as_even(&other) && other.shows_a_key(head));
            match (best.shows_a_key(head), tied) {
                (true, None) => return best,
                (false, Some(at)) => return sniffers.swap_remove(at),
                _ => {}
            }
        }
        best.rival = sniffers.iter().find(as_even).filter(|_| best.header.is_none()).map(|other| other.delimiter);
        best
    }

    fn with_delimiter(head: &Head<'a>, options: &Options, delimiter: u8, skipped_rows: usize) -> Self {
        let mut scratch = Fields::default();
        let mut split = |line: Line<'a>| {
            let text = line.text.strip_prefix(b"#").unwrap_or(line.text);
            let text = &text[..text.len().min(MAX_ROW_BYTES)];
            let fields = scratch.quoted(text, delimiter).map(|row| row.iter().map(<[u8]>::to_vec).collect());
            SampleRow { line, fields: fields.unwrap_or_else(|_| vec![text.to_vec()]) }
        };
        let lines = head.records(Some(delimiter)).into_iter().skip(skipped_rows);
        let rows: Vec<SampleRow> = lines.map(&mut split).filter(|row| row.filled() > 0).collect();
        let mut sniffer =
            Self { delimiter, width: commonest_width(&rows), rows, header: None, first_data_row: 0, rival: None };
        let is_preamble = |row: &&SampleRow| {
            is_plain_comment(row.line.text)
                || sniffer.width > 1 && (row.is_title() || row.is_hashed() && row.fields.len() != sniffer.width)
        };
        sniffer.first_data_row = sniffer.rows.iter().take_while(is_preamble).count();
        if options.header != Some(false) {
            sniffer.header = sniffer.header_naming_key(options).or_else(|| sniffer.other_header(options));
        }
        sniffer.first_data_row = sniffer.header.as_ref().map_or(sniffer.first_data_row, |header| header.row + 1);
        sniffer
    }

    /// A header that names the key; then, a header at all; then the share of rows that split evenly.
    fn merit(&self) -> (bool, bool, usize, bool) {
        let even = self.data().iter().filter(|row| row.fields.len() == self.width).count();
        let percent = if self.width > 1 { even * 100 / self.data().len().max(1) } else { 50 };
        let names_key = self.header.as_ref().is_some_and(|header| header.names_key);
        (names_key, self.header.is_some(), percent, self.delimiter == UNSPLIT)
    }

    fn names_of(&self, row: usize) -> Vec<String> {
        let name = |field: &Vec<u8>| match str::from_utf8(field) {
            Ok(text) => display(text.trim().as_bytes()),
            Err(_) => display(encoding_rs::WINDOWS_1252.decode_without_bom_handling(field).0.as_bytes()),
        };
        self.rows[row].fields.iter().map(name).collect()
    }

    fn header_naming_key(&self, options: &Options) -> Option<Header> {
        let given: Vec<String> = options.columns.all().map(|name| vocabulary::normalise(name)).collect();
        let is_key = |name: &String| {
            name.len() <= MAX_KNOWN_NAME_BYTES && vocabulary::is_in(name, KEY)
                || !given.is_empty() && given.contains(&vocabulary::normalise(name))
        };
        let has_no_numbers = |&row: &usize| !self.rows[row].has_number();
        let candidates = (0..self.rows.len().min(MAX_PREAMBLE_ROWS)).filter(has_no_numbers).filter_map(|row| {
            let names = self.names_of(row);
            let key = names.iter().position(is_key)?;
            self.can_be_header(row, &names, key).then_some(Header { row, names, names_key: true })
        });
        candidates.min_by_key(|header| (header.names.len() != self.width, self.rows[header.row].is_hashed()))
    }

    fn can_be_header(&self, row: usize, names: &[String], key: usize) -> bool {
        let (above, this, below) = (&self.rows[..row], &self.rows[row], &self.rows[row + 1..]);
        let has_numbers = (0..names.len()).any(|column| is_numeric_column(below, column));
        let all_known = names.iter().all(|name| vocabulary::is_known(name));
        // Joined files repeat a whole header; a word that recurs among other values is data.
        let recurs = below.iter().any(|other| {
            other.fields.get(key) == this.fields.get(key) && (names.len() == 1 || other.fields != this.fields)
        });
        let is_above_data = |other: &SampleRow| match names.len() {
            1 => !other.is_hashed() && (!other.is_title() || at_least_half(below.iter().map(SampleRow::is_title))),
            width => !has_numbers && !other.is_hashed() && other.fields.len() == width && other.filled() > 1,
        };
        let width_suits = match (self.delimiter, names.len()) {
            (UNSPLIT, _) => true,
            (_, 1) => self.width == 1 && self.delimiter != SPACES,
            (SPACES, width) => all_known && !this.is_hashed() || width == self.width && has_numbers,
            (_, width) => width == self.width || !this.is_hashed() && (self.width > 1 || all_known),
        };
        width_suits && (!recurs || has_numbers || all_known && names.len() > 1) && !above.iter().any(is_above_data)
    }

    /// A first row of words over numbers, or one that the user says is there.
    fn other_header(&self, options: &Options) -> Option<Header> {
        let forced = options.header == Some(true);
        let commented = self
            .first_data_row
            .checked_sub(1)
            .filter(|&row| forced && self.rows[row].is_hashed() && self.rows[row].fields.len() == self.width);
        let row = commented.unwrap_or(self.first_data_row);
        let (this, below) = (self.rows.get(row)?, &self.rows[row + 1..]);
        let names = self.names_of(row);
        let over_dates =
            |column| !is_dated(this, column) && at_least_half(below.iter().map(|row| is_dated(row, column)));
        let over_numbers = || (0..self.width).any(|column| is_numeric_column(below, column) || over_dates(column));
        let known = self.delimiter != SPACES && names.iter().any(|name| vocabulary::is_known(name));
        let looks_like_one = self.width > 1
            && names.len() == self.width
            && !this.has_number()
            && (over_numbers()
                || known && !below.iter().any(|other| other.fields.iter().zip(&this.fields).any(|(a, b)| a == b)));
        (forced && (self.width > 1 || self.delimiter == UNSPLIT || options.delimiter.is_some()) || looks_like_one)
            .then_some(Header { row, names, names_key: false })
    }

    /// The header's row and the names in it.
    pub fn header(&self) -> Option<(&SampleRow<'a>, &[String])> {
        self.header.as_ref().map(|header| (&self.rows[header.row], header.names.as_slice()))
    }

    /// Whether the header has all of these normalised names.
    pub fn has_columns(&self, wanted: &[&str]) -> bool {
        let has = |names: &[String], wanted| names.iter().any(|name| vocabulary::normalise(name) == wanted);
        self.header().is_some_and(|(_, names)| wanted.iter().all(|&wanted| has(names, wanted)))
    }

    /// The rows above the header or the data.
    pub fn preamble(&self) -> &[SampleRow<'a>] {
        &self.rows[..self.first_data_row]
    }

    pub fn data(&self) -> &[SampleRow<'a>] {
        &self.rows[self.first_data_row..]
    }

    /// Whether the values alone show which column is the key.
    pub fn shows_a_key(&self, head: &Head) -> bool {
        self.width <= MAX_NAMELESS_COLUMNS && self.is_even() && values_show_a_key(&self.candidates(head))
    }

    /// Whether nearly all rows have the same number of fields.
    fn is_even(&self) -> bool {
        self.data().iter().filter(|row| row.fields.len() == self.width).count() * 10 >= self.data().len() * 9
    }

    /// The columns, with the values of the rows that are not comments or repeated headers.
    pub fn candidates(&self, head: &Head) -> ColumnCandidates<'_> {
        let (header, names) = self.header().map_or((None, &[][..]), |(row, names)| (Some(row.line.text), names));
        let is_record = |row: &&SampleRow| !is_plain_comment(row.line.text) && Some(row.line.text) != header;
        let rows: Vec<&SampleRow> = self.data().iter().filter(is_record).collect();
        let values = |column| rows.iter().map(|row| row.fields.get(column).map_or(&[][..], Vec::as_slice)).collect();
        let width = if names.is_empty() { self.width } else { names.len() };
        ColumnCandidates::new(names.to_vec(), (0..width).map(values).collect(), head)
    }

    /// The sampled values in a column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.data().iter().filter_map(move |row| row.fields.get(column).map(Vec::as_slice))
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        is_numeric_column(self.data(), column)
    }
}

fn is_dated(row: &SampleRow, column: usize) -> bool {
    row.fields.get(column).is_some_and(|field| starts_with_date(field) || is_clock(field))
}

fn is_numeric_column(rows: &[SampleRow], column: usize) -> bool {
    let data = rows.iter().filter(|row| !is_plain_comment(row.line.text));
    at_least_half(data.map(|row| row.fields.get(column).is_some_and(|field| is_numeric(field))))
}

fn commonest_width(rows: &[SampleRow]) -> usize {
    commonest(rows.iter().filter(|row| !is_plain_comment(row.line.text)).map(|row| row.fields.len())).unwrap_or(1)
}

pub(crate) fn delimiter_name(delimiter: u8) -> String {
    match delimiter {
        b'\t' => "tab".into(),
        SPACES => "space".into(),
        UNSPLIT => "none".into(),
        other => format!("'{}'", display(&[other])),
    }
}
