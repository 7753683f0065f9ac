//! The columns and cells of a comparison's table, for the terminal and the page alike.

use belady::Unit;
use belady::bounds::Bounds;
use belady::compare::{Comparison, Row};
use belady_trace::internal::escape::display;

use crate::numbers::{bytes, count, percent};

/// The names of the rows for the two ends of the optimum's range. A sample's are estimates, and no bounds.
pub(crate) fn range_labels(is_estimate: bool) -> [&'static str; 2] {
    if is_estimate { ["optimum, low", "optimum, high"] } else { ["optimum ≥", "optimum ≤"] }
}

/// Which columns the rows over one unit have.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    unit: Unit,
    /// Whether the optimum is a range.
    is_range: bool,
    is_behind: bool,
}

impl Shape {
    pub fn of(comparison: &Comparison, unit: Unit) -> Self {
        let is_range = comparison.bounds.iter().any(|bounds| bounds.unit == unit);
        Self { unit, is_range, is_behind: !comparison.levels.is_empty() }
    }

    /// The columns after the size.
    pub fn columns(self) -> Vec<&'static str> {
        let mut columns = vec!["Policy", "Misses", "Miss ratio"];
        columns.extend(self.is_behind.then_some("Overall"));
        columns.extend(if self.is_range { &["Ratio to optimum"][..] } else { &["Ratio to OPT", "Gap closed"] });
        if self.unit == Unit::Bytes {
            columns.extend(["Missed bytes", "Byte miss ratio"]);
        }
        columns
    }

    /// A row for the lower end of the range, and one for the upper.
    pub fn bound_cells(self, bounds: &Bounds) -> [Vec<String>; 2] {
        let Bounds { misses, miss_ratio, missed_bytes, byte_miss_ratio, error, .. } = *bounds;
        let row = |label: &str, misses, ratio, missed, byte_ratio| {
            let mut cells = vec![label.into(), give_or_take(misses, error), percent(ratio), String::new()];
            cells.extend(self.is_behind.then(String::new));
            if self.unit == Unit::Bytes {
                cells.extend([bytes(missed), percent(byte_ratio)]);
            }
            cells
        };
        let [lower, upper] = range_labels(error.is_some());
        [
            row(lower, misses.lower, miss_ratio.lower, missed_bytes.lower, byte_miss_ratio.lower),
            row(upper, misses.upper, miss_ratio.upper, missed_bytes.upper, byte_miss_ratio.upper),
        ]
    }

    pub fn cells(self, row: &Row) -> Vec<String> {
        let or_dash = |text: Option<String>| text.unwrap_or("-".into());
        let spread = row.spread.map(|spread| spread.std_dev.round() as u64);
        let mut cells = vec![
            display(row.label.as_bytes()),
            give_or_take(row.misses, row.error.or(spread)),
            percent(row.miss_ratio),
        ];
        cells.extend(row.overall_miss_ratio.map(percent));
        if self.is_range {
            cells.push(or_dash(row.ratio_to_bounds.map(|range| format!("{:.3} to {:.3}", range.lower, range.upper))));
        } else {
            cells.push(or_dash(row.ratio_to_opt.map(|ratio| format!("{ratio:.3}"))));
            cells.push(or_dash(row.gap_closed.map(|share| format!("{:.1}%", share * 100.0))));
        }
        if self.unit == Unit::Bytes {
            cells.extend([row.missed_bytes.map(bytes), row.byte_miss_ratio.map(percent)].map(or_dash));
        }
        cells
    }
}

pub(crate) fn give_or_take(number: u64, error: Option<u64>) -> String {
    count(number) + &error.map(|error| format!(" ± {}", count(error))).unwrap_or_default()
}
