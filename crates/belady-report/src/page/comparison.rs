//! The page of `compare`.

use belady::Capacity;
use belady::compare::{Comparison, Doubt, Summary};
use belady_job::compare::{Breakdown, Compared};
use belady_trace::internal::escape::display;
use serde_json::{Value, json};

use super::curves::{self, Circumstances};
use crate::chart::Chart;
use crate::numbers::{count, percent, size, size_in_words};
use crate::plot::{self, Axis, Line, Plot};
use crate::rows::Shape;
use crate::{compare, summary};

/// The report of `compare`, from a job that was asked for [`Charts::Page`](belady_job::compare::Charts::Page).
pub fn compare(compared: &Compared, command: &str) -> String {
    let (comparison, reading) = (&compared.comparison, &compared.reading);
    let charts = Chart::of_comparison(comparison, compared.charts.further.as_ref());
    let circumstances = Circumstances::of_comparison(compared);
    let mut fields = json!({
        "sections": comparison.capacities().iter().map(|&size| section(compared, size)).collect::<Vec<_>>(),
        "charts": charts.iter().map(|chart| curves::section(chart, &circumstances)).collect::<Vec<_>>(),
        "notes": compare::notes(compared),
        "sampled": comparison.sample.is_some(),
    });
    // The summary then sends its reader to a warning.
    let lacks_lifetimes = comparison.summary.iter().any(|summary| summary.doubt == Some(Doubt::LifetimesLeftOut));
    if lacks_lifetimes && reading.doubts.is_empty() {
        fields["cautions"] = super::cautions(&reading.warnings).into();
    }
    super::render("compare.html", reading, command, compare::facts(compared), fields)
}

/// All that is said of one size.
fn section(compared: &Compared, capacity: Capacity) -> Value {
    let comparison = &compared.comparison;
    let mut summaries = comparison.summary.iter().zip(&compared.charts.breakdowns);
    let summary = summaries.find(|(summary, _)| summary.capacity == capacity);
    let shape = Shape::of(comparison, capacity.unit);
    json!({
        "size": size(capacity),
        "words": size_in_words(capacity),
        "chosen": summary::focus(comparison).map_or(comparison.capacities()[0], |focus| focus.capacity) == capacity,
        "columns": shape.columns(),
        "ranking": ranking(comparison, capacity, shape),
        "detail": summary.map(|(summary, breakdown)| detail(compared, summary, breakdown)),
    })
}

/// The optimum's range if it has one, and then the policies from best to worst.
fn ranking(comparison: &Comparison, capacity: Capacity, shape: Shape) -> Vec<Value> {
    let mut policies: Vec<_> = comparison.rows_at(capacity).collect();
    policies.sort_by_key(|row| row.misses);
    let mut rows = Vec::new();
    if let Some(bounds) = comparison.bounds_at(capacity) {
        let [lower, upper] = shape.bound_cells(bounds);
        rows.extend([(lower, bounds.misses.lower, true), (upper, bounds.misses.upper, true)]);
    }
    rows.extend(policies.iter().map(|row| (shape.cells(row), row.misses, row.offline)));
    let most = rows.iter().map(|&(_, misses, _)| misses).max().unwrap_or(0).max(1) as f64;
    let row = |(cells, misses, offline): (Vec<String>, u64, bool)| json!({ "cells": cells, "bar": misses as f64 * 100.0 / most, "offline": offline });
    rows.into_iter().map(row).collect()
}

fn detail(compared: &Compared, summary: &Summary, breakdown: &Breakdown) -> Value {
    let baseline = display(summary.baseline.as_bytes());
    let keys = breakdown.keys.iter().map(|key| {
        let [requests, own, reference] = [key.requests, key.baseline, key.reference].map(count);
        [key.name.clone(), requests, own, reference, count(key.baseline - key.reference)]
    });
    let window_rows =
        breakdown.windows.iter().map(|window| [count(window.end), percent(window.baseline), percent(window.reference)]);
    json!({
        "sentences": sentences(compared, summary),
        "split": split(summary, compared.comparison.sample.is_some()),
        "baseline": baseline,
        "reference": breakdown.reference,
        "timeline": timeline(&baseline, breakdown),
        "window_rows": window_rows.collect::<Vec<_>>(),
        "keys": keys.collect::<Vec<_>>(),
    })
}

/// The first is the page's headline, so what to do about withheld advice goes under it.
fn sentences(compared: &Compared, summary: &Summary) -> Vec<String> {
    let mut sentences = summary::sentences(compared, summary);
    if let Some(end) = sentences[0].find(". ").filter(|_| summary.doubt.is_some()) {
        let cure = sentences[0].split_off(end + 1);
        sentences.insert(1, cure.trim_start().into());
    }
    sentences
}

/// The baseline's misses by cause. The bar is advice in another form, so it is withheld with the advice.
fn split(summary: &Summary, is_estimate: bool) -> Vec<Value> {
    if summary.doubt.is_some() {
        return Vec::new();
    }
    let parts = [
        ("cold", "Cold", summary.cold_misses),
        ("expired", "Expired", summary.expired_misses),
        ("invalidated", "Invalidated", summary.invalidated_misses),
        ("capacity", "Unavoidable at this size", summary.capacity_misses),
        ("undecided", "Within the optimum's range", summary.undecided_misses),
        ("avoidable", "Avoidable", summary.avoidable_misses),
    ];
    let about = if is_estimate { "about " } else { "" };
    let part = |(class, label, misses): (&str, &str, u64)| json!({ "class": class, "label": label, "misses": misses, "text": format!("{about}{}", count(misses)) });
    parts.into_iter().filter(|&(.., misses)| misses > 0).map(part).collect()
}

fn timeline(baseline: &str, breakdown: &Breakdown) -> Value {
    let windows = &breakdown.windows;
    let reference = Line::new(&breakdown.reference, 0, windows.iter().map(|window| window.reference), percent);
    let lines = vec![
        Line::new(baseline, 0, windows.iter().map(|window| window.baseline), percent),
        Line { colour: None, ..reference },
    ];
    let columns = windows.iter().map(|window| (window.end as f64, format!("Up to request {}", count(window.end))));
    let x = Axis::positions("Request", windows.last().map_or(1, |window| window.end.max(1)) as f64);
    Plot::new(x, Axis::shares("Miss ratio", plot::highest(&lines)), columns.collect(), lines).layout()
}
