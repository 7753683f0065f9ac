//! OPT beside other policies, at several sizes.

mod detail;
mod head_start;
mod plan;
mod rating;
mod results;
mod scale;
mod sets;
mod summary;

use rayon::prelude::*;

pub use self::detail::Breakdown;
pub use self::head_start::HeadStart;
use self::plan::{Case, Contender, Layout};
pub use self::results::{Anomaly, Comparison, NotRun, Row, Spread, TraceCounts};
pub(crate) use self::scale::Scale;
use self::scale::Tally;
pub use self::summary::{Advice, Summary};
use crate::error::invalid;
use crate::policy::PolicySpec;
use crate::{Capacity, Error, Progress, Result, Size, Trace, Unit, Warmup, bounds};

/// The most seeds that a random policy is repeated over.
const MAX_REPEATS: u32 = 10_000;

/// A comparison to run. Its cases run in parallel over one copy of the trace.
#[derive(Debug, Clone)]
#[must_use]
pub struct Compare {
    trace: Trace,
    policies: Vec<PolicySpec>,
    has_default_policies: bool,
    sizes: Vec<Size>,
    by: Unit,
    bypass: bool,
    warmup: Warmup,
    ways: Option<u64>,
    seed: u64,
    repeats: u32,
    tolerance: f64,
    baseline: Option<PolicySpec>,
    exact_curves: bool,
    known: Vec<head_start::Known>,
    progress: Progress,
}

impl Compare {
    /// The default policies, at sizes chosen to suit the trace.
    pub fn new(trace: &Trace) -> Self {
        Self {
            trace: trace.clone(),
            policies: PolicySpec::defaults(),
            has_default_policies: true,
            sizes: Vec::new(),
            by: Unit::Objects,
            bypass: false,
            warmup: Warmup::default(),
            ways: None,
            seed: 0,
            repeats: 1,
            tolerance: 0.2,
            baseline: None,
            exact_curves: false,
            known: Vec::new(),
            progress: Progress::default(),
        }
    }

    /// The policies to run beside OPT, which always runs.
    pub fn policies(mut self, policies: impl IntoIterator<Item = PolicySpec>) -> Self {
        (self.policies, self.has_default_policies) = (Vec::new(), false);
        for policy in policies {
            match self.policies.iter_mut().find(|known| known.label() == policy.label()) {
                Some(known) if policy.named => *known = policy,
                Some(_) => {}
                None => self.policies.push(policy),
            }
        }
        self
    }

    /// The cache sizes. With none, they are chosen to suit the trace.
    pub fn sizes(mut self, sizes: impl IntoIterator<Item = Size>) -> Self {
        self.sizes = sizes.into_iter().collect();
        self
    }

    /// Whether shares and default sizes refer to the distinct keys or the distinct bytes.
    pub fn by(mut self, unit: Unit) -> Self {
        self.by = unit;
        self
    }

    /// Lets OPT decline to load a missed key.
    pub fn bypass(mut self, bypass: bool) -> Self {
        self.bypass = bypass;
        self
    }

    /// Replays the first requests without counting them. OPT stays optimal for the whole trace.
    pub fn warmup(mut self, warmup: Warmup) -> Self {
        self.warmup = warmup;
        self
    }

    /// Splits each cache into sets of this many objects. The trace needs [block numbers](Trace::with_blocks).
    pub fn ways(mut self, ways: u64) -> Self {
        self.ways = Some(ways);
        self
    }

    /// The seed of random policies.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Runs each random policy with this many consecutive seeds.
    pub fn repeats(mut self, repeats: u32) -> Self {
        self.repeats = repeats;
        self
    }

    /// The width, in points of miss ratio, at which the bounds for a size in bytes are narrow enough. 0.2 by default.
    pub fn tolerance(mut self, points: f64) -> Self {
        self.tolerance = points;
        self
    }

    /// The policy in use, which the [summary](Comparison::summary) is about; LRU by default.
    /// It joins the policies, and makes the summary exact however long the trace.
    pub fn baseline(mut self, policy: PolicySpec) -> Self {
        self.baseline = Some(policy);
        self.exact_curves(true)
    }

    /// Always computes the [curves](Comparison::curves). Otherwise a quick run on a long trace
    /// estimates the summary's matching sizes from a sample, as exact curves would take most of its time.
    pub fn exact_curves(mut self, exact: bool) -> Self {
        self.exact_curves = exact;
        self
    }

    /// Reports to, and can be cancelled through, `progress`.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// Takes over what was simulated while the trace was read, if it was for an empty cache.
    #[doc(hidden)]
    pub fn head_start(mut self, head_start: HeadStart) -> Self {
        if self.trace.initial().is_empty() {
            self.known = head_start.finish();
        }
        self
    }

    /// Runs every case. The result does not depend on the number of threads.
    pub fn run(&self) -> Result<Comparison> {
        if self.trace.is_empty() {
            return Err(invalid!("the trace has no requests"));
        }
        if !(1..=MAX_REPEATS).contains(&self.repeats) {
            return Err(invalid!("--repeats is {}; expected 1 to {MAX_REPEATS}", self.repeats));
        }
        if !(0.0..=100.0).contains(&self.tolerance) {
            return Err(invalid!(
                "--tolerance is {}; expected points of miss ratio from 0 to 100, such as 0.2",
                self.tolerance
            ));
        }
        let complete = self.completed();
        let (mut comparison, lru_rows) = complete.simulate()?;
        complete.require_named_policies(&comparison)?;
        comparison.find_anomalies(&complete);
        let baseline = self.baseline_policy()?;
        let with_baseline = |lru: Row| {
            let row = comparison.rows_at(lru.capacity()).chain([&lru]).find(|row| row.label == baseline.label())?;
            Some((row.clone(), lru.misses))
        };
        let baselines = lru_rows.into_iter().filter_map(with_baseline).collect();
        complete.summarise(&mut comparison, baselines)?;
        Ok(comparison)
    }

    /// With the policies that the other settings call for: the baseline, and in bytes a default that weighs sizes.
    fn completed(&self) -> Self {
        let in_bytes = |size: &Size| size.unit().unwrap_or(self.by) == Unit::Bytes;
        let has_bytes = if self.sizes.is_empty() { self.by == Unit::Bytes } else { self.sizes.iter().any(in_bytes) };
        let weighing =
            (self.has_default_policies && has_bytes && self.ways.is_none()).then(PolicySpec::default_in_bytes);
        let baseline = self.baseline.iter().filter(|baseline| !self.has(baseline.label()));
        self.clone().policies(baseline.chain(&self.policies).cloned().chain(weighing.into_iter().flatten()))
    }

    fn has(&self, label: &str) -> bool {
        self.policies.iter().any(|policy| policy.label() == label)
    }

    fn baseline_policy(&self) -> Result<PolicySpec> {
        self.baseline.clone().map_or_else(|| "lru".parse(), Ok)
    }

    /// The rows and bounds, and LRU's row at each size even if it is not shown.
    fn simulate(&self) -> Result<(Comparison, Vec<Row>)> {
        let scale = Scale::new(&self.trace, self.warmup)?;
        let capacities = self.capacities(&scale)?;
        let cases: Vec<Vec<Case>> = capacities.iter().map(|&capacity| self.cases(capacity)).collect();
        let replays: u64 = cases.iter().flatten().map(|case| u64::from(case.runs)).sum();
        self.progress.begin("simulating", replays * self.trace.len() as u64);

        let run_size = |(&capacity, cases): (&Capacity, &Vec<Case>)| {
            self.progress.advance(0)?;
            let layout = self.layout(capacity)?;
            Ok(cases.par_iter().map(|case| self.run_case(case, &layout, &scale)).collect::<Vec<_>>())
        };
        let sizes = capacities.par_iter().zip(&cases);
        // Each set-associative layout holds its own copy of the trace, so those take turns.
        let in_turns = if self.ways.is_some() { usize::MAX } else { 1 };
        let outcomes: Vec<Result<_>> = sizes.with_min_len(in_turns).map(run_size).collect();

        let mut comparison = Comparison::empty(self, scale.warmup, scale.trace_counts());
        let mut lru_rows = Vec::new();
        for ((capacity, cases), outcomes) in capacities.into_iter().zip(&cases).zip(outcomes) {
            lru_rows.extend(comparison.add_size(capacity, cases, outcomes?)?);
        }

        // One size at a time, as each takes several times the trace's memory.
        let in_bytes: Vec<Capacity> =
            comparison.capacities().iter().copied().filter(|size| size.unit == Unit::Bytes).collect();
        self.progress.begin("bounding the optimum", in_bytes.len() as u64 * bounds::STEPS);
        for capacity in in_bytes {
            let size = self.size_as_held(capacity);
            let [misses, bytes] =
                bounds::brackets(&self.trace, size, scale.first_counted, self.tolerance / 100.0, &self.progress)?;
            let (misses, bytes) =
                (misses.map(|count| scale.scale_misses(count)), bytes.map(|count| scale.scale_bytes(count)));
            comparison.add_bounds(capacity, misses, bytes, self.tolerance);
        }
        Ok((comparison, lru_rows))
    }

    fn run_case(&self, case: &Case, layout: &Layout, scale: &Scale) -> Result<Vec<Tally>> {
        if let (Contender::Opt { bypass }, Layout::Whole(_, capacity)) = (&case.contender, layout)
            && let Some((.., misses)) = self.known.iter().find(|known| (known.0, known.1) == (capacity.size, *bypass))
        {
            self.progress.advance(self.trace.len() as u64)?;
            return Ok(vec![scale.tally(misses)]);
        }
        let runs = (0..case.runs).into_par_iter().map(|run| {
            let seed = self.seed.wrapping_add(run.into());
            Ok(scale.tally(&layout.replay(&case.contender, seed, &self.progress)?))
        });
        // Collected in order first, so that the error reported is the same on every run.
        runs.collect::<Vec<_>>().into_iter().collect()
    }

    /// A policy asked for by name that ran at no size is an error, not a footnote.
    fn require_named_policies(&self, comparison: &Comparison) -> Result<()> {
        for policy in self.policies.iter().filter(|policy| policy.named) {
            let ran = comparison.results.iter().any(|row| row.label == policy.label());
            let refusal = comparison.not_run.iter().find(|refusal| refusal.label == policy.label());
            if let (false, Some(NotRun { label, reason, .. })) = (ran, refusal) {
                return Err(Error::CannotRun { policy: label.clone(), reason: reason.clone() });
            }
        }
        Ok(())
    }
}
