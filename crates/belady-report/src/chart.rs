//! Miss-ratio charts as data, for the page and the figure alike.

use std::collections::BTreeSet;

use belady::compare::Comparison;
use belady::curve::Curves;
use belady::{Capacity, Unit};
use belady_trace::internal::escape::display;

use crate::compare::distinct;
use crate::numbers::size;
use crate::rows::range_labels;

/// A thinned curve is off by less than one part in this many of its height, and steps no further along the axis.
const DETAIL: f64 = 500.0;

/// Up to this many lines all start switched on.
const FEW_SERIES: usize = 5;

/// Misses against size, for some policies.
#[derive(Debug)]
pub struct Chart {
    pub(crate) unit: Unit,
    pub(crate) requests: u64,
    pub(crate) sizes: Vec<u64>,
    pub(crate) size_labels: Vec<String>,
    pub(crate) series: Vec<Series>,
    /// The sizes of most interest.
    pub(crate) focus: [u64; 2],
    /// Whether the misses were scaled up from a sample, so that no line is a bound.
    pub(crate) is_estimate: bool,
}

#[derive(Debug)]
pub(crate) struct Series {
    pub name: String,
    pub kind: Kind,
    /// For each of the chart's sizes, where known.
    pub misses: Vec<Option<u64>>,
    /// Whether it is known at every size, and not only at some.
    pub continuous: bool,
    /// Picks its colour, dashes and marker.
    pub style: usize,
    /// Many lines together are a tangle, so a page draws those of least interest faint, or switches them off.
    pub prominent: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// OPT, or the lower bound: nothing lies below.
    Floor,
    /// The upper bound, which makes a band with the floor.
    Ceiling,
    Policy,
}

impl Chart {
    /// The whole curves.
    pub fn of_curves(curves: &Curves) -> Self {
        let sizes = thinned(curves);
        let mut chart = Self::empty(curves.unit, curves.trace.counted_requests, sizes, curves.sample.is_some());
        for (name, curve) in curves.named() {
            chart.add(name, true, |size| Some(curve.misses(size)));
        }
        chart
    }

    /// A chart for each unit of a comparison. `further` has the same policies at more sizes.
    pub fn of_comparison(comparison: &Comparison, further: Option<&Comparison>) -> Vec<Self> {
        let units = distinct(comparison.capacities().iter().map(|capacity| capacity.unit));
        units.into_iter().map(|unit| Self::in_unit(comparison, further, unit)).collect()
    }

    fn in_unit(comparison: &Comparison, further: Option<&Comparison>, unit: Unit) -> Self {
        let sources = || [comparison].into_iter().chain(further);
        let sizes_of = |source: &Comparison| -> BTreeSet<u64> {
            source.capacities().iter().filter(|size| size.unit == unit).map(|size| size.size).collect()
        };
        let simulated: BTreeSet<u64> = sources().flat_map(sizes_of).collect();
        // In bytes the curve is LRU's only from the largest object up, so the simulated points stand alone.
        let curves = comparison.curves(unit).filter(|_| unit == Unit::Objects);
        let sizes = curves.map(thinned).unwrap_or_default().union(&simulated).copied().collect();
        let mut chart = Self::empty(unit, comparison.trace.counted_requests, sizes, comparison.sample.is_some());
        let [least, most] = [simulated.first(), simulated.last()].map(|size| size.copied().unwrap_or(1));
        if further.is_some() {
            chart.focus[0] = least;
        } else {
            chart.focus = [(least / 4).max(chart.focus[0]), most.saturating_mul(5).min(chart.focus[1])];
        }
        if comparison.bounds.iter().any(|bounds| bounds.unit == unit) {
            let bounds = |size| {
                sources().find_map(|source| source.bounds_at(Capacity::new(size, unit))).map(|bounds| bounds.misses)
            };
            let [lower, upper] = range_labels(comparison.sample.is_some());
            chart.add(lower, false, |size| Some(bounds(size)?.lower));
            chart.add(upper, false, |size| Some(bounds(size)?.upper));
        }
        let simulated = comparison.results.iter().filter(|row| row.unit == unit).map(|row| row.label.as_str());
        let named = || curves.into_iter().flat_map(Curves::named);
        for label in distinct(named().map(|(name, _)| name).chain(simulated)) {
            let row = |size| {
                sources().find_map(|source| source.rows_at(Capacity::new(size, unit)).find(|row| row.label == label))
            };
            match named().find(|&(name, _)| name == label) {
                Some((_, curve)) => chart.add(label, true, |size| Some(curve.misses(size))),
                None => chart.add(label, false, |size| Some(row(size)?.misses)),
            }
        }
        if chart.series.len() > FEW_SERIES {
            chart.keep_only_leaders(comparison);
        }
        chart
    }

    fn keep_only_leaders(&mut self, comparison: &Comparison) {
        let leaders = comparison
            .summary
            .iter()
            .flat_map(|summary| summary.best_policies.iter().take(1).chain([&summary.baseline]));
        let leaders: Vec<String> = leaders.map(|label| display(label.as_bytes())).collect();
        let mut policies: Vec<_> = self.series.iter_mut().filter(|series| series.kind == Kind::Policy).collect();
        // Colours repeat among many lines, so those shown together choose first.
        policies.sort_by_key(|series| !leaders.contains(&series.name));
        for (style, series) in policies.into_iter().enumerate() {
            (series.style, series.prominent) = (style, leaders.contains(&series.name));
        }
    }

    fn empty(unit: Unit, requests: u64, sizes: BTreeSet<u64>, is_estimate: bool) -> Self {
        let focus = [sizes.first(), sizes.last()].map(|size| size.copied().unwrap_or(1));
        let size_labels = sizes.iter().map(|&at| size(Capacity::new(at, unit))).collect();
        Self { unit, requests, sizes: sizes.into_iter().collect(), size_labels, series: Vec::new(), focus, is_estimate }
    }

    fn add(&mut self, name: &str, continuous: bool, misses: impl Fn(u64) -> Option<u64>) {
        let kind = match name {
            "opt" => Kind::Floor,
            _ if [false, true].map(range_labels).iter().any(|[lower, _]| *lower == name) => Kind::Floor,
            _ if [false, true].map(range_labels).iter().any(|[_, upper]| *upper == name) => Kind::Ceiling,
            _ => Kind::Policy,
        };
        let style = self.series.iter().filter(|series| series.kind == Kind::Policy).count();
        let misses = self.sizes.iter().copied().map(misses).collect();
        self.series.push(Series { name: display(name.as_bytes()), kind, misses, continuous, style, prominent: true });
    }
}

/// Few enough sizes to draw. Both sides of every fall that would show are among them, so cliffs stay sheer.
fn thinned(curves: &Curves) -> BTreeSet<u64> {
    let mut kept = BTreeSet::from([curves.full_size()]);
    // A cliff at the very end would be lost in the frame.
    kept.insert(curves.full_size().saturating_add(curves.full_size() / 4));
    for (_, curve) in curves.named() {
        let first = curve.sizes().next().unwrap_or(1);
        let visible_fall = ((curve.misses(first) as f64 / DETAIL) as u64).max(1);
        let widest_step = (curves.full_size() as f64 / first as f64).powf(1.0 / DETAIL);
        let (mut last_kept, mut misses_there) = (0, u64::MAX);
        for size in curve.sizes() {
            let misses = curve.misses(size);
            let has_fallen = misses_there - misses >= visible_fall;
            if has_fallen || size as f64 >= last_kept as f64 * widest_step {
                kept.extend([size].into_iter().chain((has_fallen && size > first).then(|| just_before(curve, size))));
                (last_kept, misses_there) = (size, misses);
            }
        }
        // Flat from here on, but still there to be pointed at.
        let flat =
            std::iter::successors(Some(curve.full_size() as f64), |size| Some((size * widest_step).max(size + 1.0)));
        kept.extend(flat.map(|size| size as u64).take_while(|&size| size < curves.full_size()));
    }
    kept
}

/// A size just below `size` at which the curve has not fallen yet. A sample's sizes stand for ranges.
fn just_before(curve: &belady::curve::Curve, size: u64) -> u64 {
    let mut gaps = (0..64).map(|doubling| size.saturating_sub(1 << doubling).max(1));
    gaps.find(|&before| curve.misses(before) > curve.misses(size)).unwrap_or(size)
}

#[cfg(test)]
mod tests {
    use belady::Trace;
    use belady::curve::Profile;

    use super::*;

    #[test]
    fn thinning_keeps_both_sides_of_a_cliff_and_stays_close_everywhere() {
        let keys =
            belady::workload::zipf(40_000, 0.6, 1).unwrap().take(100_000).chain((0..23_457).cycle().take(100_000));
        let curves = Profile::new().run(&Trace::from_keys(keys).unwrap()).unwrap();
        let kept = thinned(&curves);
        assert!(kept.contains(&23_456) && kept.contains(&23_457) && kept.len() < 3000);
        for (_, curve) in curves.named() {
            for size in 1..=curves.full_size() {
                let drawn = curve.misses(*kept.range(..=size).next_back().unwrap());
                assert!(drawn - curve.misses(size) <= 400, "size {size}");
            }
        }
    }
}
