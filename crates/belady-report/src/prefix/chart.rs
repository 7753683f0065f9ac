//! Hit rate against cache size, laid out for an SVG that needs no script.

use belady::prefix::Analysis;
use serde_json::{Value, json};

use super::words;
use crate::numbers::{bytes, percent};

/// The chart starts where OPT reaches this share of the ceiling, but spans no more doublings than this.
const FIRST_SHARE: f64 = 0.1;
const MOST_DOUBLINGS: u32 = 12;

/// Room for the axes' labels and for the legend, in pixels.
const LEFT: f64 = 44.0;
const RIGHT: f64 = 24.0;
const TOP: f64 = 52.0;
const BOTTOM: f64 = 44.0;
const TICK_SPACING: f64 = 64.0;

/// The horizontal axis: bytes if a token's are known, and otherwise tokens or blocks.
struct Axis {
    name: &'static str,
    per_block: u64,
    /// In blocks.
    first: u64,
    last: u64,
}

impl Axis {
    fn of(analysis: &Analysis) -> Self {
        let one = analysis.room(1);
        let (name, per_block) = match one.bytes {
            Some(bytes) => ("bytes", bytes),
            None if words::is_in_tokens(analysis) => ("tokens", one.tokens),
            None => ("blocks", 1),
        };
        let full = analysis.full_size();
        let is_visible = |blocks: &u64| {
            analysis.trace.hit_rate(analysis.opt_misses(*blocks)) >= FIRST_SHARE * analysis.ceiling.hit_rate
        };
        let halvings = (1..=MOST_DOUBLINGS).map(|halvings| (full >> halvings).max(1));
        let first = halvings.take_while(is_visible).last().unwrap_or(full).div_ceil(2);
        let compared = || analysis.results.iter().map(|row| row.room.blocks);
        let (first, last) = (compared().fold(first, u64::min), compared().fold(full + full / 4, u64::max));
        Self { name, per_block, first, last: last.max(first.saturating_mul(4)) }
    }

    /// The densest round sizes of which there are at most `most`, each with its label and its blocks.
    fn ticks(&self, most: usize) -> Vec<(String, f64)> {
        let is_bytes = self.name == "bytes";
        let ladders: [(u64, &[u64]); 4] = match is_bytes {
            true => [(2, &[1]), (4, &[1]), (16, &[1]), (1024, &[1])],
            false => [(10, &[1, 2, 5]), (10, &[1, 3]), (10, &[1]), (1000, &[1])],
        };
        let climb = |(base, steps): (u64, &[u64])| {
            let powers = (0..).map_while(|power| base.checked_pow(power));
            let sizes = powers.flat_map(|power| steps.iter().filter_map(move |step| power.checked_mul(*step)));
            let ticks = sizes
                .map(|size| (if is_bytes { bytes(size) } else { short(size) }, size as f64 / self.per_block as f64));
            ticks.filter(|(_, blocks)| (self.first as f64..=self.last as f64).contains(blocks)).collect::<Vec<_>>()
        };
        ladders.into_iter().map(climb).find(|ticks| ticks.len() <= most).unwrap_or_default()
    }
}

/// A round number as `500`, `20k` or `1M`.
fn short(number: u64) -> String {
    let thousands = (number.ilog10() / 3).min(4);
    format!("{}{}", number / 1000u64.pow(thousands), ["", "k", "M", "G", "T"][thousands as usize])
}

/// Round sizes over the range in which the curves rise, each with its label and its whole blocks.
pub(super) fn round_sizes(analysis: &Analysis, most: usize) -> Vec<(String, u64)> {
    let (axis, full) = (Axis::of(analysis), analysis.full_size());
    let size = |(label, blocks): (String, f64)| {
        (if axis.name == "bytes" { label } else { format!("{label} {}", axis.name) }, blocks as u64)
    };
    let below_full = axis.ticks(most).into_iter().map(size).filter(|&(_, blocks)| blocks < full);
    below_full.chain([(words::found(analysis, analysis.room(full)), full)]).collect()
}

/// What the template draws, for a chart of this many pixels.
pub(super) fn layout(analysis: &Analysis, width: f64, height: f64) -> Value {
    let axis = Axis::of(analysis);
    let (right, bottom) = (width - RIGHT, height - BOTTOM);
    let span = (axis.last as f64 / axis.first as f64).ln();
    let (step, steps) = vertical_steps(analysis.ceiling.hit_rate * 100.0);
    let x = |blocks: f64| round(LEFT + (right - LEFT) * (blocks / axis.first as f64).ln() / span);
    let y = |rate: f64| round(bottom - (bottom - TOP) * rate * 100.0 / (step * f64::from(steps)));
    let point = |blocks: u64, misses: u64| format!("{},{}", x(blocks as f64), y(analysis.trace.hit_rate(misses)));

    // A size for every half pixel. The line rises in steps, as a cache holds only whole blocks.
    let samples = (2.0 * (right - LEFT)) as u32;
    let sample = |at: u32| (axis.first as f64 * (span * f64::from(at) / f64::from(samples)).exp()).round() as u64;
    let mut sizes: Vec<u64> = (0..=samples).map(sample).collect();
    sizes.dedup();
    let curve = |name: &str, misses: fn(&Analysis, u64) -> u64| {
        let steps =
            sizes.windows(2).flat_map(|pair| pair.iter().map(|&blocks| point(pair[1], misses(analysis, blocks))));
        let mut points: Vec<String> = steps.collect();
        points.insert(0, point(sizes[0], misses(analysis, sizes[0])));
        points.dedup();
        json!({ "name": name, "points": points, "is_curve": true })
    };
    let dots = |name: &str| {
        let rows = analysis.results.iter().filter(|row| row.policy == name);
        let points: Vec<String> = rows.map(|row| point(row.room.blocks, row.outcome.misses)).collect();
        (!points.is_empty()).then(|| json!({ "name": name, "points": points, "is_curve": false }))
    };
    let mut series = vec![curve("opt", Analysis::opt_misses), curve("lru", Analysis::lru_misses)];
    series.extend(["fifo", "lfu", "opt-bypass"].into_iter().filter_map(dots));

    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let y_ticks =
        (0..=steps).map(|at| f64::from(at) * step).map(|tick| (y(tick / 100.0), format!("{tick:.decimals$}%")));
    let x_ticks = axis.ticks(((right - LEFT) / TICK_SPACING) as usize + 1);
    json!({
        "width": width, "height": height, "left": LEFT, "right": right, "top": TOP, "bottom": bottom,
        "unit": axis.name,
        "ceiling": { "y": y(analysis.ceiling.hit_rate), "label": percent(analysis.ceiling.hit_rate) },
        "series": series,
        "x_ticks": x_ticks.into_iter().map(|(label, blocks)| (x(blocks), label)).collect::<Vec<_>>(),
        "y_ticks": y_ticks.collect::<Vec<_>>(),
    })
}

fn round(coordinate: f64) -> f64 {
    (coordinate * 10.0).round() / 10.0
}

/// A round step in percent, and the number of them that reach `highest`.
fn vertical_steps(highest: f64) -> (f64, u32) {
    let highest = if highest > 0.0 { highest } else { 100.0 };
    let decade = 10f64.powf((highest / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|times| times * decade).find(|step| step * 6.0 >= highest);
    let step = step.unwrap_or(10.0 * decade);
    (step, (highest / step - 1e-9).ceil() as u32)
}
