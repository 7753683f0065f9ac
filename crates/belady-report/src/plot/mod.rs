//! Line charts for pages, laid out here so that they need no script.
//!
//! Coordinates are percentages of the chart's frame. So the lines stretch to any width, and the text keeps its size.

mod axis;

use serde_json::{Value, json};

pub(crate) use self::axis::{Axis, round_sizes, round_steps};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the yellow that fades on white.
pub(crate) const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"];
pub(crate) const DASHES: [&str; 4] = ["none", "6 3", "2 2.5", "8 2.5 2 2.5"];

/// Some lines over shared horizontal positions.
pub(crate) struct Plot {
    pub x: Axis,
    pub y: Axis,
    /// Each position, and its name in the read-out. Those outside the axis are left out.
    pub columns: Vec<(f64, String)>,
    pub lines: Vec<Line>,
    /// Whether the area under the first line is shaded.
    pub is_shaded: bool,
    /// Whether the area between the first two lines is filled.
    pub has_band: bool,
    /// A level to compare with, and its name.
    pub level: Option<(f64, String)>,
}

pub(crate) struct Line {
    pub name: String,
    /// For each column, where known: the value, and its text in the read-out.
    pub values: Vec<Option<(f64, String)>>,
    /// One of the colours; without one, the line has that of text.
    pub colour: Option<usize>,
    pub dashes: usize,
    pub has_dots: bool,
    /// A faint line starts switched off where scripts run.
    pub is_faint: bool,
}

impl Line {
    /// A line in the colour and dashes of `style`, with a value in every column.
    pub fn new(name: &str, style: usize, values: impl Iterator<Item = f64>, text: impl Fn(f64) -> String) -> Self {
        let values = values.map(|value| Some((value, text(value)))).collect();
        Self { name: name.into(), values, colour: Some(style), dashes: style, has_dots: false, is_faint: false }
    }
}

/// The greatest value of any line.
pub(crate) fn highest(lines: &[Line]) -> f64 {
    lines.iter().flat_map(|line| line.values.iter().flatten()).map(|(value, _)| *value).fold(0.0, f64::max)
}

impl Plot {
    pub fn new(x: Axis, y: Axis, columns: Vec<(f64, String)>, lines: Vec<Line>) -> Self {
        Self { x, y, columns, lines, is_shaded: false, has_band: false, level: None }
    }

    /// What `plot.html` draws.
    pub fn layout(&self) -> Value {
        let shown: Vec<usize> = (0..self.columns.len()).filter(|&at| self.x.contains(self.columns[at].0)).collect();
        let x = |at: usize| round(self.x.place(self.columns[at].0));
        let y = |value: f64| round(100.0 - self.y.place(value));
        let points = |line: &Line| -> Vec<(f64, f64)> {
            shown.iter().filter_map(|&at| Some((x(at), y(line.values[at].as_ref()?.0)))).collect()
        };
        let line = |line: &Line| {
            let (points, colour) = (points(line), line.colour.map(|colour| colour % COLOURS.len()));
            json!({
                "name": line.name,
                "class": colour.map_or("ink".into(), |colour| format!("series-{colour}")),
                "colour": colour.map_or("#000000", |colour| COLOURS[colour]),
                "dashes": DASHES[line.dashes % DASHES.len()],
                "faint": line.is_faint,
                "points": joined(&points),
                "dots": if line.has_dots || points.len() == 1 { points } else { Vec::new() },
            })
        };
        let shade = self.is_shaded.then(|| points(&self.lines[0])).and_then(|floor| {
            let corners = [(floor.last()?.0, 100.0), (floor.first()?.0, 100.0)];
            Some(joined(floor.iter().chain(&corners)))
        });
        let band =
            self.has_band.then(|| joined(points(&self.lines[0]).iter().chain(points(&self.lines[1]).iter().rev())));
        let column = |&at: &usize| {
            let texts: Vec<_> = self.lines.iter().map(|line| line.values[at].as_ref().map(|(_, text)| text)).collect();
            let has_dot = self.lines.iter().any(|line| line.has_dots && line.values[at].is_some());
            json!([x(at), self.columns[at].1, texts, has_dot])
        };
        json!({
            "x": { "title": self.x.title, "labels": self.x.labels(round) },
            "y": { "title": self.y.title, "labels": self.y.labels(|place| round(100.0 - place)) },
            "lines": self.lines.iter().map(line).collect::<Vec<_>>(),
            "shade": shade,
            "band": band,
            "level": self.level.as_ref().map(|(value, name)| json!({ "at": y(*value), "name": name })),
            "readout": shown.iter().map(column).collect::<Vec<_>>(),
        })
    }
}

fn round(coordinate: f64) -> f64 {
    (coordinate * 100.0).round() / 100.0
}

fn joined<'a>(points: impl IntoIterator<Item = &'a (f64, f64)>) -> String {
    points.into_iter().map(|(x, y)| format!("{x},{y}")).collect::<Vec<_>>().join(" ")
}
