//! Self-contained HTML pages. All their content is written here; scripts only make it easier to explore.

mod comparison;
mod curves;

use belady_job::info::Described;
use belady_trace::Reading;
use belady_trace::internal::escape::display;
use serde_json::{Value, json};

pub use self::comparison::compare;
use self::curves::Circumstances;
use crate::chart::Chart;
use crate::curve::CurveReport;
use crate::explain::Walkthrough;
use crate::{json, reading, template};

/// The facts that change what the figures mean, and so are also given at the top.
const LEADING_FACTS: [&str; 7] = ["System", "Behind", "Writes", "Copies expire", "Sets", "Warm-up", "Sampled"];

/// Fills in a template that extends `base.html`. `fields` may replace `cautions`, the warnings shown at the top.
pub(crate) fn render(
    name: &str,
    reading: &Reading,
    command: &str,
    mut facts: Vec<(&str, String)>,
    fields: Value,
) -> String {
    let leading: Vec<_> = facts.iter().filter(|(name, _)| LEADING_FACTS.contains(name)).cloned().collect();
    facts.retain(|(name, _)| *name != "In doubt");
    let columns =
        reading.columns.iter().filter(|(role, _)| *role != "key").map(|(role, source)| format!("{role}: {source}"));
    facts.extend(columns.reduce(|all, one| format!("{all}; {one}")).map(|columns| ("Columns", columns)));
    facts.extend(reading.warnings.iter().map(|warning| ("Warning", display(warning.as_bytes()))));
    let mut context = json!({
        "title": reading::files(reading),
        "command": display(command.as_bytes()),
        "facts": facts,
        "leading_facts": leading,
        "in_doubt": !reading.doubts.is_empty(),
        "cautions": cautions(&reading.doubts),
        "first_keys": reading::first_keys(reading),
        "version": env!("CARGO_PKG_VERSION"),
    });
    json::merge(&mut context, fields);
    template::render(name, &context)
}

fn cautions(warnings: &[String]) -> Vec<String> {
    warnings.iter().map(|warning| display(warning.as_bytes())).collect()
}

/// The report of `curve`.
pub fn curve(report: &CurveReport, command: &str) -> String {
    let (columns, rows) = report.cells();
    let mut chart = curves::section(&Chart::of_curves(report.curves), &Circumstances::of_curves(report));
    chart["table"] = json!({ "columns": columns, "rows": rows });
    let fields = json!({ "sentences": report.sentences(), "chart": chart });
    render("curve.html", report.reading, command, report.facts(), fields)
}

/// The grid of `explain`, to step through.
pub fn explain(walkthrough: &Walkthrough, command: &str) -> String {
    let reading = &walkthrough.held.reading;
    render("explain.html", reading, command, reading::facts(reading, walkthrough.dialect), walkthrough.in_bands())
}

/// The report of `info`.
pub fn info(described: &Described, command: &str) -> String {
    let mut facts = reading::facts(&described.reading, described.dialect);
    facts.extend(reading::recorded(&described.reading));
    render("info.html", &described.reading, command, facts, crate::info::page_fields(described))
}
