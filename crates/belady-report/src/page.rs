//! Self-contained HTML pages. Their figures are written here, so they read the same without scripts.

use belady::Unit;
use belady::compare::Summary;
use belady_job::Dialect;
use belady_job::compare::{Breakdown, Compared};
use belady_trace::Reading;
use belady_trace::internal::escape::display;
use serde_json::{Value, json};

use crate::chart::Chart;
use crate::curve::CurveReport;
use crate::explain::Walkthrough;
use crate::numbers::{count, percent, size, size_in_words};
use crate::rows::Shape;
use crate::{compare, json, reading, summary, template};

pub(crate) fn render(
    name: &str,
    reading: &Reading,
    command: &str,
    mut facts: Vec<(&str, String)>,
    fields: Value,
) -> String {
    let columns =
        reading.columns.iter().filter(|(role, _)| *role != "key").map(|(role, source)| format!("{role}: {source}"));
    facts.extend(columns.reduce(|all, one| format!("{all}; {one}")).map(|columns| ("Columns", columns)));
    facts.extend(reading.warnings.iter().map(|warning| ("Warning", display(warning.as_bytes()))));
    let command = display(command.as_bytes());
    let mut context = json!({ "title": reading::files(reading), "command": command, "facts": facts, "version": env!("CARGO_PKG_VERSION") });
    json::merge(&mut context, fields);
    template::render(name, &context)
}

/// The report of `compare`, from a job that was asked for [`Charts::Page`](belady_job::compare::Charts::Page).
pub fn compare(compared: &Compared, command: &str) -> String {
    let (comparison, breakdowns) = (&compared.comparison, &compared.charts.breakdowns);
    let charts = Chart::of_comparison(comparison, compared.charts.further.as_ref());
    let section = |&capacity| {
        let summary = comparison.summary.iter().zip(breakdowns).find(|(summary, _)| summary.capacity == capacity);
        let mut rows: Vec<_> = comparison.rows_at(capacity).collect();
        rows.sort_by_key(|row| row.misses);
        let (bounds, shape) = (comparison.bounds_at(capacity), Shape::of(comparison, capacity.unit));
        let bound_rows = bounds
            .into_iter()
            .flat_map(|bounds| shape.bound_cells(bounds).into_iter().zip([bounds.misses.lower, bounds.misses.upper]));
        let rows = bound_rows
            .map(|(cells, misses)| (cells, misses, true))
            .chain(rows.iter().map(|row| (shape.cells(row), row.misses, row.offline)));
        let rows: Vec<_> = rows.collect();
        let most = rows.iter().map(|row| row.1).max().unwrap_or(0).max(1) as f64;
        let ranking = rows.iter().map(|(cells, misses, offline)| json!({ "cells": cells, "bar": *misses as f64 * 100.0 / most, "offline": offline }));
        json!({
            "size": size(capacity),
            "words": size_in_words(capacity),
            "chosen": summary::focus(comparison).map_or(comparison.capacities()[0], |focus| focus.capacity) == capacity,
            "columns": shape.columns(),
            "ranking": ranking.collect::<Vec<_>>(),
            "detail": summary.map(|(summary, breakdown)| detail(compared, summary, breakdown)),
        })
    };
    let fields = json!({
        "sections": comparison.capacities().iter().map(section).collect::<Vec<_>>(),
        "charts": charts.iter().map(|chart| json!({ "data": chart, "table": chart_table(chart) })).collect::<Vec<_>>(),
        "notes": compare::notes(compared),
        "sampled": comparison.sample.is_some(),
    });
    render("compare.html", &compared.reading, command, compare::facts(compared), fields)
}

fn detail(compared: &Compared, summary: &Summary, breakdown: &Breakdown) -> Value {
    let baseline = display(summary.baseline.as_bytes());
    let parts = [
        ("cold", "Cold", summary.cold_misses),
        ("expired", "Expired", summary.expired_misses),
        ("invalidated", "Invalidated", summary.invalidated_misses),
        ("capacity", "Unavoidable at this size", summary.capacity_misses),
        ("undecided", "Within the optimum's range", summary.undecided_misses),
        ("avoidable", "Avoidable", summary.avoidable_misses),
    ];
    let part = |(class, label, misses): (&str, &str, u64)| json!({ "class": class, "label": label, "misses": misses, "text": count(misses) });
    let keys = breakdown.keys.iter().map(|key| {
        let [requests, own, reference] = [key.requests, key.baseline, key.reference].map(count);
        [key.name.clone(), requests, own, reference, count(key.baseline - key.reference)]
    });
    let windows = breakdown.windows.iter().map(|window| (window.end, [window.baseline, window.reference]));
    let window_rows = windows.clone().map(|(end, ratios)| [count(end), percent(ratios[0]), percent(ratios[1])]);
    json!({
        "sentences": summary::sentences(compared, summary),
        "split": parts.into_iter().filter(|part| part.2 > 0).map(part).collect::<Vec<_>>(),
        "baseline": baseline,
        "reference": breakdown.reference,
        "timeline": { "names": [&baseline, &breakdown.reference], "windows": windows.collect::<Vec<_>>() },
        "window_rows": window_rows.collect::<Vec<_>>(),
        "keys": keys.collect::<Vec<_>>(),
    })
}

/// The miss ratios at the sizes where most policies are known.
fn chart_table(chart: &Chart) -> Value {
    let sparse: Vec<_> = chart.series.iter().filter(|series| !series.continuous).collect();
    let stride = chart.sizes.len().div_ceil(30);
    let is_listed = |at: &usize| {
        if sparse.is_empty() {
            at.is_multiple_of(stride)
        } else {
            sparse.iter().any(|series| series.misses[*at].is_some())
        }
    };
    let row = |at: usize| {
        let ratios = chart.series.iter().map(|series| {
            series.misses[at].map_or("-".into(), |misses| percent(misses as f64 / chart.requests as f64))
        });
        [chart.size_labels[at].clone()].into_iter().chain(ratios).collect::<Vec<_>>()
    };
    let size = if chart.unit == Unit::Objects { "Objects" } else { "Size" };
    let columns: Vec<&str> = [size].into_iter().chain(chart.series.iter().map(|series| series.name.as_str())).collect();
    json!({ "columns": columns, "rows": (0..chart.sizes.len()).filter(is_listed).map(row).collect::<Vec<_>>() })
}

/// The report of `curve`.
pub fn curve(report: &CurveReport, command: &str) -> String {
    let (columns, rows) = report.cells();
    let chart = json!({ "data": Chart::of_curves(report.curves), "table": { "columns": columns, "rows": rows } });
    render(
        "curve.html",
        report.reading,
        command,
        report.facts(),
        json!({ "sentences": report.sentences(), "chart": chart }),
    )
}

/// The grid of `explain`, to step through.
pub fn explain(walkthrough: &Walkthrough, command: &str) -> String {
    let reading = &walkthrough.held.reading;
    render(
        "explain.html",
        reading,
        command,
        reading::facts(reading, Dialect::Command),
        json!({ "heading": walkthrough.heading(), "data": walkthrough }),
    )
}
