//! Tables as database shells draw them (psql, mysql, sqlite3, DuckDB, ClickHouse, sqlcmd), and as Markdown does.

use std::borrow::Cow;

use super::candidates::ColumnCandidates;
use super::roles::Roles;
use crate::detect::{Head, Line, Options};
use crate::error::{ReadError, Result};
use crate::events::Reason;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::escape::display;
use crate::text::{contains, decimal, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "shell-table",
    description: "A table drawn by a database shell (psql, mysql, sqlite3, DuckDB)",
    binary: false,
    recognise: |head| Fit::Structured.when(Drawing::of(head).is_some()),
    open,
};

/// The header is looked for among this many lines, since the query may stand above it.
const MAX_LINES_ABOVE: usize = 12;

/// How the cells of a row are set apart.
#[derive(Clone)]
enum Cells {
    /// By bars, with or without a bar at each end.
    Bars { framed: bool },
    /// By their place: each starts at the character where a run of dashes does.
    Places(Vec<usize>),
}

#[derive(Clone)]
struct Drawing {
    cells: Cells,
    names: Vec<String>,
    header: Vec<u8>,
    /// The offset of the first row.
    start: usize,
}

fn is_box_drawing(c: char) -> bool {
    ('\u{2500}'..='\u{257f}').contains(&c)
}

fn is_bar(c: char) -> bool {
    matches!(c, '|' | '│' | '┃' | '║')
}

fn text(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line).map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from)
}

/// Whether a line is drawn across the table, and holds no values.
fn is_rule(line: &str) -> bool {
    line.chars().all(|c| "-+=|: ".contains(c) || is_box_drawing(c))
        && ["--", "==", "─", "━", "═"].iter().any(|stroke| line.contains(stroke))
}

/// Whether a line counts the rows or times the query: `(24 rows)`, `24 rows in set (0.00 sec)`, `Time: 1.2 ms`.
pub(super) fn is_footer(line: &[u8]) -> bool {
    let mut words = words(line.strip_prefix(b"(").unwrap_or(line));
    let counts_rows = words.next().and_then(decimal).is_some()
        && words.next().is_some_and(|word| matches!(word, b"row" | b"rows" | b"row)" | b"rows)" | b"row(s)"));
    counts_rows || line.starts_with(b"Time: ") && line.ends_with(b"ms")
}

impl Cells {
    fn split<'a>(&self, line: &'a str) -> Vec<&'a str> {
        match self {
            Self::Bars { framed: false } => line.split(is_bar).map(str::trim).collect(),
            Self::Bars { framed: true } => {
                // ClickHouse numbers its rows outside the frame.
                let inside = line.split_once(is_bar).and_then(|(_, rest)| rest.trim_end().strip_suffix(is_bar));
                inside.map(|inside| inside.split(is_bar).map(str::trim).collect()).unwrap_or_default()
            }
            Self::Places(starts) => {
                let offset = |place: usize| line.char_indices().nth(place).map_or(line.len(), |(at, _)| at);
                let bounds: Vec<usize> = starts.iter().map(|&place| offset(place)).chain([line.len()]).collect();
                let cuts_a_word = |&at: &usize| at > 0 && at < line.len() && !line[..at].ends_with(' ');
                if bounds.iter().any(cuts_a_word) {
                    return Vec::new();
                }
                bounds.windows(2).map(|pair| line[pair[0]..pair[1]].trim()).collect()
            }
        }
    }
}

impl Drawing {
    fn of(head: &Head) -> Option<Self> {
        let lines = head.records(None);
        let drawing = (0..lines.len().min(MAX_LINES_ABOVE)).find_map(|at| Self::with_header(&lines[at..]))?;
        let below = lines.iter().filter(|line| line.start >= drawing.start && !drawing.is_furniture(line.text));
        let is_whole = |line: &Line| drawing.cells.split(&text(line.text)).len() == drawing.names.len();
        crate::detect::at_least_half(below.map(is_whole)).then_some(drawing)
    }

    /// The drawing whose header is the first of `lines`, if it is one.
    fn with_header(lines: &[Line]) -> Option<Self> {
        let header = text(lines[0].text);
        let drawing = |cells, names: Vec<&str>, above_rows: &Line| {
            let names: Vec<String> = names.iter().map(|name| display(name.as_bytes())).collect();
            let are_names = names.iter().any(|name| name.contains(char::is_alphabetic));
            are_names.then(|| Self { cells, names, header: lines[0].text.to_vec(), start: above_rows.end })
        };
        if is_rule(&header) || header.starts_with('#') {
            return None;
        }
        // ClickHouse writes the names into the top of the frame.
        if let Some(top) = header.trim().strip_prefix('┌') {
            let names = top.split('┬').map(|name| name.trim_matches(is_box_drawing)).collect();
            return drawing(Cells::Bars { framed: true }, names, &lines[0]);
        }
        // DuckDB puts a row of types between the names and the rule.
        let has_types = header.starts_with('│') && lines.get(1).is_some_and(|line| !is_rule(&text(line.text)));
        let rule_line = lines.get(1 + usize::from(has_types))?;
        let rule = Some(text(rule_line.text)).filter(|rule| is_rule(rule))?;
        let cells = if header.contains(is_bar) {
            Cells::Bars { framed: header.trim_start().starts_with(is_bar) && header.trim_end().ends_with(is_bar) }
        } else {
            let strokes: Vec<bool> = rule.chars().map(|c| c != ' ').collect();
            let later_starts = (1..strokes.len()).filter(|&at| strokes[at] && strokes[..at].contains(&true));
            Cells::Places([0].into_iter().chain(later_starts.filter(|&at| !strokes[at - 1])).collect())
        };
        let names = cells.split(&header);
        // A title that is underlined is no header.
        let is_title = matches!(names[..], [name] if name.contains([' ', ',', ';', '\t']))
            || names.len() == 1 && lines.iter().skip(2).take(1).any(|line| line.text.contains(&b','));
        drawing(cells, names, rule_line).filter(|_| !is_title)
    }

    fn is_furniture(&self, line: &[u8]) -> bool {
        let text = text(line);
        line == self.header || is_rule(&text) || is_footer(text.trim_start_matches(['│', ' ']).as_bytes())
    }
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let drawing = Drawing::of(head).ok_or_else(|| {
        ReadError::malformed(format!("expected a row of names with a line drawn under it. {}", head.excerpt()))
    })?;
    let lines = head.records(None);
    let below = lines.iter().filter(|line| line.start >= drawing.start && !drawing.is_furniture(line.text));
    let cells = |line: &Line| drawing.cells.split(&text(line.text)).into_iter().map(Vec::from).collect();
    let rows: Vec<Vec<Vec<u8>>> = below.map(cells).collect();
    let candidates = ColumnCandidates::of_rows(drawing.names.clone(), &rows, head);
    let roles = Roles::assign(&candidates, options)?;

    let (mut emitter, start, key) = (roles.emitter(options), drawing.start, roles.key.clone());
    let plan = ParsePlan::records(None, move |line, batch| {
        if drawing.is_furniture(line) && !contains(line, b" shown)") {
            batch.skip(Reason::Comment);
            return Ok(());
        }
        let line = text(line);
        let cells = drawing.cells.split(&line);
        if cells.len() != drawing.names.len() {
            return Err(format!("the table has {} columns, but this record has {}", drawing.names.len(), cells.len()));
        }
        if key.iter().any(|&column| cells[column] == "·" || cells[column].ends_with('…')) {
            return Err("the shell has shortened the table to fit the screen; export it as CSV".into());
        }
        emitter.emit(|column| cells[column].as_bytes(), batch)
    });
    Ok(roles.describe(&candidates, plan).strict().after(start))
}
