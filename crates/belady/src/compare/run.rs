//! Runs a comparison's cases.

use rayon::prelude::*;

use super::plan::{Case, Contender};
use super::{Compare, Comparison, NotRun, Row};
use crate::available_memory::check_available;
use crate::bounds::Brackets;
use crate::counting::{Counting, Tally};
use crate::curve::Profile;
use crate::error::invalid;
use crate::model::{BracketGoal, Simulation, batches};
use crate::policy::PolicySpec;
use crate::{Capacity, Error, Result, Size, Unit, Warmup, bounds};

/// The most seeds that a random policy is repeated over.
const MAX_REPEATS: u32 = 10_000;

/// About what a policy keeps for each key, and what a bracket takes for each request.
const BYTES_A_KEY: u64 = 16;
const BRACKET_BYTES_A_REQUEST: u64 = 30;

/// A bracket takes about as long as this many replays.
const BRACKET_COST: u64 = 8;

impl Compare {
    /// Runs every case. The result does not depend on the number of threads.
    pub fn run(&self) -> Result<Comparison> {
        if self.trace.is_empty() {
            return Err(invalid!("the trace has no requests"));
        }
        if !(1..=MAX_REPEATS).contains(&self.repeats) {
            return Err(invalid!("`repeats` is {}; expected 1 to {MAX_REPEATS}", self.repeats));
        }
        if !(0.0..=100.0).contains(&self.tolerance) {
            return Err(invalid!(
                "`tolerance` is {}; expected points of miss ratio from 0 to 100, such as 0.2",
                self.tolerance
            ));
        }
        let complete = self.completed();
        let simulation = self.model.simulate_with(&self.trace, &self.progress)?;
        let (mut comparison, lru_rows) = complete.simulate(&simulation, true)?;
        complete.require_named_policies(&comparison)?;
        comparison.find_anomalies(&complete);
        let baseline = self.baseline_policy()?;
        let with_baseline = |lru: Row| {
            let row = comparison.rows_at(lru.capacity()).chain([&lru]).find(|row| row.label == baseline.label())?;
            Some((row.clone(), lru.misses))
        };
        let has_baseline = !complete.policies.is_empty();
        let baselines = lru_rows.into_iter().filter(|_| has_baseline).filter_map(with_baseline).collect();
        complete.summarise(&mut comparison, baselines, &simulation)?;
        Ok(comparison)
    }

    /// The rows and bounds alone. A policy that cannot run is no error.
    pub(crate) fn run_without_summary(&self) -> Result<Comparison> {
        let simulation = self.model.simulate_with(&self.trace, &self.progress)?;
        Ok(self.completed().simulate(&simulation, false)?.0)
    }

    /// With the policies that the other settings call for: the baseline, and in bytes a default that weighs sizes.
    fn completed(&self) -> Self {
        if self.has_default_policies && self.trace.batches().is_some() {
            return self.clone().policies(batches::POLICIES.iter().filter_map(|name| name.parse().ok())).completed();
        }
        let in_bytes = |size: &Size| size.unit().unwrap_or(self.by) == Unit::Bytes;
        let has_bytes = if self.sizes.is_empty() { self.by == Unit::Bytes } else { self.sizes.iter().any(in_bytes) };
        let weighing =
            (self.has_default_policies && has_bytes && self.model.ways.is_none()).then(PolicySpec::default_in_bytes);
        let baseline = self.baseline.iter().filter(|baseline| !self.has(baseline.label()));
        self.clone().policies(baseline.chain(&self.policies).cloned().chain(weighing.into_iter().flatten()))
    }

    pub(super) fn has(&self, label: &str) -> bool {
        self.policies.iter().any(|policy| policy.label() == label)
    }

    pub(super) fn baseline_policy(&self) -> Result<PolicySpec> {
        self.baseline.clone().map_or_else(|| "lru".parse(), Ok)
    }

    /// The rows and bounds, and LRU's row at each size even if it is not shown.
    /// Where a summary will need the exact curves anyway, they give OPT's and LRU's rows.
    fn simulate(&self, simulation: &Simulation, with_summary: bool) -> Result<(Comparison, Vec<Row>)> {
        let counting = Counting::new(&self.trace, self.warmup)?;
        let capacities = self.capacities(simulation, &counting)?;
        let cases: Vec<Vec<Case>> = capacities.iter().map(|&capacity| self.cases(simulation, capacity)).collect();
        self.check_memory(simulation, &capacities)?;
        let rows = cases.iter().flatten().filter(|case| case.shown).count();
        let has_curves = with_summary && self.gets_exact_curves(simulation, &capacities, rows);
        let is_on_curve =
            |capacity: Capacity, case: &Case| has_curves && capacity.unit == Unit::Objects && case.is_on_curve(self);
        let to_replay = capacities
            .iter()
            .zip(&cases)
            .flat_map(|(&size, cases)| cases.iter().filter(move |case| !is_on_curve(size, case)));
        let has_byte_curve = with_summary && self.gets_byte_curve(simulation, &capacities);
        let inexact: Vec<Capacity> = capacities.iter().copied().filter(|&size| !simulation.is_exact(size)).collect();
        let passes = to_replay.map(|case| u64::from(case.runs)).sum::<u64>();
        let passes = passes + u64::from(has_curves) + u64::from(has_byte_curve);
        let bracket_steps = inexact.len() as u64 * bounds::STEPS * self.bracket_step_weight();
        self.progress.begin("simulating", passes * self.trace.len() as u64 + bracket_steps);

        let run_size = |(&capacity, cases): (&Capacity, &Vec<Case>)| -> Vec<_> {
            let run =
                |case| (!is_on_curve(capacity, case)).then(|| self.run_case(case, capacity, simulation, &counting));
            // OPT and the last policies tend to be the slowest, and starting with them leaves less to wait for at the end.
            let mut in_turn: Vec<_> = cases.iter().enumerate().rev().collect();
            in_turn.sort_by_key(|(_, case)| matches!(case.contender, Contender::Policy(_)));
            let mut outcomes: Vec<_> =
                in_turn.into_iter().par_bridge().map(|(index, case)| (index, run(case))).collect();
            outcomes.sort_by_key(|&(index, _)| index);
            outcomes.into_iter().map(|(_, outcome)| outcome).collect()
        };
        // Each set-associative size holds its own copy of the trace, so those take turns.
        let in_turns = if self.model.ways.is_some() { usize::MAX } else { 1 };
        let profile = Profile::new().warmup(Warmup::requests(counting.warmup)).progress(&self.progress);
        let curves_in = |unit, is_wanted: bool| is_wanted.then(|| profile.clone().by(unit).run_on(simulation));
        // The longest tasks start first. They take turns, as each needs far more memory than a replay.
        let long_tasks = || -> Result<_> {
            let in_objects = curves_in(Unit::Objects, has_curves).transpose()?;
            let brackets = self.brackets(&inexact, simulation, &counting)?;
            Ok((in_objects, brackets, curves_in(Unit::Bytes, has_byte_curve).transpose()?))
        };
        let (long_outcome, outcomes): (_, Vec<_>) = rayon::join(long_tasks, || {
            capacities.par_iter().zip(&cases).with_min_len(in_turns).map(run_size).collect()
        });
        let (curves, brackets, byte_curve) = long_outcome?;

        let mut comparison = Comparison::empty(self, counting.warmup, counting.trace_counts(simulation.kind.floor()));
        let mut lru_rows = Vec::new();
        for ((&capacity, cases), outcomes) in capacities.iter().zip(&cases).zip(outcomes) {
            let from_curves =
                |case: &Case| Ok(curves.iter().filter_map(|curves| case.tally_on(curves, capacity.size)).collect());
            let outcomes = cases
                .iter()
                .zip(outcomes)
                .map(|(case, outcome)| outcome.unwrap_or_else(|| from_curves(case)))
                .collect();
            lru_rows.extend(comparison.add_size(capacity, simulation.is_exact(capacity), cases, outcomes)?);
        }
        comparison.curves.extend(curves.into_iter().chain(byte_curve));
        for (capacity, brackets) in inexact.into_iter().zip(brackets) {
            let misses = brackets.misses.map(|count| counting.scale_misses(count));
            let bytes = match capacity.unit {
                Unit::Bytes => brackets.missed_bytes.map(|count| counting.scale_bytes(count)),
                Unit::Objects => misses,
            };
            let error = lru_rows.iter().find(|row| row.capacity() == capacity).and_then(|row| row.error);
            comparison.add_bounds(capacity, misses, bytes, self.tolerance, error);
        }
        Ok((comparison, lru_rows))
    }

    fn brackets(&self, capacities: &[Capacity], simulation: &Simulation, counting: &Counting) -> Result<Vec<Brackets>> {
        let simulation = simulation.clone().progress(&self.progress.weighted(self.bracket_step_weight()));
        let goal = BracketGoal { first_counted: counting.first_counted, tolerance: self.tolerance / 100.0 };
        capacities.iter().map(|&capacity| simulation.bracket(capacity, goal)).collect()
    }

    /// The requests of a replay that take about as long as one step of a bracket.
    fn bracket_step_weight(&self) -> u64 {
        (BRACKET_COST * self.trace.len() as u64).div_ceil(bounds::STEPS)
    }

    /// A tally for each of the case's seeds.
    fn run_case(
        &self,
        case: &Case,
        capacity: Capacity,
        simulation: &Simulation,
        counting: &Counting,
    ) -> Result<Vec<Tally>> {
        let misses_at = |capacity: Capacity, seed: u64| match case.contender {
            Contender::Policy(ref policy) => simulation.replay(policy, capacity, seed),
            Contender::Opt { bypass } => {
                match self.known.iter().find(|known| (known.size, known.bypass) == (capacity.size, bypass)) {
                    Some(known) => self.progress.advance(self.trace.len() as u64).map(|()| known.misses.clone()),
                    None => simulation.exact_optimum(capacity, bypass),
                }
            }
        };
        let runs = (0..case.runs).into_par_iter().map(|run| {
            let seed = self.seed.wrapping_add(run.into());
            let misses = misses_at(capacity, seed)?;
            let error =
                (run == 0).then(|| self.sample_error(counting, capacity, &misses, |size| misses_at(size, seed)));
            Ok(Tally { error: error.flatten(), ..counting.tally(&misses) })
        });
        // Collected in order first, so that the error reported is the same on every run.
        runs.collect::<Vec<_>>().into_iter().collect()
    }

    /// Refuses at once what would run out of memory later.
    fn check_memory(&self, simulation: &Simulation, capacities: &[Capacity]) -> Result<()> {
        let (requests, keys) = (self.trace.len() as u64, self.trace.key_count() as u64);
        let at_once = rayon::current_num_threads().min(capacities.len() * (self.policies.len() + 1)) as u64;
        let for_replays = at_once * (keys * BYTES_A_KEY + requests / 4);
        let has_brackets = capacities.iter().any(|&capacity| !simulation.is_exact(capacity));
        check_available(for_replays + if has_brackets { requests * BRACKET_BYTES_A_REQUEST } else { 0 })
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
