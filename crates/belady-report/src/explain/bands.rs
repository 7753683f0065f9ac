//! The grid for a page, cut into bands that fit a sheet of paper.

use std::ops::Range;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::{Column, Outcome, PolicyRows, Walkthrough};
use crate::table::clip;

/// A slot shows this much of its key. The row of requests shows all of it.
const WIDEST_KEY: usize = 24;

impl Walkthrough<'_> {
    /// What `explain.html` draws.
    pub(crate) fn in_bands(&self) -> Value {
        let steps = &self.policies[0].steps;
        let widest = steps.iter().map(|step| step.key.width()).max().unwrap_or(0);
        let columns = if widest <= 8 { 8 } else { 5 };
        let band = |start: usize| self.band(start..steps.len().min(start + columns));
        json!({
            "heading": self.heading(),
            "captions": self.policies.iter().map(|grid| &grid.caption).collect::<Vec<_>>(),
            "columns": columns,
            "has_long_keys": widest > 3,
            "bands": (0..steps.len()).step_by(columns).map(band).collect::<Vec<_>>(),
        })
    }

    fn band(&self, range: Range<usize>) -> Value {
        let request = |step: &Column| json!({ "position": step.position, "key": step.key });
        let reasons = range.clone().flat_map(|at| {
            self.policies.iter().filter_map(move |grid| {
                let step = &grid.steps[at];
                Some(json!({ "position": step.position, "policy": grid.policy, "text": step.reason.as_ref()? }))
            })
        });
        let policy = |grid: &PolicyRows| json!({ "name": grid.policy, "rows": rows(grid, &grid.steps[range.clone()]) });
        json!({
            "requests": self.policies[0].steps[range.clone()].iter().map(request).collect::<Vec<_>>(),
            "policies": self.policies.iter().map(policy).collect::<Vec<_>>(),
            "reasons": reasons.collect::<Vec<_>>(),
        })
    }
}

/// A cell's text, the smaller text under it, and its class.
type GridCell = (String, String, &'static str);

/// One policy's rows, each with its label.
fn rows(grid: &PolicyRows, steps: &[Column]) -> Vec<(String, Vec<GridCell>)> {
    let outcome = |step: &Column| (step.outcome.word().into(), String::new(), step.outcome.word());
    let mut rows = vec![(grid.policy.clone(), steps.iter().map(outcome).collect())];
    for (row, &slot) in grid.slots.iter().enumerate() {
        rows.push((format!("Slot {slot}"), steps.iter().map(|step| slot_cell(step, row, slot)).collect()));
    }
    let mut add_leavers = |label: &str, keys: fn(&Column) -> &Vec<String>| {
        if steps.iter().any(|step| !keys(step).is_empty()) {
            let cell = |step: &Column| (clip(&keys(step).join(" "), 2 * WIDEST_KEY), String::new(), "");
            rows.push((label.into(), steps.iter().map(cell).collect()));
        }
    };
    add_leavers("Evicted", |step| &step.evicted);
    add_leavers("Expired", |step| &step.expired);
    add_leavers("Deleted", |step| &step.deleted);
    rows
}

fn slot_cell(step: &Column, row: usize, slot: usize) -> GridCell {
    let Some(cell) = &step.cache[row] else { return ("·".into(), String::new(), "") };
    let key = clip(&cell.key, WIDEST_KEY);
    let next_use = cell.next_use.map_or("never".into(), |position| format!("→{position}"));
    match step.outcome {
        _ if step.slot != Some(slot) => (key, next_use, ""),
        Outcome::Hit => (format!("({key})"), next_use, "hit"),
        outcome => (format!("[{key}]"), next_use, outcome.word()),
    }
}
