//! Axes: their range, and the round values that they are labelled at.

use belady::Unit;
use serde_json::{Value, json};

use crate::numbers::{bytes, rounded, short};

/// The most labels on an axis. A narrow chart shows every second one.
const MOST_TICKS: usize = 8;
const MOST_TICKS_IF_NARROW: usize = 5;

/// An axis and its labels.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub title: String,
    from: f64,
    to: f64,
    is_logarithmic: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// From 0 to the first round value that reaches `highest`.
    pub fn linear(title: impl Into<String>, highest: f64, label: impl Fn(f64) -> String) -> Self {
        let (step, steps) = round_steps(highest);
        Self::stepped(title, step * steps as f64, step, label)
    }

    /// As [`linear`](Self::linear), for whole numbers.
    pub fn counts(title: impl Into<String>, highest: f64) -> Self {
        if highest < 6.0 {
            Self::stepped(title, highest.max(1.0), 1.0, short)
        } else {
            Self::linear(title, highest, short)
        }
    }

    /// Shares from 0, shown as percentages.
    pub fn shares(title: impl Into<String>, highest: f64) -> Self {
        Self::linear(title, highest, |share| rounded(share * 100.0) + "%")
    }

    /// From 0 to exactly `to`, labelled at each multiple of `step`.
    pub fn stepped(title: impl Into<String>, to: f64, step: f64, label: impl Fn(f64) -> String) -> Self {
        let ticks = (0..=(to / step + 1e-9) as usize).map(|at| at as f64 * step).map(|tick| (tick, label(tick)));
        Self { title: title.into(), from: 0.0, to, is_logarithmic: false, ticks: ticks.collect() }
    }

    /// Positions in a trace of this many requests.
    pub fn positions(title: impl Into<String>, last: f64) -> Self {
        Self::stepped(title, last, round_steps(last).0.max(1.0), short)
    }

    /// A logarithmic axis of counts or bytes.
    pub fn logarithmic(title: impl Into<String>, [from, to]: [u64; 2], unit: Unit) -> Self {
        let [from, to] = [from, to].map(|end| end as f64);
        let [from, to] = if from < to { [from, to] } else { [(from / 2.0).max(1.0), to * 2.0] };
        let label = |tick: u64| if unit == Unit::Bytes { bytes(tick) } else { short(tick as f64) };
        let ticks = round_sizes(from, to, unit).into_iter().map(|tick| (tick as f64, label(tick))).collect();
        Self { title: title.into(), from, to, is_logarithmic: true, ticks }
    }

    /// A logarithmic axis over these rising values, labelled at some of them.
    pub fn through(title: impl Into<String>, values: &[f64], label: impl Fn(f64) -> String) -> Self {
        let (first, last) = (values[0], values[values.len() - 1]);
        let [from, to] = if first < last { [first, last] } else { [first / 2.0, last * 2.0] };
        let ticks = values.iter().step_by(values.len().div_ceil(MOST_TICKS)).map(|&tick| (tick, label(tick)));
        Self { title: title.into(), from, to, is_logarithmic: true, ticks: ticks.collect() }
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.from..=self.to).contains(&value)
    }

    /// How far along the axis a value lies, in percent.
    pub fn place(&self, value: f64) -> f64 {
        let share = match self.is_logarithmic {
            true => (value / self.from).ln() / (self.to / self.from).ln(),
            false => (value - self.from) / (self.to - self.from),
        };
        share * 100.0
    }

    /// For the template. `position` turns a place into a coordinate.
    pub fn labels(&self, position: impl Fn(f64) -> f64) -> Vec<Value> {
        let is_crowded = self.ticks.len() > MOST_TICKS_IF_NARROW;
        let label = |(index, (tick, text)): (usize, &(f64, String))| json!({ "at": position(self.place(*tick)), "text": text, "minor": is_crowded && index % 2 == 1 });
        self.ticks.iter().enumerate().map(label).collect()
    }
}

/// A round step, and the number of them that reach `highest`.
pub(crate) fn round_steps(highest: f64) -> (f64, usize) {
    let highest = if highest > 0.0 { highest } else { 1.0 };
    let decade = 10f64.powf((highest / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|times| times * decade).find(|step| step * 6.0 >= highest);
    let step = step.unwrap_or(10.0 * decade);
    (step, (highest / step - 1e-9).ceil() as usize)
}

/// The densest round sizes that leave room for their labels on a logarithmic axis.
pub(crate) fn round_sizes(from: f64, to: f64, unit: Unit) -> Vec<u64> {
    let ladders: [(u64, &[u64]); 4] = match unit {
        Unit::Objects => [(10, &[1, 2, 5]), (10, &[1]), (100, &[1]), (1000, &[1])],
        Unit::Bytes => [(2, &[1]), (4, &[1]), (32, &[1]), (1024, &[1])],
    };
    let ticks = |(base, steps): (u64, &[u64])| -> Vec<u64> {
        let powers = (0..).map_while(|power| base.checked_pow(power));
        let all = powers.flat_map(|power| steps.iter().filter_map(move |step| power.checked_mul(*step)));
        all.filter(|&tick| (from..=to).contains(&(tick as f64))).collect()
    };
    let fitting = ladders.into_iter().map(ticks).find(|ticks| ticks.len() <= MOST_TICKS);
    fitting.filter(|ticks| ticks.len() > 1).unwrap_or_else(|| vec![from as u64, to as u64])
}
