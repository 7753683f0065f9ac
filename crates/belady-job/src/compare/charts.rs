//! What a figure or a page shows beyond a comparison's rows.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use belady::compare::{Compare, Comparison, RowKind};
use belady::internal::{first_counted, rows_only};
use belady::model::Optimum;
use belady::policy::PolicySpec;
use belady::{Capacity, Key, Misses, Size, Trace, Unit};
use belady_trace::internal::escape::display;
use rayon::prelude::*;

use super::{Charts, Plan};
use crate::{Context, Held, Result};

const WINDOWS: usize = 100;
const TOP_KEYS: usize = 10;
const LONGEST_KEY_NAME: usize = 300;

/// The requests replayed for the further sizes, at most, and the most such sizes.
const FURTHER_WORK: usize = 150_000_000;
const FURTHER_SIZES: usize = 24;

/// A bracket costs about as much as this many simulations.
const BRACKET_COST: usize = 60;

/// A chart cannot show a narrower bracket than this, in points of miss ratio.
const VISIBLE_TOLERANCE: f64 = 0.5;

/// What charts need beyond the rows.
#[derive(Debug, Clone, Default)]
pub struct ChartData {
    /// The same policies at as many further sizes as are quick to run, for smoother lines.
    pub further: Option<Comparison>,
    /// One for each of the comparison's summaries.
    pub breakdowns: Vec<Breakdown>,
}

/// Where in the trace, and on which keys, the baseline loses to the optimum.
#[derive(Debug, Clone, PartialEq)]
pub struct Breakdown {
    /// `opt`, `opt-bypass`, or the offline heuristic that stands in for an optimum that is only a range.
    pub reference: String,
    /// Equal stretches of the trace.
    pub windows: Vec<Window>,
    /// The keys on which the baseline loses most.
    pub keys: Vec<KeyMisses>,
}

/// A stretch of the trace.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    /// The position of its last request.
    pub end: u64,
    /// The baseline's miss ratio in it.
    pub baseline: f64,
    /// The reference's.
    pub reference: f64,
}

/// One key's counts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct KeyMisses {
    /// Its name, safe to show.
    pub name: String,
    /// Its requests.
    pub requests: u64,
    /// The baseline's misses on it.
    pub baseline: u64,
    /// The reference's.
    pub reference: u64,
}

impl ChartData {
    pub(super) fn of(
        comparison: &Comparison,
        compare: &Compare,
        plan: &Plan,
        held: &Held,
        wanted: Charts,
        context: &Context,
    ) -> Result<Self> {
        let mut data = Self::default();
        if wanted != Charts::None {
            let sizes = further_sizes(comparison, &held.trace);
            let tolerance = plan.settings.tolerance.unwrap_or(0.0).max(VISIBLE_TOLERANCE);
            let further = compare.clone().sizes(sizes.clone()).repeats(1).tolerance(tolerance);
            data.further = (!sizes.is_empty()).then(|| rows_only(&further)).transpose()?;
        }
        if wanted == Charts::Page {
            data.breakdowns = breakdowns(comparison, plan, held, context)?;
        }
        Ok(data)
    }
}

/// Sizes evenly spread on a logarithmic axis, from below those compared up to the whole trace's.
fn further_sizes(comparison: &Comparison, trace: &Trace) -> Vec<Size> {
    let policies = comparison.results.iter().filter(|row| row.kind != RowKind::Optimum);
    let policies = policies.map(|row| &row.label).collect::<BTreeSet<_>>().len();
    let mut sizes = Vec::new();
    for unit in [Unit::Objects, Unit::Bytes] {
        let compared = comparison.capacities().iter().filter(|size| size.unit == unit);
        let Some(&smallest) = compared.min().filter(|_| comparison.ways.is_none()) else { continue };
        let cost = policies + if comparison.bounds_at(smallest).is_some() { BRACKET_COST } else { 1 };
        let count = (FURTHER_WORK / cost / trace.len()).min(FURTHER_SIZES);
        let weight = |&key: &Key| trace.sizes().filter(|_| unit == Unit::Bytes).map_or(1, |sizes| sizes[key as usize]);
        let from = (smallest.size / 4).max(trace.initial().iter().map(weight).sum()).max(1) as f64;
        let to = comparison.trace.distinct_bytes.filter(|_| unit == Unit::Bytes).unwrap_or(comparison.trace.distinct);
        let size = |step: usize| (from * (to as f64 / from).powf(step as f64 / (count - 1) as f64)).round() as u64;
        if count > 3 && from < to as f64 {
            sizes.extend((0..count).map(|step| Size::from(Capacity::new(size(step), unit))));
        }
    }
    sizes
}

fn breakdowns(comparison: &Comparison, plan: &Plan, held: &Held, context: &Context) -> Result<Vec<Breakdown>> {
    let trace = &held.trace;
    let baseline: PolicySpec = plan.baseline.clone().map_or_else(|| "lru".parse(), Ok)?;
    let bypass = comparison.bypass || baseline.declines();
    let simulation = plan.setup.model.bypass(bypass).simulate(trace)?.progress(&context.progress);
    let counted = first_counted(trace, plan.settings.warmup.unwrap_or_default())?..trace.len();
    context.progress.begin("looking closer", 2 * (comparison.summary.len() * trace.len()) as u64);

    let breakdown = |capacity: Capacity| {
        let exact = simulation.is_exact(capacity).then(|| simulation.optimum(capacity)).transpose()?;
        let (name, reference) = match exact {
            Some(Optimum::Exact(misses)) => (if bypass == comparison.bypass { "opt" } else { "opt-bypass" }, misses),
            _ => {
                let name = if capacity.unit == Unit::Bytes { "belady-size" } else { "belady" };
                (name, simulation.replay(&name.parse()?, capacity, comparison.seed)?)
            }
        };
        let baseline = simulation.replay(&baseline, capacity, comparison.seed)?;
        let windows = windows(&baseline, &reference, &counted, comparison.trace.requests);
        Ok(Breakdown { reference: name.into(), windows, keys: top_keys(&baseline, &reference, &counted, held) })
    };
    comparison.summary.par_iter().map(|summary| breakdown(summary.capacity)).collect()
}

/// `requests` are those of the whole trace, of which a sample holds fewer.
fn windows(baseline: &Misses, reference: &Misses, counted: &Range<usize>, requests: u64) -> Vec<Window> {
    let count = WINDOWS.min(counted.len());
    let edge = |window: usize| counted.start + counted.len() * window / count;
    let window = |window: usize| {
        let stretch = edge(window)..edge(window + 1);
        let ratio = |misses: &Misses| misses.count_in(stretch.clone()) as f64 / stretch.len() as f64;
        let end = (stretch.end as u128 * u128::from(requests) / counted.end as u128) as u64;
        Window { end, baseline: ratio(baseline), reference: ratio(reference) }
    };
    (0..count).map(window).collect()
}

fn top_keys(baseline: &Misses, reference: &Misses, counted: &Range<usize>, held: &Held) -> Vec<KeyMisses> {
    let by_key = |indexes: &mut dyn Iterator<Item = usize>| {
        let mut counts = vec![0u32; held.trace.distinct()];
        for index in indexes {
            counts[held.trace.requests()[index] as usize] += 1;
        }
        counts
    };
    let requests = by_key(&mut counted.clone());
    let [baseline, reference] = [baseline, reference].map(|misses| by_key(&mut misses.iter_in(counted.clone())));
    let mut keys: Vec<usize> = (0..requests.len()).filter(|&key| baseline[key] > reference[key]).collect();
    keys.sort_by_key(|&key| Reverse(baseline[key] - reference[key]));
    let counts = |key: usize| KeyMisses {
        name: display(&held.names.get(key as Key)).chars().take(LONGEST_KEY_NAME).collect(),
        requests: requests[key].into(),
        baseline: baseline[key].into(),
        reference: reference[key].into(),
    };
    keys.into_iter().take(TOP_KEYS).map(counts).collect()
}
