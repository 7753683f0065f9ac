//! Tables of text: their one look in a terminal, and as CSV.

use std::io::{self, Write};

use belady_trace::internal::escape::to_cell;
use comfy_table::{CellAlignment, ContentArrangement, Table, presets};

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
