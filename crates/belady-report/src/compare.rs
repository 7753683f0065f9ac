//! A comparison as a table or as CSV.

use std::io::{self, Write};

use belady::bounds::Bounds;
use belady::compare::{Comparison, RowKind};
use belady::{Capacity, Unit};
use belady_job::compare::Compared;
use belady_trace::internal::escape::{display, to_cell};
use serde::Serialize;
use serde_json::Value;

use crate::numbers::{count, size, size_in_words};
use crate::rows::Shape;
use crate::summary;
use crate::table::{self, Align};

/// What was read and how it was simulated.
pub(crate) fn facts(compared: &Compared) -> Vec<(&'static str, String)> {
    let Compared { comparison, reading, dialect, .. } = compared;
    let trace = &comparison.trace;
    let mut facts = crate::reading::facts_under(reading, comparison.lifetimes, *dialect);
    facts.extend(compared.system.map(|system| ("System", system.name.into())));
    facts.extend(crate::cache::levels(&comparison.levels));
    facts.extend(crate::cache::lifetimes(comparison.lifetimes));
    facts.extend(crate::reading::counts(trace, comparison.warmup, comparison.sample));
    facts.extend(crate::reading::recorded(reading));
    facts.extend(comparison.ways.map(|ways| ("Sets", format!("{}-way set-associative", count(ways)))));
    if comparison.results.iter().any(|row| row.kind == RowKind::Optimum) {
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
    if let Some(ratio) = crate::reading::recorded_miss_ratio(&compared.reading) {
        document["trace"]["recorded"]["miss_ratio"] = ratio.into();
    }
    for (at, summary) in comparison.summary.iter().enumerate() {
        document["summary"][at]["sentences"] = summary::sentences(compared, summary).into();
        if let Some((_, setting)) = summary::best_available(compared, summary) {
            document["summary"][at]["setting"] = setting.into();
        }
    }
    document
}

fn results_table(comparison: &Comparison, capacities: &[Capacity], unit: Unit) -> String {
    let shape = Shape::of(comparison, unit);
    let align = |name| (name, if name == "Policy" { Align::Left } else { Align::Right });
    let columns: Vec<_> = ["Size"].into_iter().chain(shape.columns()).map(align).collect();
    let mut rows = Vec::new();
    for &capacity in capacities {
        if !rows.is_empty() {
            rows.push(Vec::new());
        }
        let bounds = comparison.bounds_at(capacity).into_iter().flat_map(|bounds| shape.bound_cells(bounds));
        for (index, cells) in bounds.chain(comparison.rows_at(capacity).map(|row| shape.cells(row))).enumerate() {
            rows.push([vec![if index == 0 { size(capacity) } else { String::new() }], cells].concat());
        }
    }
    table::render(&columns, rows, None)
}

/// What the table's rows do not say by themselves.
pub fn notes(compared: &Compared) -> Vec<String> {
    let comparison = &compared.comparison;
    let mut notes: Vec<String> =
        range_note(&comparison.bounds).iter().map(|note| compared.dialect.word(note)).collect();
    let declining = comparison
        .results
        .iter()
        .filter(|row| row.bypass && row.kind == RowKind::Online && comparison.bounds_at(row.capacity()).is_none());
    let declining = distinct(declining.map(|row| display(row.label.as_bytes())));
    if !comparison.bypass && !declining.is_empty() {
        notes.push(format!(
            "Rated against opt-bypass, for being able to leave a missed key out: {}.",
            declining.join(", ")
        ));
    }
    if !comparison.levels.is_empty() {
        notes.push("Overall is the share of the first level's requests that miss in every level.".into());
    }
    if comparison.sample.is_some() {
        notes.push("± is the error from sampling: the true count is within it about 19 times in 20.".into());
    } else if let Some(spread) = comparison.results.iter().find_map(|row| row.spread) {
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

fn range_note(bounds: &[Bounds]) -> Option<String> {
    let widest = |widths: Vec<f64>| widths.into_iter().reduce(f64::max).map(|width| (width * 1e3).ceil() / 1e3);
    let in_bytes =
        widest(bounds.iter().filter(|bounds| bounds.unit == Unit::Bytes).map(|bounds| bounds.byte_width).collect());
    let width = widest(bounds.iter().map(|bounds| bounds.width).collect())?;
    let cause = if bounds.iter().all(|bounds| bounds.unit == Unit::Bytes) {
        "In bytes"
    } else {
        "With a lifetime from each load"
    };
    if bounds.iter().any(|bounds| bounds.error.is_some()) {
        return Some(format!(
            "{cause} the optimum is a range. Its two rows are estimates from the sample, and guarantee nothing."
        ));
    }
    let mut note = format!(
        "{cause} the optimum is a range: no policy beats its ≥ row, and a real schedule reaches its ≤ row. \
         It is at most {width} points of miss ratio wide{}.",
        in_bytes.map(|width| format!(", and {width} of byte miss ratio")).unwrap_or_default()
    );
    let unfinished: Vec<String> = bounds
        .iter()
        .filter(|bounds| !bounds.within_tolerance)
        .map(|bounds| size_in_words(bounds.capacity()))
        .collect();
    if !unfinished.is_empty() {
        note += &format!(" At {} the work allowed ran out before `tolerance` was reached.", unfinished.join(" and "));
    }
    Some(note)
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

/// Every file has the same columns, so that files from different runs can be joined. Only the last three come and go:
/// a file has them for a sample, behind other caches, and for a log that records its misses.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overall_miss_ratio: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recorded_miss_ratio: Option<f64>,
}

/// As CSV, a row for each policy and size. Bounds are the rows `lower-bound` and `upper-bound`.
pub fn write_csv(compared: &Compared, out: &mut dyn Write) -> io::Result<()> {
    let comparison = &compared.comparison;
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
            recorded_miss_ratio: crate::reading::recorded_miss_ratio(&compared.reading),
            ..CsvRow::default()
        };
        if let Some(&Bounds { misses, miss_ratio, missed_bytes, byte_miss_ratio, error, .. }) =
            comparison.bounds_at(capacity)
        {
            for (name, misses, miss_ratio, bytes, byte_ratio) in [
                ("lower-bound", misses.lower, miss_ratio.lower, missed_bytes.lower, byte_miss_ratio.lower),
                ("upper-bound", misses.upper, miss_ratio.upper, missed_bytes.upper, byte_miss_ratio.upper),
            ] {
                let (missed_bytes, byte_miss_ratio) =
                    (capacity.unit == Unit::Bytes).then_some((bytes, byte_ratio)).unzip();
                let label = if error.is_some() { name.replace("bound", "estimate") } else { name.into() };
                csv.serialize(CsvRow {
                    policy: name.into(),
                    label,
                    error,
                    overall_miss_ratio: comparison
                        .levels
                        .first()
                        .map(|first| miss_ratio * comparison.trace.requests as f64 / first.requests as f64),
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
                error: row.error,
                overall_miss_ratio: row.overall_miss_ratio,
                ..shared.clone()
            })?;
        }
    }
    csv.flush()
}
