//! Policies side by side in a prefix cache.

use std::io::{self, Write};

use belady::prefix::{Row, SizeUnit};
use belady_job::prefix::Analysed;
use serde::Serialize;
use serde_json::{Value, json};

use super::words;
use crate::json::merge;
use crate::table;

/// The report of `compare` for the terminal.
pub fn compare_table(job: &Analysed, width: usize) -> String {
    let mut rows = Vec::new();
    for of_size in words::rows_by_size(&job.analysis) {
        if !rows.is_empty() {
            rows.push(Vec::new());
        }
        for (index, row) in of_size.iter().enumerate() {
            let size = if index == 0 { words::as_asked(row.room) } else { String::new() };
            rows.push([vec![size], words::row_cells(row)].concat());
        }
    }
    let names = [&["Size"], &words::ROW_COLUMNS[..]].concat();
    let mut notes = vec![words::COLUMNS_EXPLAINED.to_owned()];
    notes.extend(words::notes(&job.analysis));
    super::text(job, &table::render(&super::aligned(&names, 2), rows, None), notes, words::conclusion(job), width)
}

/// The JSON of `compare`.
pub fn compare_json(job: &Analysed) -> Value {
    let mut document = super::document(job);
    merge(&mut document, json!({ "bounds": [], "not_run": [] }));
    for (at, row) in job.analysis.results.iter().enumerate() {
        merge(&mut document["results"][at], json!({ "label": row.policy, "parameters": {} }));
    }
    for (at, summary) in job.analysis.summary.iter().enumerate() {
        let advice = words::advice(job, summary);
        let sentences = if advice.is_empty() { words::sizing(job) } else { advice };
        let extra = json!({ "undecided_misses": 0, "invalidated_misses": 0, "sentences": sentences });
        merge(&mut document["summary"][at], extra);
    }
    document
}

/// The columns of other kinds of cache come first, in their order, so that one script reads both.
#[derive(Serialize)]
struct CsvRow {
    policy: &'static str,
    size: u64,
    unit: SizeUnit,
    misses: u64,
    miss_ratio: f64,
    ratio_to_opt: Option<f64>,
    gap_closed: Option<f64>,
    missed_bytes: (),
    byte_miss_ratio: (),
    misses_std_dev: (),
    label: &'static str,
    bypass: bool,
    estimate: bool,
    requests: u64,
    distinct: u64,
    cold_misses: u64,
    hit_tokens: u64,
    prompt_tokens: u64,
    hit_rate: f64,
    ceiling_hit_rate: f64,
    uncached_tokens_median: u64,
    uncached_tokens_p99: u64,
    size_blocks: u64,
    size_tokens: u64,
    size_bytes: Option<u64>,
}

/// The CSV of `compare`: a row for each policy and size.
pub fn write_compare_csv(job: &Analysed, out: &mut dyn Write) -> io::Result<()> {
    let trace = &job.analysis.trace;
    let mut csv = csv::Writer::from_writer(out);
    for &Row { policy, room, outcome, ratio_to_opt, gap_closed, bypass, .. } in &job.analysis.results {
        csv.serialize(CsvRow {
            policy,
            size: room.size,
            unit: room.unit,
            misses: outcome.misses,
            miss_ratio: outcome.miss_ratio,
            ratio_to_opt,
            gap_closed,
            missed_bytes: (),
            byte_miss_ratio: (),
            misses_std_dev: (),
            label: policy,
            bypass,
            estimate: false,
            requests: trace.requests,
            distinct: trace.distinct,
            cold_misses: trace.cold_misses,
            hit_tokens: outcome.hit_tokens,
            prompt_tokens: trace.prompt_tokens,
            hit_rate: outcome.hit_rate,
            ceiling_hit_rate: job.analysis.ceiling.hit_rate,
            uncached_tokens_median: outcome.uncached_tokens_median,
            uncached_tokens_p99: outcome.uncached_tokens_p99,
            size_blocks: room.blocks,
            size_tokens: room.tokens,
            size_bytes: room.bytes,
        })?;
    }
    csv.flush()
}
