//! What the report page shows beyond a comparison's rows. Not part of the public interface.

use rayon::prelude::*;

use super::plan::Contender;
use super::scale::Scale;
use super::{Compare, Comparison, Summary};
use crate::{Capacity, Key, Misses, Result, Size, Unit};

const WINDOWS: usize = 100;
const TOP_KEYS: usize = 10;

/// The requests replayed for the further sizes, at most, and the most such sizes.
const FURTHER_WORK: usize = 150_000_000;
const FURTHER_SIZES: usize = 24;

/// A bracket costs about as much as this many simulations.
const BRACKET_COST: usize = 60;

/// Where in the trace, and on which keys, the baseline loses to the optimum.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub struct Breakdown {
    /// `opt`, `opt-bypass`, or in bytes the offline heuristic that stands in for it.
    pub reference: String,
    /// Each window's last position, and the baseline's and the reference's miss ratios in it.
    pub windows: Vec<(u64, [f64; 2])>,
    /// Keys with their requests, and the baseline's and the reference's misses; the largest difference first.
    pub keys: Vec<(Key, u64, [u64; 2])>,
}

impl Compare {
    /// A breakdown for each of the comparison's summaries.
    #[doc(hidden)]
    pub fn breakdowns(&self, comparison: &Comparison) -> Result<Vec<Breakdown>> {
        self.progress.begin("looking closer", 2 * (comparison.summary.len() * self.trace.len()) as u64);
        let scale = Scale::new(&self.trace, self.warmup)?;
        comparison.summary.par_iter().map(|summary| self.breakdown(summary, &scale)).collect()
    }

    fn breakdown(&self, summary: &Summary, scale: &Scale) -> Result<Breakdown> {
        let (layout, baseline) = (self.layout(summary.capacity)?, self.baseline_policy()?);
        let bypass = self.bypass || baseline.declines();
        let (name, reference) = match summary.capacity.unit {
            Unit::Bytes if self.ways.is_none() => ("belady-size", Contender::Policy("belady-size".parse()?)),
            _ => (if bypass == self.bypass { "opt" } else { "opt-bypass" }, Contender::Opt { bypass }),
        };
        let replay = |contender| layout.replay(contender, self.seed, &self.progress);
        let (baseline, reference) = (replay(&Contender::Policy(baseline))?, replay(&reference)?);
        let both = [&baseline, &reference];
        Ok(Breakdown { reference: name.into(), windows: self.windows(both, scale), keys: self.top_keys(both, scale) })
    }

    fn windows(&self, misses: [&Misses; 2], scale: &Scale) -> Vec<(u64, [f64; 2])> {
        let (first, len) = (scale.first_counted, self.trace.len());
        let count = WINDOWS.min(len - first);
        let edge = |window: usize| first + (len - first) * window / count;
        let window = |window: usize| {
            let (start, end) = (edge(window), edge(window + 1));
            let position = (end as u128 * u128::from(scale.requests) / len as u128) as u64;
            (position, misses.map(|misses| misses.count_in(start..end) as f64 / (end - start) as f64))
        };
        (0..count).map(window).collect()
    }

    fn top_keys(&self, misses: [&Misses; 2], scale: &Scale) -> Vec<(Key, u64, [u64; 2])> {
        let (requests, counted) = (self.trace.requests(), scale.first_counted..self.trace.len());
        let mut counts = vec![[0u32; 3]; self.trace.distinct()];
        for (column, misses) in misses.into_iter().enumerate() {
            misses.iter_in(counted.clone()).for_each(|index| counts[requests[index] as usize][column] += 1);
        }
        requests[counted].iter().for_each(|&key| counts[key as usize][2] += 1);
        let mut keys: Vec<(Key, [u32; 3])> =
            (0..).zip(counts).filter(|(_, [baseline, reference, _])| baseline > reference).collect();
        keys.sort_by_key(|(_, [baseline, reference, _])| std::cmp::Reverse(baseline - reference));
        let widen = |(key, [baseline, reference, requests]): (Key, [u32; 3])| {
            (key, requests.into(), [baseline.into(), reference.into()])
        };
        keys.into_iter().take(TOP_KEYS).map(widen).collect()
    }

    /// The same policies at as many further sizes as are quick to run, for smoother lines in a chart.
    #[doc(hidden)]
    pub fn further_sizes(&self, comparison: &Comparison) -> Result<Option<Comparison>> {
        let (scale, mut sizes) = (Scale::new(&self.trace, self.warmup)?, Vec::new());
        for unit in [Unit::Objects, Unit::Bytes] {
            let compared = comparison.capacities.iter().filter(|size| size.unit == unit).map(|size| size.size);
            let Some(smallest) = compared.min().filter(|_| self.ways.is_none()) else { continue };
            let cost = self.policies.len() + if unit == Unit::Bytes { BRACKET_COST } else { 1 };
            let count = (FURTHER_WORK / cost / self.trace.len()).min(FURTHER_SIZES);
            let (from, to) =
                ((smallest / 4).max(self.initial_weight(unit)).max(1) as f64, scale.distinct(unit)? as f64);
            let size = |step: usize| (from * (to / from).powf(step as f64 / (count - 1) as f64)).round() as u64;
            sizes.extend(
                (0..count).filter(|_| count > 3 && from < to).map(|step| Size::from(Capacity::new(size(step), unit))),
            );
        }
        let further = Self { sizes, repeats: 1, tolerance: self.tolerance.max(0.5), ..self.completed() };
        (!further.sizes.is_empty()).then(|| further.simulate().map(|(comparison, _)| comparison)).transpose()
    }
}
