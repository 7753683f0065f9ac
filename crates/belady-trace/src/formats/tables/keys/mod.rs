//! One key a line, or a textbook reference string such as `7, 0, 1, 2`.

mod doubts;
mod reference;

use super::sniffer::{TableSniffer, delimiter_name};
use crate::MAX_LINE_BYTES;
use crate::detect::{Head, Line, Options};
use crate::error::{ReadError, Result};
use crate::events::{Batch, Op, Parsed, Reason, Sizes};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::escape::{from_cell, quote};
use crate::text::shapes::is_plainly_hex;
use crate::text::{Fields, RegularRows, SPACES, UNSPLIT, address, hex, is_numeric, is_plain_comment};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "keys",
    description: "One key a line, or a reference string such as 7, 0, 1",
    binary: false,
    recognise,
    open,
};

/// The first line of our own files whose keys are [escaped](crate::text::escape::to_cell).
pub(crate) const ESCAPED_KEYS_MARK: &[u8] = b"# belady keys, escaped";

/// A line of words above at least this many numbers is a title.
const NUMBERS_UNDER_A_TITLE: usize = 4;

fn recognise(head: &Head) -> Fit {
    if head.bytes.starts_with(ESCAPED_KEYS_MARK) {
        return Fit::Certain;
    }
    let lines: Vec<Line> = head.records(None).into_iter().filter(|line| !line.text.starts_with(b"#")).collect();
    if lines.len() <= 1 {
        let may_be_json = lines.first().is_some_and(|line| line.text.contains(&b'{') && line.text.contains(&b'"'));
        return if may_be_json { Fit::Possible } else { Fit::Fallback };
    }
    if reference::over_lines(&lines, head.complete).is_some() {
        return Fit::Fallback;
    }
    let is_list = |line: &&Line| {
        let values = reference::values(line.text);
        values.len() > 2 && values.iter().all(|value| reference::is_short(value))
    };
    let has_lists = lines.iter().filter(is_list).count() * 3 >= lines.len();
    if has_lists || is_table(&TableSniffer::of(head, &Options::default())) { Fit::Possible } else { Fit::Fallback }
}

/// Whether reading whole lines as keys could differ from reading one column.
fn is_table(table: &TableSniffer) -> bool {
    let differs = |column: &usize| table.column(*column).any(|value| Some(value) != table.column(*column).next());
    let varying: Vec<usize> = (0..table.width).filter(differs).collect();
    let filled = (0..table.width).filter(|&column| table.column(column).any(|value| !value.is_empty())).count();
    // Spaces are common within keys, so only a changing number beside other changes makes those columns.
    match table.delimiter {
        SPACES => varying.len() > 1 && varying.iter().any(|&column| table.is_numeric(column)),
        _ => filled > 1,
    }
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let lines = head.records(None);
    if let Some(mark) = lines.first().filter(|line| line.text == ESCAPED_KEYS_MARK) {
        let plan = ParsePlan::records(None, |line, batch| batch.key(Op::Read, &from_cell(line), 0));
        return Ok(plan.key("each line").after(mark.end));
    }
    let (comments, data) = lines.split_at(comments_on_top(&lines));
    if data.is_empty() && head.complete {
        return Err(ReadError::malformed(format!(
            "has no requests: every line begins with #, and is read as a comment; if they are records, `pattern` reads them. {}",
            head.excerpt()
        )));
    }
    let start = comments.last().map_or(0, |line| line.end);
    if let Some(delimiter) = options.delimiter {
        return Ok(every_value(delimiter).after(start));
    }
    if options.names_format() {
        return Ok(whole_lines(data, start, options));
    }
    Ok(match (data, reference::over_lines(data, head.complete)) {
        ([line], _) if reference::values(line.text).len() > 1 => {
            let mut plan = reference::plan().after(start);
            plan.doubts.extend(doubts::about_list(line));
            plan
        }
        ([first, _, ..], Some(titles)) => reference::plan().after(if titles > 0 { first.end } else { start }),
        _ => whole_lines(data, start, options),
    })
}

fn comments_on_top(lines: &[Line]) -> usize {
    let is_hashed = |line: &Line| line.text.starts_with(b"#");
    let hashed = lines.iter().take_while(|line| is_hashed(line)).count();
    // Colours and hashtags begin with `#` too, but then not only at the top.
    if hashed < lines.len() && !lines[hashed..].iter().any(is_hashed) {
        return hashed;
    }
    lines.iter().take_while(|line| is_plain_comment(line.text)).count()
}

fn whole_lines(lines: &[Line], start: usize, options: &Options) -> ParsePlan {
    let is_bare_hex = |line: &Line| is_plainly_hex(line.text.trim_ascii()) && address(line.text.trim_ascii()).is_none();
    let are_hex_addresses =
        options.events.block_size.is_some() && lines.iter().skip(1).chain(lines.last()).any(is_bare_hex);
    let is_number = |line: &Line| is_numeric(line.text.trim_ascii()) || are_hex_addresses && is_bare_hex(line);
    let is_note = |line: &Line| line.text.trim_ascii() == b"*" || line.text.starts_with(b"#");
    let all_numbers =
        |lines: &[Line]| lines.iter().any(is_number) && lines.iter().all(|line| is_number(line) || is_note(line));
    let words_on_top = lines.iter().take_while(|line| !is_number(line) && line.text != b"*").count();
    let may_have_title = options.header.is_none() && !options.names_format() && (1..=3).contains(&words_on_top);
    let below = &lines[words_on_top..];
    let titles = match options.header {
        Some(true) => lines.len().min(1),
        _ if may_have_title && below.len() >= NUMBERS_UNDER_A_TITLE && all_numbers(below) => words_on_top,
        _ => 0,
    };
    let (above, keys) = lines.split_at(titles);
    let plan = match all_numbers(keys) {
        true if are_hex_addresses => ParsePlan::lines(hex_address).key("each line, in hexadecimal"),
        true => ParsePlan::lines(number_or_marker).with_shortcut(numbers_only).key("each line"),
        false => ParsePlan::records(None, |line, batch| batch.key(Op::Read, line, 0)).key("each line"),
    };
    let mut plan = plan.after(above.last().map_or(start, |line| line.end));
    if options.header.is_none() {
        let title = above.first().map(|title| {
            let (number, text) = (title.number, quote(title.text));
            format!("line {number}, {text}, is read as a title above numbers; `no_header` makes it a key")
        });
        plan.warnings.extend(title.or_else(|| doubts::about_first_line(keys)));
    }
    if !options.names_format() && options.events.block_size.is_none() {
        plan.doubts.extend(doubts::about_lines(keys));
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

/// Parses a chunk in which each line is a number.
fn numbers_only(chunk: &[u8], batch: &mut Batch) -> Option<u64> {
    (batch.rules.takes_reads_as_they_are() && batch.rules.sizes == Sizes::Ignored && !batch.rules.times)
        .then_some(())?;
    let lines = RegularRows::split(chunk, UNSPLIT, 1).filter(|_| chunk.len() <= MAX_LINE_BYTES)?;
    lines.append_numbers(0, &mut batch.numbers).then_some(batch.numbers.len() as u64)
}

fn hex_address(line: &[u8], batch: &mut Batch) -> Parsed {
    let address = hex(line.trim_ascii()).ok_or("expected an address in hexadecimal, as on the lines before")?;
    batch.number(Op::Read, address, 0);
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
