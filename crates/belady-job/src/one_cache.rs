//! The jobs that are about one cache: `explain`, `schedule` and `verify`.

use std::sync::Arc;

use belady::policy::PolicySpec;
use belady::proof::{self, Certificate, Exchange, Exchanges, Explanation, Judgement, Move, Rules, Schedule};
use belady::{Capacity, Unit};
use belady_trace::{Input, read_schedule};

use crate::error::invalid;
use crate::settings::{OneCacheSettings, WindowSettings};
use crate::{Context, Held, Result, Source};

/// The requests that `explain` shows when the window's end is not given.
const DEFAULT_WINDOW: u64 = 100;

/// A trace, and one cache of objects.
#[derive(Debug, Clone)]
pub struct OneCache {
    /// The trace.
    pub held: Held,
    /// The size in objects.
    pub size: u64,
    /// Whether a request may be served without loading its key.
    pub bypass: bool,
    rules: Rules,
}

/// What to verify, and what to work out besides.
#[derive(Debug, Clone, Default)]
pub struct VerifyInput {
    /// The schedule.
    pub moves: Option<Vec<Move>>,
    /// The certificate.
    pub certificate: Option<Certificate>,
    /// Whether to turn the schedule into OPT's, step by step.
    pub exchange: bool,
    /// Whether to postpone each of its loads until it is needed.
    pub reduce: bool,
}

/// What `verify` found. An infeasible schedule has neither exchanges nor a reduced form.
#[derive(Debug, Clone)]
pub struct Verified {
    /// The judgement.
    pub judgement: Judgement,
    /// The loads of the reduced schedule, and each exchange from there.
    pub exchanges: Option<(u64, Vec<Exchange>)>,
    /// The reduced schedule.
    pub reduced: Option<Vec<Move>>,
}

impl OneCacheSettings {
    /// The policies in a comma list, in order, where `opt` is one of them.
    pub fn policies(&self, list: &str) -> Result<Vec<PolicySpec>> {
        let mut policies = PolicySpec::parse_list(list)?;
        let mut names = list.split(',').filter(|item| !item.contains('=') || item.contains(':'));
        if let Some(at) = names.position(|name| name.trim().eq_ignore_ascii_case("opt")) {
            policies.insert(at.min(policies.len()), PolicySpec::opt(self.model.bypass));
        }
        Ok(policies)
    }

    /// The one policy that the text names.
    pub fn policy(&self, text: &str) -> Result<PolicySpec> {
        let [policy] =
            self.policies(text)?.try_into().map_err(|_| invalid("a schedule is that of one policy; name only one"))?;
        Ok(policy)
    }
}

impl OneCache {
    /// Reads the trace, and settles the size.
    pub fn load(source: &Source, settings: &OneCacheSettings, context: &Context) -> Result<Self> {
        if settings.size.unit() == Some(Unit::Bytes) {
            return Err(invalid("this job takes a size in objects; compare takes bytes"));
        }
        let held = source.hold(&settings.reading, context, |reader| settings.initial.apply(reader))?;
        if held.trace.sampling().is_some() {
            return Err(invalid("a sampled trace gives estimates, which only compare and curve report"));
        }
        let size = settings.size.resolve(Capacity::objects(held.trace.distinct() as u64)).size;
        let rules = Rules::new(size).model(settings.model.model()).progress(&context.progress);
        Ok(Self { held, size, bypass: settings.model.bypass, rules })
    }

    /// Each policy's decisions in the window.
    pub fn explain(&self, policies: &[PolicySpec], window: &WindowSettings, seed: u64) -> Result<Vec<Explanation>> {
        let (trace, rules) = (&self.held.trace, self.rules.clone().seed(seed));
        let from = window.from.unwrap_or(1);
        let to = window.to.unwrap_or(from.saturating_add(DEFAULT_WINDOW - 1)).min(trace.len() as u64);
        policies.iter().map(|policy| Ok(proof::explain(trace, policy, from..=to, &rules)?)).collect()
    }

    /// A policy's loads and evictions, computed as they are asked for.
    pub fn schedule(&self, policy: &PolicySpec, seed: u64) -> Result<Schedule> {
        Ok(proof::schedule(&self.held.trace, policy, &self.rules.clone().seed(seed))?)
    }

    /// The cuts that prove OPT's count.
    pub fn certificate(&self) -> Result<Certificate> {
        Ok(Certificate::find(&self.held.trace, &self.rules)?)
    }

    /// Reads a schedule file. Keys that the trace does not have are added to its names.
    pub fn read_schedule(&mut self, input: &Input) -> Result<Vec<Move>> {
        Ok(read_schedule(input, Arc::make_mut(&mut self.held.names))?)
    }

    /// Judges a schedule, checks a certificate, or both.
    pub fn verify(&self, input: &VerifyInput) -> Result<Verified> {
        let (trace, rules) = (&self.held.trace, &self.rules);
        let judgement = proof::judge(trace, input.moves.as_deref(), input.certificate.as_ref(), rules)?;
        let (mut exchanges, mut reduced) = (None, None);
        if let Some(moves) = input.moves.as_deref().filter(|_| judgement.feasible().is_some()) {
            if input.exchange {
                let series = Exchanges::new(trace, moves, rules)?;
                exchanges = Some((series.loads(), series.collect()));
            }
            reduced = input.reduce.then(|| proof::reduce(trace, moves, rules)).transpose()?;
        }
        Ok(Verified { judgement, exchanges, reduced })
    }
}
