//! Reference strings, as pasted from a book or a program: `Pages: 7, 0, 1.`, `[7, 0, 1]` or `7 -> 0 -> 1`.

use foldhash::HashMap;

use crate::detect::{Line, commonest};
use crate::events::Op;
use crate::formats::plan::ParsePlan;
use crate::text::{contains, decimal, is_numeric, split_once, words};

const ARROWS: [&str; 6] = ["-->", "->", "=>", "→", "⟶", "⇒"];

/// Fewer numbers than this with hyphens between them are one key, such as a date or a UUID.
const VALUES_BETWEEN_HYPHENS: usize = 6;

/// Calls `each` with every value on a line, which may be all of a list or a part of one.
pub(super) fn for_each_value<E>(line: &[u8], mut each: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    let line = split_once(line, b": ").filter(|(label, _)| !label.contains(&b',')).map_or(line, |(_, list)| list);
    let line = split_once(line, b" = ").filter(|(label, _)| !label.contains(&b',')).map_or(line, |(_, list)| list);
    let mut list = match line.trim_ascii() {
        [b'"', list @ .., b'"'] if !list.contains(&b'"') => list,
        [list @ .., b'.' | b';'] | list => list,
    };
    if let [b'[' | b'(' | b'{', rest @ ..] = list {
        list = rest;
    }
    if let [rest @ .., b']' | b')' | b'}'] = list {
        list = rest;
    }
    let is_hyphenated = list.split(|&byte| byte == b'-').all(is_short)
        && memchr::memchr_iter(b'-', list).count() >= VALUES_BETWEEN_HYPHENS - 1;
    let mut spaced = list.to_vec();
    for arrow in ARROWS.into_iter().chain(is_hyphenated.then_some("-")) {
        for at in memchr::memmem::find_iter(list, arrow) {
            spaced[at..at + arrow.len()].fill(b' ');
        }
    }
    let is_dash = |word: &[u8]| ["-", "–", ">"].iter().any(|dash| word == dash.as_bytes());
    let mut values = spaced.split(|byte| b",;|".contains(byte)).flat_map(words).filter(|word| !is_dash(word));
    values.try_for_each(|value| match value {
        [b'\'', inside @ .., b'\''] | [b'"', inside @ .., b'"'] if !inside.is_empty() => each(inside),
        _ => each(value),
    })
}

/// The first values on a line: enough to judge it by.
pub(super) fn values(line: &[u8]) -> Vec<Vec<u8>> {
    let mut values = Vec::new();
    let _ = for_each_value(line, |value| {
        values.push(value.to_vec());
        if values.len() < 1000 { Ok(()) } else { Err(()) }
    });
    values
}

/// Whether a value is a page as books write one: `7`, `A` or `p3`.
pub(super) fn is_short(value: &[u8]) -> bool {
    match value {
        [_] => true,
        [letter, number @ ..] if letter.is_ascii_alphabetic() => decimal(number).is_some(),
        _ => is_numeric(value),
    }
}

/// How many of several lines are a title, if the rest can only be one list.
pub(super) fn over_lines(lines: &[Line], is_complete: bool) -> Option<usize> {
    let is_list = |values: &Vec<Vec<u8>>| values.iter().all(|value| is_short(value));
    let mut rows = Vec::new();
    for line in lines {
        rows.push(values(line.text));
        if rows.len() > 1 && !rows.last().is_some_and(is_list) {
            return None;
        }
    }
    let titles = usize::from(!is_list(rows.first()?));
    let (title, rows, lines) = (&rows[..titles], &rows[titles..], &lines[titles..]);
    let texts: Vec<&[u8]> = lines.iter().map(|line| line.text.trim_ascii()).collect();
    let (last, others) = texts.split_last()?;
    let opens = |text: &&&[u8]| text.iter().any(|byte| b"[({".contains(byte));
    let is_bracketed = opens(&&texts[0]) && texts.iter().filter(opens).count() == 1 && !others.is_empty();
    let has_arrows = texts
        .iter()
        .zip(rows)
        .any(|(text, row)| row.len() > 2 && ARROWS.iter().any(|arrow| contains(text, arrow.as_bytes())));
    let runs_on =
        is_complete && !others.is_empty() && others.iter().all(|text| text.ends_with(b",")) && !last.ends_with(b",");
    let is_one_long_line = matches!((title, rows), ([title], [row]) if row.len() >= 5 && row.len() > title.len());
    (is_bracketed || has_arrows || runs_on || is_one_long_line || titles == 0 && is_wrapped(rows)).then_some(titles)
}

/// Whether long rows of unequal length draw all their places from one pool of values, as no table's columns do.
fn is_wrapped(rows: &[Vec<Vec<u8>>]) -> bool {
    let usual = commonest(rows.iter().map(Vec::len)).unwrap_or(0);
    let unusual = rows.iter().filter(|row| row.len() != usual).count();
    let ends_short = unusual == 1 && usual >= 8 && rows.last().is_some_and(|row| row.len() < usual);
    let mut places: HashMap<&[u8], (usize, bool)> = HashMap::default();
    for (place, value) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        let (first_place, has_moved) = places.entry(value).or_insert((place, false));
        *has_moved |= *first_place != place;
    }
    let moved = places.values().filter(|(_, has_moved)| *has_moved).count();
    let is_long = rows.iter().map(Vec::len).sum::<usize>() >= 5 * rows.len();
    is_long && (ends_short || unusual * 4 >= rows.len()) && moved * 2 >= places.len()
}

pub(super) fn plan() -> ParsePlan {
    ParsePlan::lines(|line, batch| for_each_value(line, |key| batch.key(Op::Read, key, 0)))
        .key("every value in the list")
}
