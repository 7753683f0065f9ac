//! Any text can be read as a key a line, so that reading needs the absence of signs that the lines are records.

use foldhash::HashSet;

use super::reference;
use crate::detect::{Line, addresses_share_lines, at_least_half, commonest};
use crate::formats::tables::operations::operation;
use crate::text::escape::quote;
use crate::text::shapes::{has_clock, is_epoch, is_identifier, is_plainly_hex};
use crate::text::{hex, is_numeric, split_once, words};

/// How many words from either end of a line are compared between lines.
const PLACES: usize = 12;

const CURE: &str = "`key_column` or `pattern` picks the key out of a line, and `format=keys` confirms whole lines";

/// Why each whole line may not be a key.
pub(super) fn about_lines(lines: &[Line]) -> Option<String> {
    let first = lines.first()?;
    let rows: Vec<Vec<&[u8]>> = lines.iter().map(|line| words(line.text).take(100).collect()).collect();
    let sign = if at_least_half(rows.iter().map(|row| row.len() > 1)) { sign_of_fields(&rows) } else { None };
    if let Some(sign) = sign.or_else(|| sign_of_some_records(&rows)) {
        return Some(format!("each whole line is read as a key, but {sign}, as in {}; {CURE}", quote(first.text)));
    }
    if let [only] = lines {
        let may_be_unsplit = only.text.len() >= 8 && !only.text.contains(&b'/');
        return may_be_unsplit.then(|| {
            format!(
                "the file is read as the one key {}; if it is a list, put blanks between its values, \
                 and if not, `format=keys` confirms it",
                quote(only.text)
            )
        });
    }
    let addresses: Vec<u64> = lines.iter().map(|line| hex(line.text.trim_ascii())).collect::<Option<_>>()?;
    (lines.iter().any(|line| is_plainly_hex(line.text.trim_ascii())) && addresses_share_lines(&addresses)).then(|| {
        "the keys look like byte addresses, and each is read as an object of its own; \
         `block_size=64` groups them into cache lines, and `format=keys` keeps them apart"
            .into()
    })
}

fn is_log_punctuation(word: &[u8]) -> bool {
    matches!(word, [b'[' | b'<' | b'{', _, ..] | [_, .., b':'] | [_, .., b'"', b','])
        || split_once(word, b"=").is_some_and(|(name, value)| is_identifier(name) && !value.is_empty())
}

fn sign_of_fields(rows: &[Vec<&[u8]>]) -> Option<&'static str> {
    let has = |test: fn(&[u8]) -> bool| at_least_half(rows.iter().map(|row| row.iter().any(|word| test(word))));
    if has(|word| has_clock(word) || is_epoch(word)) {
        return Some("the lines hold times");
    }
    let distinct_lines = rows.iter().collect::<HashSet<_>>().len();
    let distinct_at = |place: usize| rows.iter().map(|row| row.get(place)).collect::<HashSet<_>>().len();
    let width = commonest(rows.iter().map(Vec::len)).unwrap_or(0);
    let is_regular = rows.iter().filter(|row| row.len() == width).count() * 10 >= rows.len() * 9;
    // If one word tells the lines apart, then it and the whole line make the same trace.
    let one_word_decides = (0..PLACES).any(|place| distinct_at(place) == distinct_lines);
    let holds_operations = |place: usize| {
        let operations: Vec<_> =
            rows.iter().filter_map(|row| row.get(place)).filter(|word| operation(word).is_some()).collect();
        operations.len() * 3 >= rows.len() && (operations.len() < rows.len() || distinct_at(place) > 1)
    };
    let distinct_back = |place: usize| rows.iter().map(|row| row.iter().nth_back(place)).collect::<HashSet<_>>().len();
    let repeats = |distinct: usize| distinct > 1 && distinct * 3 <= distinct_lines * 2;
    if rows.len() >= 6 && (0..PLACES).any(holds_operations) {
        Some("the lines hold operations")
    } else if distinct_lines * 10 >= rows.len() * 9
        && rows.len() >= 10
        && (0..PLACES).any(|at| repeats(distinct_back(at)))
    {
        Some("nearly every line is different while a word in them repeats")
    } else if has(is_log_punctuation) && !(is_regular && one_word_decides) {
        Some("the lines look like those of a log")
    } else {
        (is_regular && rows.len() >= 6 && !one_word_decides).then_some("the lines have several fields that change")
    }
}

/// A few lines of a log among keys, or of keys among a log, as when a program's output was captured with them.
fn sign_of_some_records(rows: &[Vec<&[u8]>]) -> Option<&'static str> {
    let with_times = rows.iter().filter(|row| row.len() > 2 && row.iter().any(|word| has_clock(word))).count();
    let is_markup = |row: &&Vec<&[u8]>| {
        matches!(row[..], [[b'<', ..], .., [.., b'>']] | [[b'<', .., b'>']] | [b"-", _, ..] | [[.., b':'], ..])
    };
    if with_times * 10 >= rows.len() && with_times > 0 {
        return Some("some lines hold times");
    }
    at_least_half(rows.iter().map(|row| is_markup(&row))).then_some("the lines look like XML or YAML")
}

/// Why the first line may be a title.
pub(super) fn about_first_line(lines: &[Line]) -> Option<String> {
    let (first, rest) = lines.split_first().filter(|(_, rest)| rest.len() >= 4)?;
    let is_phrase = |line: &Line| words(line.text).count() > 1;
    let is_word =
        |line: &Line| line.text.len() > 1 && line.text.iter().all(|byte| byte.is_ascii_alphabetic() || *byte == b'_');
    let stands_out = is_phrase(first) && !rest.iter().any(is_phrase)
        || is_word(first) && hex(first.text).is_none() && !rest.iter().any(is_word);
    stands_out.then(|| {
        format!("line {}, {}, is read as a key; if it is a title, pass `header`", first.number, quote(first.text))
    })
}

/// Why the one line of a file may be a record rather than a list.
pub(super) fn about_list(line: &Line) -> Option<String> {
    let values = reference::values(line.text);
    let numbers = values.iter().filter(|value| is_numeric(value)).count();
    let is_mixed = numbers > 0 && !values.iter().all(|value| reference::is_short(value));
    let repeats = values.iter().collect::<HashSet<_>>().len() < values.len();
    (has_clock(line.text) || is_mixed && !repeats || values.iter().any(|value| is_log_punctuation(value))).then(|| {
        format!(
            "the one line {} is read as a list of {} keys, but may be a single record; `key_column` or `pattern` \
             picks its key, `format=keys` keeps it whole, and with `delimiter` splits it",
            quote(line.text),
            values.len()
        )
    })
}
