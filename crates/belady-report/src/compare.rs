//! A comparison as a table or as CSV.

use std::io::{self, Write};

use belady::bounds::Bounds;
use belady::compare::{Comparison, Row};
use belady::{Capacity, Unit};
use belady_job::compare::Compared;
use belady_trace::internal::escape::{display, to_cell};
use serde::Serialize;
use serde_json::Value;

use crate::numbers::{bytes, count, percent, size, size_in_words};
use crate::summary;
use crate::table::{self, Align};

/// What was read and how it was simulated.
pub(crate) fn facts(compared: &Compared) -> Vec<(&'static str, String)> {
    let Compared { comparison, reading, dialect, .. } = compared;
    let trace = &comparison.trace;
    let mut facts = crate::reading::facts(reading, *dialect);
    facts.extend(crate::reading::counts(trace, comparison.warmup, comparison.sample));
    facts.extend(comparison.ways.map(|ways| ("Sets", format!("{}-way set-associative", count(ways)))));
    if comparison.results.iter().any(|row| row.unit == Unit::Objects) {
        facts.push(crate::reading::opt_rule(comparison.bypass));
    }
    facts
}

/// For a terminal.
pub fn table(compared: &Compared, width: usize) -> String {
    let comparison = &compared.comparison;
    let mut sections = vec![table::facts(facts(compared), width)];
    for unit in [Unit::Objects, Unit::Bytes] {
        let capacities: Vec<Capacity> =
            comparison.capacities().iter().copied().filter(|size| size.unit == unit).collect();
        if !capacities.is_empty() {
            sections.push(results_table(comparison, &capacities, unit));
        }
    }
    let answer = summary::focus(comparison).map(|focus| summary::sentences(compared, focus));
    for sentences in [notes(compared), answer.unwrap_or_default()].iter().filter(|sentences| !sentences.is_empty()) {
        sections.push(sentences.iter().map(|sentence| table::paragraph(sentence, width)).collect());
    }
    sections.join("\n")
}

/// As JSON. Each summary gains its `sentences`.
pub fn json(compared: &Compared) -> Value {
    let comparison = &compared.comparison;
    let mut document = crate::json::document(&compared.reading, comparison);
    for (at, summary) in comparison.summary.iter().enumerate() {
        document["summary"][at]["sentences"] = summary::sentences(compared, summary).into();
    }
    document
}

/// The columns after the size.
pub(crate) fn columns(unit: Unit) -> &'static [&'static str] {
    match unit {
        Unit::Objects => &["Policy", "Misses", "Miss ratio", "Ratio to OPT", "Gap closed"],
        Unit::Bytes => &["Policy", "Misses", "Miss ratio", "Ratio to optimum", "Missed bytes", "Byte miss ratio"],
    }
}

fn results_table(comparison: &Comparison, capacities: &[Capacity], unit: Unit) -> String {
    let align = |name| (name, if name == "Policy" { Align::Left } else { Align::Right });
    let columns: Vec<_> = ["Size"].iter().chain(columns(unit)).copied().map(align).collect();
    let mut rows = Vec::new();
    for &capacity in capacities {
        if !rows.is_empty() {
            rows.push(Vec::new());
        }
        let bounds = comparison.bounds_at(capacity).into_iter().flat_map(bound_cells);
        for (index, cells) in bounds.chain(comparison.rows_at(capacity).map(cells)).enumerate() {
            rows.push([vec![if index == 0 { size(capacity) } else { String::new() }], cells].concat());
        }
    }
    table::render(&columns, rows, None)
}

/// A row for the lower bounds and one for the upper.
pub(crate) fn bound_cells(bounds: &Bounds) -> [Vec<String>; 2] {
    let Bounds { misses, miss_ratio, missed_bytes, byte_miss_ratio, .. } = bounds;
    let row = |label: &str, misses, ratio, missed, byte_ratio| {
        vec![label.into(), count(misses), percent(ratio), String::new(), bytes(missed), percent(byte_ratio)]
    };
    [
        row("optimum ≥", misses.lower, miss_ratio.lower, missed_bytes.lower, byte_miss_ratio.lower),
        row("optimum ≤", misses.upper, miss_ratio.upper, missed_bytes.upper, byte_miss_ratio.upper),
    ]
}

pub(crate) fn cells(row: &Row) -> Vec<String> {
    let or_dash = |text: Option<String>| text.unwrap_or("-".into());
    let spread = row.spread.map(|spread| format!(" ± {}", count(spread.std_dev.round() as u64)));
    let ratio = row.ratio_to_opt.map(|ratio| format!("{ratio:.3}"));
    let ratio = ratio.or(row.ratio_to_bounds.map(|range| format!("{:.3} to {:.3}", range.lower, range.upper)));
    let mut cells = vec![
        display(row.label.as_bytes()),
        count(row.misses) + &spread.unwrap_or_default(),
        percent(row.miss_ratio),
        or_dash(ratio),
    ];
    match row.unit {
        Unit::Objects => cells.push(or_dash(row.gap_closed.map(|share| format!("{:.1}%", share * 100.0)))),
        Unit::Bytes => cells.extend([row.missed_bytes.map(bytes), row.byte_miss_ratio.map(percent)].map(or_dash)),
    }
    cells
}

/// What the table's rows do not say by themselves.
pub fn notes(compared: &Compared) -> Vec<String> {
    let comparison = &compared.comparison;
    let mut notes: Vec<String> =
        bounds_note(&comparison.bounds).iter().map(|note| compared.dialect.word(note)).collect();
    let declining = comparison.results.iter().filter(|row| row.bypass && !row.offline && row.unit == Unit::Objects);
    let declining = distinct(declining.map(|row| display(row.label.as_bytes())));
    if !comparison.bypass && !declining.is_empty() {
        notes.push(format!(
            "Rated against opt-bypass, for being able to leave a missed key out: {}.",
            declining.join(", ")
        ));
    }
    if let Some(spread) = comparison.results.iter().find_map(|row| row.spread) {
        notes.push(format!("Random policies show the mean ± the standard deviation over {} seeds.", spread.runs));
    }
    for label in distinct(comparison.not_run.iter().map(|refusal| &refusal.label)) {
        let refusals: Vec<_> = comparison.not_run.iter().filter(|refusal| refusal.label == *label).collect();
        let sizes: Vec<String> = refusals.iter().map(|refusal| size(refusal.capacity)).collect();
        notes.push(format!(
            "{} did not run at {}: {}.",
            display(label.as_bytes()),
            sizes.join("; "),
            refusals[0].reason
        ));
    }
    for anomaly in &comparison.anomalies {
        let at = |size| size_in_words(Capacity::new(size, anomaly.unit));
        notes.push(format!(
            "Belady's anomaly: {} misses more with {} ({}) than with {} ({}).",
            display(anomaly.label.as_bytes()),
            at(anomaly.larger_size),
            count(anomaly.larger_misses),
            at(anomaly.smaller_size),
            count(anomaly.smaller_misses),
        ));
    }
    notes
}

fn bounds_note(bounds: &[Bounds]) -> Option<String> {
    let widest =
        |width: fn(&Bounds) -> f64| bounds.iter().map(width).reduce(f64::max).map(|width| (width * 1e3).ceil() / 1e3);
    let unfinished: Vec<String> =
        bounds.iter().filter(|bounds| !bounds.within_tolerance).map(|bounds| bytes(bounds.size)).collect();
    let shortfall =
        format!(" At {} the work allowed ran out before `tolerance` was reached.", unfinished.join(" and "));
    Some(format!(
        "In bytes the optimum is a range: no policy beats its ≥ row, and a real schedule reaches its ≤ row. \
         It is at most {} points of miss ratio wide, and {} of byte miss ratio.{}",
        widest(|bounds| bounds.width)?,
        widest(|bounds| bounds.byte_width)?,
        if unfinished.is_empty() { "" } else { &shortfall }
    ))
}

/// The items without repeats, in their order.
pub(crate) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut seen, item| {
        if !seen.contains(&item) {
            seen.push(item);
        }
        seen
    })
}

/// Every file has all of these columns, so that files from different runs can be joined.
#[derive(Serialize, Clone, Default)]
struct CsvRow {
    policy: String,
    size: u64,
    unit: Unit,
    misses: u64,
    miss_ratio: f64,
    ratio_to_opt: Option<f64>,
    gap_closed: Option<f64>,
    missed_bytes: Option<u64>,
    byte_miss_ratio: Option<f64>,
    misses_std_dev: Option<f64>,
    label: String,
    bypass: bool,
    estimate: bool,
    requests: u64,
    distinct: u64,
    cold_misses: u64,
}

/// As CSV, a row for each policy and size. Bounds are the rows `lower-bound` and `upper-bound`.
pub fn write_csv(comparison: &Comparison, out: &mut dyn Write) -> io::Result<()> {
    let cell = |text: &str| String::from_utf8_lossy(&to_cell(text.as_bytes())).into_owned();
    let mut csv = csv::Writer::from_writer(out);
    for &capacity in comparison.capacities() {
        let shared = CsvRow {
            size: capacity.size,
            unit: capacity.unit,
            bypass: true,
            estimate: comparison.sample.is_some(),
            requests: comparison.trace.requests,
            distinct: comparison.trace.distinct,
            cold_misses: comparison.trace.cold_misses,
            ..CsvRow::default()
        };
        if let Some(Bounds { misses, miss_ratio, missed_bytes, byte_miss_ratio, .. }) = comparison.bounds_at(capacity) {
            for (name, misses, miss_ratio, bytes, byte_ratio) in [
                ("lower-bound", misses.lower, miss_ratio.lower, missed_bytes.lower, byte_miss_ratio.lower),
                ("upper-bound", misses.upper, miss_ratio.upper, missed_bytes.upper, byte_miss_ratio.upper),
            ] {
                let (missed_bytes, byte_miss_ratio) = (Some(bytes), Some(byte_ratio));
                let (policy, label) = (name.into(), name.into());
                csv.serialize(CsvRow {
                    policy,
                    label,
                    misses,
                    miss_ratio,
                    missed_bytes,
                    byte_miss_ratio,
                    ..shared.clone()
                })?;
            }
        }
        for row in comparison.rows_at(capacity) {
            csv.serialize(CsvRow {
                policy: cell(&row.policy),
                misses: row.misses,
                miss_ratio: row.miss_ratio,
                ratio_to_opt: row.ratio_to_opt,
                gap_closed: row.gap_closed,
                missed_bytes: row.missed_bytes,
                byte_miss_ratio: row.byte_miss_ratio,
                misses_std_dev: row.spread.map(|spread| spread.std_dev),
                label: cell(&row.label),
                bypass: row.bypass,
                ..shared.clone()
            })?;
        }
    }
    csv.flush()
}
