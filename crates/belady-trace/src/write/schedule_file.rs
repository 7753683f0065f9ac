//! The files that go with a trace: schedules as CSV, and certificates as JSON.

use std::borrow::Cow;
use std::io::{self, BufRead, Read, Write};

use belady::Key;
use belady::proof::{Certificate, Move};
use hashbrown::HashMap;

use crate::error::{Place, ReadError, Result};
use crate::input::{Chunks, Framing, Input};
use crate::keys::{Names, from_windows_1252};
use crate::text::escape::{from_cell, quote, to_cell};
use crate::text::{Fields, Records, Row, canonical, decimal};

const COLUMNS: [&str; 3] = ["position", "load", "evict"];

/// Writes a schedule as CSV of `position,load,evict`, with keys [escaped](crate::text::escape::to_cell) where they must be.
pub fn write_schedule(
    moves: impl IntoIterator<Item = belady::Result<Move>>,
    names: &Names,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut csv = csv::WriterBuilder::new().buffer_capacity(64 << 10).from_writer(out);
    let mut digits = itoa::Buffer::new();
    csv.write_record(COLUMNS)?;
    for row in moves {
        let row = row.map_err(ReadError::from)?;
        csv.write_field(digits.format(row.position))?;
        for key in [row.load, row.evict] {
            match key.map(|key| names.number(key).ok_or(key)) {
                None => csv.write_field("")?,
                Some(Ok(number)) => csv.write_field(digits.format(number))?,
                Some(Err(key)) => csv.write_field(to_cell(&names.get(key)))?,
            }
        }
        csv.write_record(None::<&[u8]>)?;
    }
    csv.flush()
}

/// Reads a schedule. Keys that the trace does not have are added to `names`.
pub fn read_schedule(input: &Input, names: &mut Names) -> Result<Vec<Move>> {
    let mut line = 1;
    let moves = read_rows(input, &mut KeyFinder::new(names), &mut line);
    moves.map_err(|error| if error.file.is_some() { error } else { error.in_file(input.name()).at(Place::Line(line)) })
}

fn read_rows(input: &Input, keys: &mut KeyFinder, line: &mut u64) -> Result<Vec<Move>> {
    let mut text = input.open_text()?;
    let start = text.fill_buf()?;
    let delimiter = start.iter().copied().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let mut chunks = Chunks::new(Box::new(text), Framing::Lines(Some(delimiter)), 256 << 10);
    let (mut buffer, mut fields, mut moves, mut columns) = (Vec::new(), Fields::default(), Vec::new(), None);
    while let chunk @ [_, ..] = chunks.next(&mut buffer)? {
        let (first_line, mut records) = (*line, Records::new(chunk, Some(delimiter)));
        while let Some(record) = records.next() {
            let fault = |cause: &str| {
                ReadError::malformed(format!(
                    "{cause}, in {}; a schedule's rows are position,load,evict",
                    quote(record)
                ))
            };
            let row = fields.quoted(record, delimiter).map_err(fault)?;
            if !record.starts_with(b"#") && !row.iter().all(<[u8]>::is_empty) {
                match columns.is_none().then(|| header_columns(&row)).flatten() {
                    Some(named) => columns = Some((named, row.len())),
                    _ => moves.push(parse_row(&row, *columns.get_or_insert(([0, 1, 2], 3)), keys).map_err(fault)?),
                }
            }
            *line = first_line + records.lines;
        }
    }
    columns.map(|_| moves).ok_or_else(|| ReadError::malformed("is empty; a schedule starts with position,load,evict"))
}

fn header_columns(row: &Row) -> Option<[usize; 3]> {
    let find = |name: &str| row.iter().position(|field| field.eq_ignore_ascii_case(name.as_bytes()));
    Some([find(COLUMNS[0])?, find(COLUMNS[1])?, find(COLUMNS[2])?])
}

fn parse_row(row: &Row, (columns, width): ([usize; 3], usize), keys: &mut KeyFinder) -> Result<Move, &'static str> {
    let [position, load, evict] = columns.map(|column| row.get(column));
    if row.iter().skip(width).any(|field| !field.is_empty()) {
        return Err("there are too many fields");
    }
    let position = decimal(position).ok_or("the position is not a whole number")?;
    let [load, evict] = [load, evict].map(|cell| (!cell.is_empty()).then(|| keys.find(cell)));
    load.or(evict).map(|_| Move::new(position, load, evict)).ok_or("the row neither loads nor evicts")
}

struct KeyFinder<'a> {
    names: &'a mut Names,
    numbers: HashMap<u64, Key>,
    texts: HashMap<Vec<u8>, Key>,
}

impl<'a> KeyFinder<'a> {
    fn new(names: &'a mut Names) -> Self {
        let (mut numbers, mut texts) = (HashMap::new(), HashMap::new());
        for key in 0..names.len() as Key {
            match names.number(key) {
                Some(number) => numbers.insert(number, key),
                None => texts.insert(names.get(key).into_owned(), key),
            };
        }
        Self { names, numbers, texts }
    }

    fn find(&mut self, cell: &[u8]) -> Key {
        let name = from_cell(cell);
        if let Some(number) = canonical(&name) {
            return *self.numbers.entry(number).or_insert_with(|| self.names.add(&name));
        }
        // A file written elsewhere may have a key that begins with an apostrophe, or be in Windows-1252.
        let spellings = [Some(name.clone()), Some(cell.into()), from_windows_1252(cell).map(Cow::from)];
        let known = spellings.iter().flatten().find_map(|spelling| self.texts.get(&**spelling).copied());
        known.unwrap_or_else(|| *self.texts.entry(name.to_vec()).or_insert(self.names.add(&name)))
    }
}

/// Reads a certificate.
pub fn read_certificate(input: &Input) -> Result<Certificate> {
    let mut text = Vec::new();
    input.open_text()?.read_to_end(&mut text).map_err(|error| ReadError::from(error).in_file(input.name()))?;
    parse_certificate(&text).map_err(|error| error.in_file(input.name()))
}

fn parse_certificate(text: &[u8]) -> Result<Certificate> {
    let certificate: Certificate = serde_json::from_slice(text).map_err(|error| {
        let form = r#"{"version": 1, "size": 3, "misses": 5, "cuts": [5]}"#;
        ReadError::malformed(format!("{error}; a certificate looks like {form}"))
    })?;
    match certificate.version {
        Certificate::VERSION => Ok(certificate),
        other => Err(ReadError::malformed(format!("is a certificate of version {other}; this belady reads version 1"))),
    }
}
