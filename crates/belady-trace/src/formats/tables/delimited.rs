//! Reads a delimited table, once its shape and the parts of its columns are known.

use super::candidates::ColumnCandidates;
use super::roles::{Emitter, KeyForm, PlainColumns, Roles};
use super::shell::is_footer;
use super::sniffer::{TableSniffer, delimiter_name};
use super::vocabulary::{self, SURE_KEY};
use crate::MAX_LINE_BYTES;
use crate::detect::{Head, Options};
use crate::error::{ReadError, Result};
use crate::events::{Batch, Parsed, Reason, Sizes};
use crate::formats::plan::ParsePlan;
use crate::text::{Fields, RegularRows, Row, SPACES, is_numeric, is_plain_comment};

/// `adjust` lets a format with known columns add to what the options and the header say.
pub(crate) fn open(
    head: &Head,
    options: &Options,
    adjust: impl FnOnce(&ColumnCandidates, &mut Roles),
) -> Result<ParsePlan> {
    let sniffer = TableSniffer::of(head, options);
    if let Some(rival) = sniffer.rival {
        let (one, other) = (delimiter_name(sniffer.delimiter), delimiter_name(rival));
        return Err(ReadError::ambiguous(format!(
            "its fields could be split at {one} or at {other}. {}\nSettle it with `delimiter`",
            head.excerpt()
        )));
    }
    let candidates = sniffer.candidates(head);
    let width = candidates.samples.len();
    let mut roles = Roles::assign(&candidates, options)?;
    // Our own files call their column `key`, and their keys are whole whatever they look like.
    if matches!(roles.key_form, KeyForm::List(list) if candidates.names[list] == "key" && options.columns.key.is_empty())
    {
        roles.key_form = KeyForm::AsWritten;
    }
    adjust(&candidates, &mut roles);

    let always_there = (0..width).filter(|&column| is_always_there(&sniffer, column));
    let shape = Shape {
        width,
        // A short row may have lost any field, so only free text may be missing from its end.
        least: 1 + roles.main_columns().into_iter().chain(always_there).max().unwrap_or(0),
        header: sniffer.header().filter(|_| width > 1).map(|(row, _)| row.line.text.to_vec()),
        hash_starts_no_value: sniffer.is_numeric(0),
        numbers_may_follow: sniffer.delimiter == SPACES && sniffer.header().is_none(),
    };
    let (delimiter, mut fields, mut emitter) = (sniffer.delimiter, Fields::default(), roles.emitter(options));
    let shortcut = (delimiter != SPACES).then(|| whole_chunk(shape.clone(), delimiter, emitter.clone()));
    let plan = ParsePlan::records(Some(delimiter), move |record, batch| {
        if shape.skips(record, batch) {
            return Ok(());
        }
        let row = if batch.has_quotes { fields.quoted(record, delimiter)? } else { fields.plain(record, delimiter) };
        if (row.len() != shape.width || row.get(0).is_empty()) && !shape.admits(record, &row, batch)? {
            return Ok(());
        }
        emitter.emit(|column| row.get(column), batch)
    });
    let plan = shortcut.into_iter().fold(plan, ParsePlan::with_shortcut);
    let header = sniffer.header().map_or("none".into(), |(row, _)| format!("line {}", row.line.number));
    let mut plan = roles
        .describe(&candidates, plan)
        .strict()
        .field("header", header)
        .field("delimiter", delimiter_name(delimiter));
    // libCacheSim's own CSV files, whose times are seconds.
    if sniffer.has_columns(&["nextaccessvtime"]) {
        plan = plan.seconds();
    }
    plan.warnings.extend(doubt(&sniffer).filter(|_| options.header.is_none()));
    let first_row = sniffer.data().first().map_or(0, |row| row.line.start);
    Ok(plan.after(sniffer.preamble().last().map_or(first_row, |row| row.line.end)))
}

/// Parses a chunk that holds nothing but ordinary rows.
fn whole_chunk(shape: Shape, delimiter: u8, emitter: Emitter) -> impl Fn(&[u8], &mut Batch) -> Option<u64> {
    move |chunk, batch| {
        let (regular, mut emitter) = (RegularRows::split(chunk, delimiter, shape.width)?, emitter.clone());
        if chunk.len() > MAX_LINE_BYTES {
            return None;
        }
        if emitter.plain_columns(&batch.rules).is_some_and(|columns| numbers_only(&regular, columns, batch)) {
            return Some(regular.rows().len() as u64);
        }
        batch.clear();
        for (record, field) in regular.rows() {
            // A comment, a byte-order mark, or a row that may be blank.
            let first = *record.first()?;
            let may_be_blank = first <= b' ' || first == delimiter;
            if matches!(first, b'#' | 0xef)
                || may_be_blank && (0..shape.width).all(|column| field(column).trim_ascii().is_empty())
                || shape.is_header(record.strip_suffix(b"\r").unwrap_or(record))
            {
                return None;
            }
            emitter.emit(field, batch).ok()?;
        }
        Some(regular.rows().len() as u64)
    }
}

/// The commonest chunk of all: every row reads a numbered key. Returns false if this one is otherwise.
fn numbers_only(regular: &RegularRows, columns: PlainColumns, batch: &mut Batch) -> bool {
    let PlainColumns { key, size, time } = columns;
    if !regular.append_numbers(key, &mut batch.numbers) {
        return false;
    }
    if let Some(time) = time.filter(|_| batch.rules.times) {
        let parser = batch.rules.time_parser;
        batch.times.extend(regular.rows().map(|(_, field)| parser.text(field(time))));
    }
    match size {
        _ if batch.rules.sizes == Sizes::Ignored => true,
        Some(column) => regular.append_numbers(column, &mut batch.sizes),
        None => {
            batch.sizes.resize(batch.numbers.len(), 0);
            true
        }
    }
}

/// Whether a row's first cell is one of a spreadsheet's errors, which start as comments do.
fn starts_with_error(record: &[u8]) -> bool {
    ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"]
        .iter()
        .any(|error| record.starts_with(error.as_bytes()))
}

fn is_always_there(sniffer: &TableSniffer, column: usize) -> bool {
    let rows = sniffer.data();
    sniffer.is_numeric(column) && sniffer.column(column).filter(|value| !value.is_empty()).count() + 1 >= rows.len()
}

/// Says so if lines that could be requests were taken for a header.
fn doubt(sniffer: &TableSniffer) -> Option<String> {
    let (header, names) = sniffer.header()?;
    let numeric: Vec<usize> = (0..names.len()).filter(|&column| sniffer.is_numeric(column)).collect();
    let like_data =
        |fields: &[Vec<u8>]| fields.len() == names.len() && numeric.iter().all(|&column| is_numeric(&fields[column]));
    let mut above = sniffer.preamble().iter().filter(|row| row.line.number < header.line.number);
    let doubtful = match names {
        [name] => numeric.is_empty() && !vocabulary::is_in(name, &[SURE_KEY]) && header.line.text[0] != b'#',
        _ => !numeric.is_empty() && above.any(|row| row.line.text[0] != b'#' && like_data(&row.fields)),
    };
    doubtful.then(|| {
        format!(
            "line {} is read as the header, and the requests start after it; `header=false` reads every line",
            header.line.number
        )
    })
}

#[derive(Clone)]
struct Shape {
    width: usize,
    least: usize,
    header: Option<Vec<u8>>,
    hash_starts_no_value: bool,
    /// Simulators write optional numbers at the end of a line. Unlike words, numbers cannot be a field that was split.
    numbers_may_follow: bool,
}

impl Shape {
    #[inline(always)]
    fn is_header(&self, record: &[u8]) -> bool {
        self.header.as_ref().is_some_and(|header| header.first() == record.first() && header == record)
    }

    #[inline(always)]
    fn skips(&self, record: &[u8], batch: &mut Batch) -> bool {
        let reason = if self.is_header(record) {
            Reason::Header
        } else if record.starts_with(b"#")
            && (self.hash_starts_no_value || is_plain_comment(record))
            && !starts_with_error(record)
        {
            Reason::Comment
        } else {
            return false;
        };
        batch.skip(reason);
        true
    }

    /// Judges a row that is not of the usual shape; `Ok(false)` if it is no record.
    #[cold]
    fn admits(&self, record: &[u8], row: &Row, batch: &mut Batch) -> Parsed<bool> {
        if row.iter().all(<[u8]>::is_empty) && record != b"\"\"" {
            return Ok(false);
        }
        let has_no_more = row.iter().skip(self.width).all(<[u8]>::is_empty);
        if row.len() >= self.least && (has_no_more || self.numbers_may_follow && row.iter().all(is_numeric)) {
            return Ok(true);
        }
        if record.starts_with(b"#") || is_footer(record) {
            batch.skip(Reason::Comment);
            return Ok(false);
        }
        Err(format!("the table has {} columns, but this record has {}", self.width, row.len()))
    }
}
