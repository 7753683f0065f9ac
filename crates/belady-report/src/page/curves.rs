//! A page's chart of miss ratio by cache size, and what may be said of it.

use belady::Unit;
use belady_job::compare::Compared;
use serde_json::{Value, json};

use crate::chart::{Chart, Kind, Series};
use crate::curve::CurveReport;
use crate::numbers::{count, percent};
use crate::plot::{Axis, Line, Plot};
use crate::reading::recorded_miss_ratio;

const MOST_TABLE_ROWS: usize = 30;

/// What a chart's lines do not say by themselves.
pub(super) struct Circumstances {
    bypass: bool,
    has_warmup: bool,
    is_behind: bool,
    recorded_miss_ratio: Option<f64>,
}

impl Circumstances {
    pub fn of_comparison(compared: &Compared) -> Self {
        let comparison = &compared.comparison;
        Self {
            bypass: comparison.bypass,
            has_warmup: comparison.warmup > 0,
            is_behind: !comparison.levels.is_empty(),
            recorded_miss_ratio: recorded_miss_ratio(&compared.reading),
        }
    }

    pub fn of_curves(report: &CurveReport) -> Self {
        Self {
            bypass: report.curves.bypass,
            has_warmup: report.curves.warmup > 0,
            is_behind: !report.curves.levels.is_empty(),
            recorded_miss_ratio: recorded_miss_ratio(report.reading),
        }
    }
}

/// The chart at the sizes of most interest, the same at all sizes if those are more, a caption and a table.
pub(super) fn section(chart: &Chart, circumstances: &Circumstances) -> Value {
    let whole = [chart.sizes[0], chart.sizes[chart.sizes.len() - 1]];
    json!({
        "heading": if chart.is_estimate { "Estimated miss ratio by cache size" } else { "Miss ratio by cache size" },
        "caption": caption(chart, circumstances),
        "plot": plot(chart, chart.focus, circumstances),
        "whole": (whole != chart.focus).then(|| plot(chart, whole, circumstances)),
        "table": table(chart),
    })
}

fn has(chart: &Chart, kind: Kind) -> bool {
    chart.series.iter().any(|series| series.kind == kind)
}

fn caption(chart: &Chart, circumstances: &Circumstances) -> String {
    let has_band = has(chart, Kind::Ceiling);
    let mut sentences = vec!["Lower is better."];
    if chart.is_estimate {
        sentences.push("Every line is estimated from a sample of the keys, and is least certain at small sizes.");
        sentences.extend(has_band.then_some("The grey band is an estimate of the optimum, and guarantees nothing."));
    } else if has(chart, Kind::Floor) {
        sentences.extend(has_band.then_some("The optimum lies in the grey band."));
        sentences.push(if circumstances.has_warmup {
            "The optimum is that of the whole trace, so after the warm-up a policy may dip below it."
        } else if circumstances.bypass || has_band {
            "No policy reaches the shaded area."
        } else {
            "No policy that loads every missed key reaches the shaded area."
        });
    }
    if chart.series.iter().any(|series| !series.continuous) {
        sentences.push("Dots are simulated sizes; the lines between them only guide the eye.");
    }
    if circumstances.is_behind {
        sentences.push("The ratios are of the requests that reach this cache, after the misses in front.");
    }
    sentences.join(" ")
}

fn plot(chart: &Chart, range: [u64; 2], circumstances: &Circumstances) -> Value {
    let ratio = |misses: u64| misses as f64 / chart.requests as f64;
    let about = if chart.is_estimate { "about " } else { "" };
    let value = |misses: u64| (ratio(misses), format!("{about}{} ({})", percent(ratio(misses)), count(misses)));
    let line = |series: &Series| Line {
        name: series.name.clone(),
        values: series.misses.iter().map(|misses| misses.map(value)).collect(),
        colour: (series.kind == Kind::Policy).then_some(series.style),
        dashes: if series.kind == Kind::Policy { series.style } else { usize::from(series.kind == Kind::Ceiling) },
        has_dots: !series.continuous,
        is_faint: !series.prominent,
    };
    let x = Axis::logarithmic(format!("Cache size in {}, log scale", chart.unit), range, chart.unit);
    // The log's own count is of all requests, and not of those that a cache in front passes on.
    let recorded = circumstances.recorded_miss_ratio.filter(|_| !circumstances.is_behind);
    let shown = (0..chart.sizes.len()).filter(|&at| x.contains(chart.sizes[at] as f64));
    let most = shown.flat_map(|at| chart.series.iter().filter_map(move |series| series.misses[at])).max();
    let y = Axis::shares("Miss ratio", ratio(most.unwrap_or(0)).max(recorded.unwrap_or(0.0)));
    let unit = if chart.unit == Unit::Objects { " objects" } else { "" };
    let columns =
        chart.sizes.iter().zip(&chart.size_labels).map(|(&size, label)| (size as f64, format!("{label}{unit}")));
    let plot = Plot {
        is_shaded: has(chart, Kind::Floor) && !chart.is_estimate && !circumstances.has_warmup,
        has_band: has(chart, Kind::Ceiling),
        level: recorded.map(|ratio| (ratio, format!("recorded in the log, {}", percent(ratio)))),
        ..Plot::new(x, y, columns.collect(), chart.series.iter().map(line).collect())
    };
    plot.layout()
}

/// The miss ratios at the sizes where most policies are known.
fn table(chart: &Chart) -> Value {
    let sparse: Vec<_> = chart.series.iter().filter(|series| !series.continuous).collect();
    let stride = chart.sizes.len().div_ceil(MOST_TABLE_ROWS);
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
