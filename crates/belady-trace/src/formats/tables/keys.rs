//! One key a line, or a textbook reference string such as `7, 0, 1, 2`.

use super::sniffer::{TableSniffer, delimiter_name};
use crate::detect::{Head, Line, Options};
use crate::error::Result;
use crate::events::{Batch, Op, Parsed, Reason};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::escape::{from_cell, quote};
use crate::text::{Fields, SPACES, is_numeric, is_plain_comment, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "keys",
    description: "One key a line, or a reference string on one line",
    binary: false,
    recognise,
    open,
};

/// The first line of our own files whose keys are [escaped](crate::text::escape::to_cell).
pub(crate) const ESCAPED_KEYS_MARK: &[u8] = b"# belady keys, escaped";

/// A line of words above at least this many numbers is a title.
const NUMBERS_UNDER_A_TITLE: usize = 4;

fn recognise(head: &Head) -> Fit {
    let lines = head.data_lines();
    if head.bytes.starts_with(ESCAPED_KEYS_MARK) {
        return Fit::Certain;
    }
    if lines.len() <= 1 {
        return if lines.first().is_some_and(|line| line.contains(&b'{') && line.contains(&b'"')) {
            Fit::Possible
        } else {
            Fit::Fallback
        };
    }
    // A reference string under a title, or wrapped over several lines.
    let short = |value: &[u8]| value.len() == 1 || is_numeric(value);
    let is_list = |line: &&[u8]| list_values(line).count() > 2 && list_values(line).all(short);
    let has_lists = lines.iter().copied().filter(is_list).count() * 3 >= lines.len();
    if has_lists || is_table(&TableSniffer::of(head, &Options::default())) { Fit::Possible } else { Fit::Fallback }
}

/// Whether reading whole lines as keys could differ from reading one column.
fn is_table(sniffer: &TableSniffer) -> bool {
    let differs = |column: &usize| sniffer.column(*column).any(|value| Some(value) != sniffer.column(*column).next());
    let varying: Vec<usize> = (0..sniffer.width).filter(differs).collect();
    let filled = (0..sniffer.width).filter(|&column| sniffer.column(column).any(|value| !value.is_empty())).count();
    // Spaces are common within keys, so only a changing number beside other changes makes those columns.
    match sniffer.delimiter {
        SPACES => varying.len() > 1 && varying.iter().any(|&column| sniffer.is_numeric(column)),
        _ => filled > 1,
    }
}

fn list_values(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| b",;|".contains(byte)).flat_map(words)
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let lines = head.records(None);
    if let Some(mark) = lines.first().filter(|line| line.text == ESCAPED_KEYS_MARK) {
        let plan = ParsePlan::records(None, |line, batch| batch.key(Op::Read, &from_cell(line), 0));
        return Ok(plan.key("each line").after(mark.end));
    }
    let is_hashed = |line: &&Line| line.text.starts_with(b"#");
    let hashed_on_top = lines.iter().take_while(is_hashed).count();
    // Colours and hashtags begin with `#` too, but then not only at the top.
    let hash_is_comment = hashed_on_top < lines.len() && !lines[hashed_on_top..].iter().any(|line| is_hashed(&line));
    let comments = if hash_is_comment {
        hashed_on_top
    } else {
        lines.iter().take_while(|line| is_plain_comment(line.text)).count()
    };
    let (above, data) = lines.split_at(comments);
    let start = above.last().map_or(0, |line| line.end);
    let plan = match (options.delimiter, data) {
        (Some(delimiter), _) => every_value(delimiter),
        (None, [line]) if list_values(line.text).count() > 1 => reference_string(),
        _ => return Ok(whole_lines(data, start, options)),
    };
    Ok(plan.after(start))
}

fn whole_lines(lines: &[Line], start: usize, options: &Options) -> ParsePlan {
    let is_number = |line: &Line| is_numeric(line.text.trim_ascii());
    let is_note = |line: &Line| line.text.trim_ascii() == b"*" || line.text.starts_with(b"#");
    let all_numbers =
        |lines: &[Line]| lines.iter().any(is_number) && lines.iter().all(|line| is_number(line) || is_note(line));
    let words_on_top = lines.iter().take_while(|line| !is_number(line) && line.text != b"*").count();
    let guess_title = options.header.is_none() && options.format.is_none() && (1..=3).contains(&words_on_top);
    let below = &lines[words_on_top..];
    let titles = match options.header {
        Some(true) => lines.len().min(1),
        _ if guess_title && below.len() >= NUMBERS_UNDER_A_TITLE && all_numbers(below) => words_on_top,
        _ => 0,
    };
    let plan = if all_numbers(&lines[titles..]) {
        ParsePlan::lines(number_or_marker)
    } else {
        ParsePlan::records(None, |line, batch| batch.key(Op::Read, line, 0))
    };
    let mut plan = plan.key("each line").after(lines[..titles].last().map_or(start, |line| line.end));
    let is_phrase = |line: &Line| words(line.text).count() > 1;
    if let (Some(first), None) = (lines.first(), options.header) {
        let (number, text) = (first.number, quote(first.text));
        if titles > 0 {
            plan.warnings.push(format!(
                "line {number}, {text}, is read as a title above numbers; `header=false` makes it a key"
            ));
        } else if lines.len() > NUMBERS_UNDER_A_TITLE && is_phrase(first) && !lines[1..].iter().any(is_phrase) {
            plan.warnings.push(format!("line {number}, {text}, is read as a key; if it is a title, pass `header`"));
        }
    }
    plan
}

#[inline]
fn number_or_marker(line: &[u8], batch: &mut Batch) -> Parsed {
    match line.trim_ascii() {
        b"*" => batch.skip(Reason::Marker),
        key => batch.key(Op::Read, key, 0)?,
    }
    Ok(())
}

fn every_value(delimiter: u8) -> ParsePlan {
    let mut fields = Fields::default();
    let parse = move |line: &[u8], batch: &mut Batch| {
        let row = fields.quoted(line, delimiter)?;
        row.iter().filter(|key| !key.is_empty()).try_for_each(|key| batch.key(Op::Read, key, 0))
    };
    ParsePlan::records(Some(delimiter), parse).key("every value").field("delimiter", delimiter_name(delimiter))
}

fn reference_string() -> ParsePlan {
    let parse = |line: &[u8], batch: &mut Batch| {
        // As pasted from a book or a program: `Pages: 7, 0, 1.` or `[7, 0, 1]`.
        let line = crate::text::split_once(line, b": ")
            .filter(|(label, _)| !label.contains(&b','))
            .map_or(line, |(_, list)| list);
        let list = match line.trim_ascii() {
            [b'[', list @ .., b']'] | [b'(', list @ .., b')'] | [b'{', list @ .., b'}'] | [list @ .., b'.'] => list,
            [b'"', list @ .., b'"'] if !list.contains(&b'"') => list,
            list => list,
        };
        list_values(list).try_for_each(|key| batch.key(Op::Read, key, 0))
    };
    ParsePlan::records(None, parse).key("every value on the line")
}
