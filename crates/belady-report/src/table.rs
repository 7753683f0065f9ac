//! Tables of text: their one look in a terminal, and as CSV.

use std::io::{self, Write};

use belady_trace::internal::escape::to_cell;
use comfy_table::{CellAlignment, ContentArrangement, Table, presets};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// How a column's cells line up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Align {
    /// For words.
    Left,
    /// For numbers.
    Right,
}

/// A table without rules. Given a `width`, it wraps its cells to fit. An empty row is a blank line.
pub fn render(columns: &[(&str, Align)], rows: impl IntoIterator<Item = Vec<String>>, width: Option<usize>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    if columns.iter().any(|(name, _)| !name.is_empty()) {
        table.set_header(columns.iter().map(|(name, _)| name));
    }
    table.add_rows(rows);
    if let Some(width) = width {
        table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width.min(u16::MAX.into()) as u16);
    }
    for (column, (_, align)) in table.column_iter_mut().zip(columns) {
        column.set_padding((0, 2));
        column.set_cell_alignment(if *align == Align::Right { CellAlignment::Right } else { CellAlignment::Left });
    }
    table.trim_fmt() + "\n"
}

/// Names and values, aligned.
pub fn facts(facts: impl IntoIterator<Item = (impl Into<String>, String)>, width: usize) -> String {
    let rows = facts.into_iter().map(|(name, value)| vec![name.into(), value]);
    render(&[("", Align::Left), ("", Align::Left)], rows, Some(width))
}

/// Running text, wrapped to `width`.
pub fn paragraph(text: &str, width: usize) -> String {
    render(&[("", Align::Left)], [vec![text.to_owned()]], Some(width + 2))
}

/// Rows of text as CSV that no spreadsheet runs.
pub fn write_csv(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(header)?;
    for row in rows {
        csv.write_record(row.iter().map(|text| if text.is_empty() { b"".into() } else { to_cell(text.as_bytes()) }))?;
    }
    csv.flush()
}

/// Drops the middle, since keys such as paths differ at both ends.
pub(crate) fn clip(text: &str, width: usize) -> String {
    fn fitting(chars: impl Iterator<Item = char>, mut room: usize) -> Vec<char> {
        chars.take_while(|c| room.checked_sub(c.width().unwrap_or(0)).map(|left| room = left).is_some()).collect()
    }
    if text.width() <= width {
        return text.into();
    }
    let (start, end) = (fitting(text.chars(), width.saturating_sub(1) / 2), fitting(text.chars().rev(), width / 2));
    start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
}
