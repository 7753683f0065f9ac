//! Finds the columns that hold sizes.

use super::{Roles, find_with_factor};
use crate::detect::Options;
use crate::error::Result;
use crate::events::Sizes;
use crate::formats::tables::candidates::ColumnCandidates;
use crate::formats::tables::vocabulary::{
    NESTED_SIZE, SECTOR_COUNT, SIZE, WEB_SIZE, ends_in, is_about_elsewhere, normalise,
};
use crate::formats::web::http::is_usual_status;
use crate::text::{decimal, size};

#[derive(Clone, Copy)]
pub(super) struct SizeColumn {
    pub column: usize,
    /// The bytes that 1 stands for.
    pub unit: u64,
}

impl SizeColumn {
    fn new(candidates: &ColumnCandidates, column: usize, factor: Option<u64>) -> Self {
        Self { column, unit: factor.unwrap_or(if candidates.is_named(column, SECTOR_COUNT) { 512 } else { 1 }) }
    }

    pub fn describe(&self, name: &dyn Fn(usize) -> String) -> String {
        match self.unit {
            1 => name(self.column),
            unit => format!("{} times {unit}", name(self.column)),
        }
    }
}

pub(super) fn assign(candidates: &ColumnCandidates, roles: &Roles, options: &Options) -> Result<Vec<SizeColumn>> {
    if let Some(given) = &options.columns.size {
        let is_one_name = candidates.find(given, "size_column").is_ok();
        let parts = if is_one_name { vec![given.as_str()] } else { given.split(',').map(str::trim).collect() };
        let find = |part| find_with_factor(candidates, part, "size_column");
        return parts
            .into_iter()
            .map(|part| find(part).map(|(column, factor)| SizeColumn::new(candidates, column, factor)))
            .collect();
    }
    let is_free = |column| !roles.key.contains(&column);
    let mut found = Vec::new();
    if roles.is_web_log {
        found.extend(response_size(candidates, roles));
    }
    if found.is_empty() {
        found =
            candidates.named(SIZE, |column| is_free(column) && !(roles.is_web_log && is_inbound(candidates, column)));
    }
    if found.is_empty() && !roles.is_web_log {
        found = candidates.named_at_any_depth(NESTED_SIZE, is_free);
    }
    let is_needed = options.events.sizes_needed() == Sizes::Required || options.events.block_size.is_some();
    match found[..] {
        [column] => Ok(vec![SizeColumn::new(candidates, column, None)]),
        [_, _, ..] if is_needed => Err(candidates.unclear("size", found)),
        _ => Ok(Vec::new()),
    }
}

pub(super) fn has_size_name(candidates: &ColumnCandidates, column: usize) -> bool {
    let is_in = |tier: &&str| candidates.is_named(column, tier) || ends_in(&candidates.names[column], tier);
    SIZE.iter().chain(WEB_SIZE).any(is_in)
}

/// Whether a column measures what the client sent, or the headers.
fn is_inbound(candidates: &ColumnCandidates, column: usize) -> bool {
    let name = normalise(&candidates.names[column]);
    name.contains("req") && !name.contains("resp") || name.contains("header") && !name.ends_with("contentlength")
}

fn response_size(candidates: &ColumnCandidates, roles: &Roles) -> Option<usize> {
    let is_outbound = |column: usize| !is_inbound(candidates, column) && !is_about_elsewhere(&candidates.names[column]);
    if let Some(&named) = candidates.named_at_any_depth(WEB_SIZE, is_outbound).first() {
        return Some(named);
    }
    let is_unnamed_count = |&column: &usize| {
        candidates.names[column].is_empty()
            && candidates.samples[column].iter().filter(|value| !value.is_empty() && size(value).is_some()).count() * 10
                >= candidates.rows() * 9
    };
    // Nearly every server writes the bytes right after the status; some write the origin's status first.
    let repeats_status = |column: usize, status: usize| {
        column + 1 < candidates.samples.len()
            && candidates.nearly_all(column, is_usual_status)
            && candidates.samples[column].iter().zip(&candidates.samples[status]).filter(|(a, b)| a == b).count() * 2
                > candidates.rows()
    };
    let mut steady = steady_counts(candidates, roles).into_iter().filter(is_unnamed_count);
    let after_status = roles.status.and_then(|status| {
        let next = Some(status + 1).filter(|next| *next < candidates.samples.len()).filter(is_unnamed_count)?;
        let second = Some(next + 1).filter(|_| repeats_status(next, status)).filter(is_unnamed_count);
        Some(second.filter(|&second| steady.clone().any(|column| column == second)).unwrap_or(next))
    });
    let only_steady = steady.next().filter(|_| steady.next().is_none());
    // Where that number is plainly no size and one other is, the server has an order of its own.
    let is_outdone = |taken: usize| {
        let is_no_size = !candidates.varies(taken)
            || unsteadiness(candidates, &roles.key_columns(), taken).is_some_and(|share| share > 0.5);
        is_no_size && only_steady.is_some_and(|other| total(candidates, other) > 2.0 * total(candidates, taken))
    };
    after_status.filter(|&taken| !is_outdone(taken)).or(only_steady)
}

/// The share of a key's repeats at which the number in `column` is far from what it was; `None` if too few repeat.
pub(super) fn unsteadiness(candidates: &ColumnCandidates, key: &[usize], column: usize) -> Option<f64> {
    let as_sizes = |(now, before)| Some((size(now)?, size(before)?)).filter(|&(now, before)| now > 0 && before > 0);
    let pairs: Vec<(u64, u64)> = candidates.at_repeats(key, column).into_iter().filter_map(as_sizes).collect();
    // Headers make the bytes sent differ a little.
    let jumps = pairs.iter().filter(|(now, before)| now.abs_diff(*before) > now.max(before) / 16).count();
    (pairs.len() >= 3).then(|| jumps as f64 / pairs.len() as f64)
}

/// The columns of whole numbers that behave as sizes do: they differ between keys, and keep to each.
pub(super) fn steady_counts(candidates: &ColumnCandidates, roles: &Roles) -> Vec<usize> {
    let key = roles.key_columns();
    let behaves = |&column: &usize| {
        Some(column) != roles.status
            && candidates.nearly_all(column, |value| decimal(value).is_some_and(|number| number < 1 << 30))
            && !candidates.nearly_all(column, is_usual_status)
            && spread(candidates, column) >= 1.25
            && unsteadiness(candidates, &key, column).is_some_and(|share| share <= 0.25)
    };
    candidates.all().filter(behaves).collect()
}

/// How many times the largest number in a column is the smallest above 0.
fn spread(candidates: &ColumnCandidates, column: usize) -> f64 {
    let numbers = || candidates.values(column).filter_map(decimal).filter(|&number| number > 0);
    numbers().max().unwrap_or(0) as f64 / numbers().min().unwrap_or(1) as f64
}

pub(super) fn total(candidates: &ColumnCandidates, column: usize) -> f64 {
    candidates.values(column).filter_map(size).map(|size| size as f64).sum()
}
