//! Finds the key when the user has not named it. Where the evidence does not settle it, the user is asked.

use super::web::{self, Exchange};
use super::{KeyForm, values_are_operations};
use crate::detect::Options;
use crate::error::Result;
use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::tables::vocabulary::{BUCKET, FILE, KEY, PAGE, POSITION, SURE_KEY, VOLUME, WEAK_KEY};
use crate::formats::web::access_log::AccessLog;
use crate::text::shapes::{is_clock, is_date, is_date_time, is_epoch};
use crate::text::{decimal, is_numeric, real};

/// Fewer records than this say nothing about how often values repeat.
pub(super) const ENOUGH_ROWS: usize = 10;

pub(super) fn guess(
    candidates: &ColumnCandidates,
    exchange: &Exchange,
    options: &Options,
) -> Result<(Vec<usize>, KeyForm)> {
    let sure = candidates.named(&[SURE_KEY], |_| true);
    if sure.is_empty() {
        if let Some(target) = exchange.target.filter(|_| exchange.is_evident()) {
            return Ok((vec![target], web::key_form(candidates, target)));
        }
        if let Some((column, log)) = candidates.all().find_map(|column| log_lines_in(candidates, column, options)) {
            return Ok((vec![column], KeyForm::LogLine(Box::new(log))));
        }
    }
    let nested = candidates.named_at_any_depth(&[SURE_KEY], |_| true);
    let mut named = candidates.named(KEY, |_| true);
    if named.iter().all(|&column| candidates.is_named(column, WEAK_KEY)) && nested.len() == 1 {
        named = nested;
    }
    let key = match position_in_file(candidates, &named).map_or(named, |position| vec![position])[..] {
        [key] => key,
        [] if candidates.samples.len() == 1 => 0,
        [] => by_values(candidates).ok_or_else(|| candidates.unclear("key", candidates.all()))?,
        ref several => break_tie(candidates, several).ok_or_else(|| candidates.unclear("key", several.to_vec()))?,
    };
    if sure.is_empty() && web::is_target_column(candidates, key) {
        return Ok((vec![key], web::key_form(candidates, key)));
    }
    let holds_names = |column| candidates.is_filled(column) && !candidates.mostly(column, is_numeric);
    let bucket = candidates.named_at_any_depth(&[BUCKET], holds_names).first().copied();
    let is_scope = |column| Some(column) == bucket || is_scope_of(candidates, column, key);
    let scopes = candidates.all().filter(|&column| column != key && is_scope(column));
    Ok((scopes.chain([key]).collect(), KeyForm::AsWritten))
}

/// Whether the names or values of self-naming records show a key.
pub(crate) fn names_a_key(candidates: &ColumnCandidates) -> bool {
    let is_usable = |column| candidates.is_filled(column) && !candidates.is_named(column, "id name");
    Exchange::find(candidates).is_evident() || !candidates.named(KEY, is_usable).is_empty()
}

/// Whether the values of a table without names show which column is the key.
pub(crate) fn values_show_a_key(candidates: &ColumnCandidates) -> bool {
    Exchange::find(candidates).is_evident() || by_values(candidates).is_some()
}

/// The one column that is left beside times and operations.
fn by_values(candidates: &ColumnCandidates) -> Option<usize> {
    let is_op = |column| values_are_operations(candidates, column);
    let is_time = |column| {
        candidates.nearly_all(column, |value| is_date_time(value) || is_date(value) || is_clock(value))
            || candidates.nearly_all(column, is_epoch) && never_falls(candidates, column)
    };
    let has_op = candidates.all().any(is_op);
    // Before an operation, a number that only grows is a time or a count of records.
    let is_counter = |column| column == 0 && has_op && candidates.varies(0) && never_falls(candidates, 0);
    let rest: Vec<usize> = candidates.all().filter(|&column| !is_op(column) && !is_time(column)).collect();
    let key = match rest[..] {
        [key] => key,
        [first, key] if is_counter(first) && !never_falls(candidates, key) => key,
        _ => return None,
    };
    // A number beside a time is as often a measurement.
    let is_measurement = !has_op && candidates.mostly(key, |value| is_numeric(value) && decimal(value).is_none());
    // Loggers write `10:00:00,120 INFO and a message`, which splits at the comma into a time and the rest.
    let is_message = candidates.mostly(key, |value| value.iter().any(u8::is_ascii_whitespace));
    (candidates.rows() >= 3 && candidates.samples.len() > 1 && !is_measurement && !is_message).then_some(key)
}

pub(super) fn never_falls(candidates: &ColumnCandidates, column: usize) -> bool {
    let numbers: Option<Vec<f64>> = candidates.values(column).map(real).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted())
}

fn is_position(candidates: &ColumnCandidates, column: usize) -> bool {
    candidates.is_named(column, POSITION) || candidates.is_named(column, PAGE) && candidates.mostly(column, is_numeric)
}

/// If all that `named` offers are files, or files and one position, the position.
fn position_in_file(candidates: &ColumnCandidates, named: &[usize]) -> Option<usize> {
    let is_file = |column| candidates.is_named(column, FILE);
    let positions: Vec<usize> = candidates.all().filter(|&column| is_position(candidates, column)).collect();
    let [position] = positions[..] else { return None };
    let has_only_those = named.iter().all(|&column| column == position || is_file(column));
    (has_only_those && named.iter().any(|&column| is_file(column))).then_some(position)
}

/// Whether `key` can only be unique within `column`.
fn is_scope_of(candidates: &ColumnCandidates, column: usize, key: usize) -> bool {
    candidates.is_named(key, POSITION) && candidates.is_named(column, VOLUME)
        || candidates.is_named(column, FILE) && is_position(candidates, key)
}

/// Among equally good names, the one that repeats while the rest number the records or never change.
fn break_tie(candidates: &ColumnCandidates, several: &[usize]) -> Option<usize> {
    let rows = candidates.rows();
    let is_no_key =
        |column: usize| candidates.is_named(column, WEAK_KEY) && [1, rows].contains(&candidates.distinct(&[column]));
    let left: Vec<usize> = several.iter().copied().filter(|&column| !is_no_key(column)).collect();
    matches!(left[..], [key] if rows >= ENOUGH_ROWS && candidates.distinct(&[key]) < rows).then(|| left[0])
}

/// Whether a column's values are lists, as in `[3, 7]`.
pub(super) fn holds_lists(candidates: &ColumnCandidates, column: usize) -> bool {
    candidates.nearly_all(column, |value| matches!(value, [b'[', .., b']']))
        && candidates.values(column).any(|value| value.contains(&b',') || value.starts_with(b"[\""))
}

fn log_lines_in(candidates: &ColumnCandidates, column: usize, options: &Options) -> Option<(usize, AccessLog)> {
    let lines: Vec<&[u8]> = candidates.values(column).collect();
    Some((column, AccessLog::of_quoted_requests(&lines, options).filter(|_| candidates.is_filled(column))?))
}
