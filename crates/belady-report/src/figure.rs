//! A chart as an SVG figure for a paper: white, self-contained, and readable in grey.

use belady::Capacity;
use serde_json::{Value, json};

use crate::chart::{Chart, Kind, Series};
use crate::numbers::size;
use crate::plot::{COLOURS, DASHES, round_sizes, round_steps};

const MARKERS: [&str; 5] = [
    "m-2.5-2.5h5v5h-5z",
    "m0-3.2l3 5.4h-6z",
    "m0-3.4l3.4 3.4-3.4 3.4-3.4-3.4z",
    "m0 3.2l3-5.4h-6z",
    "m-3.2 0l5.4 3v-6z",
];

const LEFT: f64 = 60.0;
const RIGHT: f64 = 500.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = 314.0;
const PANEL_HEIGHT: f64 = 364.0;

/// One panel for each chart.
pub fn svg(charts: &[Chart]) -> String {
    let names = charts.iter().flat_map(|chart| &chart.series).map(|series| series.name.chars().count());
    let width = RIGHT + 60.0 + 7.0 * names.max().unwrap_or(0) as f64;
    let panels: Vec<Value> = charts.iter().map(panel).collect();
    let frame =
        json!({ "left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM, "height": PANEL_HEIGHT, "width": width });
    crate::template::render("figure.svg", &json!({ "frame": frame, "panels": panels }))
}

fn panel(chart: &Chart) -> Value {
    let shown: Vec<usize> =
        (0..chart.sizes.len()).filter(|&at| (chart.focus[0]..=chart.focus[1]).contains(&chart.sizes[at])).collect();
    let [from, to] = chart.focus.map(|size| size as f64);
    let [from, to] = if from < to { [from, to] } else { [(from / 2.0).max(1.0), to * 2.0] };
    let percent = |misses: u64| misses as f64 * 100.0 / chart.requests as f64;
    let highest = chart.series.iter().flat_map(|series| shown.iter().filter_map(|&at| series.misses[at])).max();
    let (step, steps) = round_steps(percent(highest.unwrap_or(0)));
    let x = |size: u64| round(LEFT + (RIGHT - LEFT) * (size as f64 / from).ln() / (to / from).ln());
    let y = |percent: f64| round(BOTTOM - (BOTTOM - TOP) * percent / (step * steps as f64));
    let points = |series: &Series| -> Vec<String> {
        shown
            .iter()
            .filter_map(|&at| Some(format!("{},{}", x(chart.sizes[at]), y(percent(series.misses[at]?)))))
            .collect()
    };
    let of_kind = |kind| chart.series.iter().find(|series| series.kind == kind).map(points);
    let band = of_kind(Kind::Floor)
        .zip(of_kind(Kind::Ceiling))
        .map(|(lower, upper)| lower.into_iter().chain(upper.into_iter().rev()).collect::<Vec<_>>());
    let line = |series: &Series| {
        let (is_policy, points) = (series.kind == Kind::Policy, points(series));
        json!({
            "name": series.name,
            "colour": if is_policy { COLOURS[series.style % COLOURS.len()] } else { "#000000" },
            "dashes": if is_policy { DASHES[series.style % DASHES.len()] } else { DASHES[usize::from(series.kind == Kind::Ceiling)] },
            "width": if series.kind == Kind::Floor { 2.0 } else { 1.3 },
            "marker": (!series.continuous && is_policy || points.len() == 1).then(|| MARKERS[series.style % MARKERS.len()]),
            "points": points,
        })
    };
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let ticks = round_sizes(from, to, chart.unit);
    json!({
        "unit": chart.unit,
        "quantity": if chart.is_estimate { "Estimated miss ratio" } else { "Miss ratio" },
        "band": band,
        "lines": chart.series.iter().map(line).collect::<Vec<_>>(),
        "x_ticks": ticks.into_iter().map(|tick| (x(tick), size(Capacity::new(tick, chart.unit)))).collect::<Vec<_>>(),
        "y_ticks": (0..=steps).map(|at| at as f64 * step).map(|tick| (y(tick), format!("{tick:.decimals$}"))).collect::<Vec<_>>(),
    })
}

fn round(coordinate: f64) -> f64 {
    (coordinate * 10.0).round() / 10.0
}
