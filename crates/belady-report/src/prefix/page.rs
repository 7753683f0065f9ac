//! The page and the figure of a prefix cache.

use belady::prefix::{Row, Summary};
use belady_job::prefix::Analysed;
use serde_json::{Value, json};

use super::{chart, words};
use crate::numbers::percent;
use crate::template;

/// A self-contained page, for `compare` and `curve` alike.
pub fn page(job: &Analysed, command: &str) -> String {
    let analysis = &job.analysis;
    let focus = words::focus(analysis);
    let size = |rows: &[Row]| {
        let room = rows[0].room;
        let summary = analysis.summary.iter().find(|summary| summary.room == room);
        let ranking = rows.iter().map(|row| {
            let bar = 100.0 * row.outcome.hit_tokens as f64 / analysis.ceiling.hit_tokens.max(1) as f64;
            let is_baseline = summary.is_some_and(|summary| summary.baseline == row.policy);
            let class = if row.offline {
                "offline"
            } else if is_baseline {
                "baseline"
            } else {
                ""
            };
            json!({ "cells": words::row_cells(row), "bar": bar, "class": class })
        });
        json!({
            "name": words::as_asked(room),
            "chosen": room == focus.map_or(analysis.results[0].room, |focus| focus.room),
            "sentences": summary.map(|summary| words::advice(job, summary)).unwrap_or_default(),
            "split": summary.map(|summary| split(job, summary)).unwrap_or_default(),
            "ranking": ranking.collect::<Vec<_>>(),
        })
    };
    let (target_columns, target_rows) = words::target_cells(job);
    let fields = json!({
        "sentences": words::sizing(job),
        "ceiling": percent(analysis.ceiling.hit_rate),
        "has_reuse": analysis.ceiling.hit_tokens > 0,
        "targets": { "columns": target_columns, "rows": target_rows },
        // Text in a scaled SVG would be too small on a phone, so there is one for each width.
        "charts": { "wide": chart::layout(analysis, 920.0, 400.0), "narrow": chart::layout(analysis, 360.0, 320.0) },
        "columns": words::ROW_COLUMNS,
        "sizes": words::rows_by_size(analysis).map(size).collect::<Vec<_>>(),
        "notes": ([vec![words::COLUMNS_EXPLAINED.to_owned()], words::notes(analysis)].concat()),
    });
    crate::page::render("prefix.html", &job.reading, command, words::facts(job), fields)
}

/// What becomes of the prompt tokens under the baseline.
fn split(job: &Analysed, summary: &Summary) -> Vec<Value> {
    let trace = &job.analysis.trace;
    let parts = [
        ("hit", "Served from the cache", trace.hit_tokens(summary.misses)),
        ("lost", "Lost to the policy", summary.avoidable_misses * trace.block_tokens),
        ("capacity", "Need more room", summary.capacity_misses * trace.block_tokens),
        ("cold", "Beyond any cache", trace.prompt_tokens - job.analysis.ceiling.hit_tokens),
    ];
    let part = |(class, label, tokens): (&str, &str, u64)| {
        let share = tokens as f64 / trace.prompt_tokens as f64;
        json!({ "class": class, "label": label, "width": share * 100.0, "text": percent(share) })
    };
    parts.into_iter().filter(|&(.., tokens)| tokens > 0).map(part).collect()
}

/// The chart as a figure for a paper: white, self-contained, and readable in grey.
pub fn svg(job: &Analysed) -> String {
    template::render("prefix.svg", &json!({ "chart": chart::layout(&job.analysis, 600.0, 380.0), "standalone": true }))
}
