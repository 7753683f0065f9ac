//! Builds a comparison from tallies, rating each policy against its optimum.

use super::plan::{Case, Contender};
use super::{Anomaly, Compare, Comparison, NotRun, Row, RowKind, Spread, TraceCounts};
use crate::bounds::{Bounds, Bracket};
use crate::counting::Tally;
use crate::{Capacity, Error, Result, Unit};

impl Spread {
    fn of(tallies: &[Tally]) -> Self {
        let misses = || tallies.iter().map(|tally| tally.misses);
        let runs = tallies.len() as f64;
        let mean = misses().map(|count| count as f64).sum::<f64>() / runs;
        let squares: f64 = misses().map(|count| (count as f64 - mean).powi(2)).sum();
        Self {
            runs: tallies.len() as u32,
            mean,
            std_dev: (squares / (runs - 1.0).max(1.0)).sqrt(),
            min: misses().min().unwrap_or(0),
            max: misses().max().unwrap_or(0),
        }
    }
}

impl Comparison {
    pub(super) fn empty(compare: &Compare, warmup: u64, trace: TraceCounts) -> Self {
        Self {
            trace,
            bypass: compare.model.bypass,
            warmup,
            ways: compare.model.ways,
            seed: compare.seed,
            sample: compare.trace.sampling(),
            lifetimes: compare.model.lifetimes(),
            levels: Vec::new(),
            results: Vec::new(),
            bounds: Vec::new(),
            summary: Vec::new(),
            thinly_sampled: Vec::new(),
            curves: Vec::new(),
            capacities: Vec::new(),
            not_run: Vec::new(),
            anomalies: Vec::new(),
        }
    }

    /// Returns LRU's row, if it ran.
    pub(super) fn add_size(
        &mut self,
        capacity: Capacity,
        is_exact: bool,
        cases: &[Case],
        outcomes: Vec<Result<Vec<Tally>>>,
    ) -> Result<Option<Row>> {
        self.capacities.push(capacity);
        let mut rows = Vec::new();
        for (case, outcome) in cases.iter().zip(outcomes) {
            match outcome {
                Ok(tallies) => rows.push((case, self.unrated_row(&case.contender, capacity, is_exact, &tallies))),
                Err(Error::CannotRun { policy, reason }) => {
                    self.not_run.push(NotRun { label: policy, capacity, reason });
                }
                Err(error) => return Err(error),
            }
        }
        let lru_row = rows.iter().map(|(_, row)| row).find(|row| row.label == "lru").cloned();
        let lru = lru_row.as_ref().map(|row| row.misses as f64);
        for (_, row) in rows.iter().filter(|(case, _)| case.shown) {
            let opt = rows.iter().find(|(_, opt)| opt.kind == RowKind::Optimum && opt.bypass == row.bypass);
            let misses = row.spread.map_or(row.misses as f64, |spread| spread.mean);
            let opt = opt.map(|(_, opt)| opt.misses as f64);
            self.results.push(Row {
                ratio_to_opt: opt.and_then(|opt| ratio(misses, opt)),
                gap_closed: lru.zip(opt).filter(|(lru, opt)| lru > opt).map(|(lru, opt)| (lru - misses) / (lru - opt)),
                ..row.clone()
            });
        }
        Ok(lru_row)
    }

    pub(super) fn add_bounds(
        &mut self,
        capacity: Capacity,
        misses: Bracket<u64>,
        missed_bytes: Bracket<u64>,
        tolerance: f64,
        error: Option<u64>,
    ) {
        let requests = self.trace.counted_requests as f64;
        let bytes =
            self.trace.requested_bytes.filter(|_| capacity.unit == Unit::Bytes).map_or(requests, |bytes| bytes as f64);
        let points = |bracket: Bracket<u64>, total: f64| (bracket.upper - bracket.lower) as f64 * 100.0 / total;
        let (width, byte_width) = (points(misses, requests), points(missed_bytes, bytes));
        self.bounds.push(Bounds {
            size: capacity.size,
            unit: capacity.unit,
            misses,
            missed_bytes,
            miss_ratio: misses.map(|count| count as f64 / requests),
            byte_miss_ratio: missed_bytes.map(|count| count as f64 / bytes),
            width,
            byte_width,
            within_tolerance: width.max(byte_width) <= tolerance,
            error,
        });
        for row in self.results.iter_mut().filter(|row| row.capacity() == capacity) {
            // The policy is itself a schedule, so the optimum is no higher than its misses.
            let over = |optimum: u64| ratio(row.misses as f64, optimum.min(row.misses) as f64);
            row.ratio_to_bounds =
                over(misses.upper).zip(over(misses.lower)).map(|(lower, upper)| Bracket { lower, upper });
        }
    }

    fn unrated_row(&self, contender: &Contender, capacity: Capacity, is_exact: bool, tallies: &[Tally]) -> Row {
        let spread = Spread::of(tallies);
        let in_bytes = capacity.unit == Unit::Bytes;
        let total_bytes: Option<u128> = tallies.iter().map(|tally| tally.bytes.map(u128::from)).sum();
        let missed_bytes = total_bytes.filter(|_| in_bytes).map(|total| (total / tallies.len() as u128) as u64);
        let (name, label, parameters, bypass, kind) = match contender {
            Contender::Opt { bypass } => {
                let name = if *bypass == self.bypass { "opt" } else { "opt-bypass" };
                (name, name, Vec::new(), *bypass, RowKind::Optimum)
            }
            Contender::Policy(policy) => {
                let bypass = self.bypass || !is_exact || policy.declines();
                let kind = if policy.is_offline() { RowKind::Offline } else { RowKind::Online };
                (policy.name(), policy.label(), policy.parameters(), bypass, kind)
            }
        };
        Row {
            policy: name.into(),
            label: label.into(),
            parameters: parameters.into_iter().map(|(name, value)| (name.into(), value)).collect(),
            size: capacity.size,
            unit: capacity.unit,
            misses: spread.mean.round() as u64,
            miss_ratio: spread.mean / self.trace.counted_requests as f64,
            error: tallies.iter().filter_map(|tally| tally.error).max(),
            overall_miss_ratio: None,
            ratio_to_opt: None,
            ratio_to_bounds: None,
            gap_closed: None,
            bypass,
            kind,
            offline: kind != RowKind::Online,
            missed_bytes,
            byte_miss_ratio: missed_bytes.zip(self.trace.requested_bytes).map(|(part, all)| part as f64 / all as f64),
            spread: (tallies.len() > 1).then_some(spread),
        }
    }

    /// Chance and changed set mappings also raise misses, so those cases are not called anomalies.
    pub(super) fn find_anomalies(&mut self, compare: &Compare) {
        if self.sample.is_some() || self.ways.is_some() {
            return;
        }
        for policy in compare.policies.iter().filter(|policy| !policy.is_random()) {
            let mut rows: Vec<&Row> = self.results.iter().filter(|row| row.label == policy.label()).collect();
            rows.sort_by_key(|row| (row.unit, row.size));
            for (smaller, larger) in rows.iter().zip(rows.iter().skip(1)) {
                if smaller.unit == larger.unit && larger.misses > smaller.misses {
                    self.anomalies.push(Anomaly {
                        label: larger.label.clone(),
                        unit: larger.unit,
                        smaller_size: smaller.size,
                        smaller_misses: smaller.misses,
                        larger_size: larger.size,
                        larger_misses: larger.misses,
                    });
                }
            }
        }
    }
}

/// `misses / optimum`, where none against none is a tie.
fn ratio(misses: f64, optimum: f64) -> Option<f64> {
    if misses == optimum { Some(1.0) } else { (optimum > 0.0).then(|| misses / optimum) }
}
