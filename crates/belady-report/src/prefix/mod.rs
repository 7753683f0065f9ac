//! The results of a prefix cache, in every form.

mod chart;
mod compare;
mod curve;
mod page;
mod words;

use belady_job::prefix::Analysed;
use serde_json::{Value, json};

pub use self::compare::{compare_json, compare_table, write_compare_csv};
pub use self::curve::{curve_columns, curve_head, curve_table, target_sentence, write_curve_csv, write_curve_json};
pub use self::page::{page, svg};
use crate::table::{self, Align};

/// What the JSON of `compare` and `curve` share. It has every field that other kinds of cache always have.
fn document(job: &Analysed) -> Value {
    let mut document = crate::json::document(&job.reading, &job.analysis);
    let extra = json!({
        "trace": { "block_tokens_source": job.block_tokens_source },
        "prefix": true,
        "hit_rate_definition": words::HIT_RATE_DEFINITION,
        "sample": null,
        "sentences": words::conclusion(job),
    });
    crate::json::merge(&mut document, extra);
    document
}

/// A report for the terminal: the facts, `figures`, the targets, the notes and the conclusion.
fn text(job: &Analysed, figures: &str, notes: Vec<String>, conclusion: Vec<String>, width: usize) -> String {
    let mut parts = vec![table::facts(words::facts(job), width), figures.into()];
    if job.analysis.ceiling.hit_tokens > 0 {
        let (names, rows) = words::target_cells(job);
        parts.push(table::render(&aligned(&names, 1), rows, None));
    }
    for sentences in [notes, conclusion].into_iter().filter(|sentences| !sentences.is_empty()) {
        parts.push(sentences.iter().map(|sentence| table::paragraph(sentence, width)).collect());
    }
    parts.join("\n")
}

/// Columns of figures after the first `words`.
fn aligned<'a>(names: &[&'a str], words: usize) -> Vec<(&'a str, Align)> {
    names.iter().enumerate().map(|(at, &name)| (name, if at < words { Align::Left } else { Align::Right })).collect()
}
