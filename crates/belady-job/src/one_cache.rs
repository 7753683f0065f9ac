//! The jobs that are about one cache: `explain`, `schedule` and `verify`.

use std::sync::Arc;

use belady::internal::is_named;
use belady::internal::memory::check_available;
use belady::model::Ttl;
use belady::policy::PolicySpec;
use belady::proof::{self, Certificate, Exchange, Exchanges, Explanation, Judgement, Move, Rules, Schedule};
use belady::{Capacity, Unit};
use belady_trace::{Input, read_schedule};

use crate::error::invalid;
use crate::settings::{OneCacheSettings, System, WindowSettings};
use crate::setup::Setup;
use crate::{Context, Held, Requirements, Result, Source};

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
    /// The policy to explain if none is named: OPT, where that is known.
    pub fn default_policy(&self) -> &'static str {
        if matches!(self.model.ttl, Some(Ttl::AfterLoad(_))) { "lru" } else { "opt" }
    }

    /// The policies in a comma list, in order, where `opt` is one of them.
    pub fn policies(&self, list: &str) -> Result<Vec<PolicySpec>> {
        // A bare `name=value` is a parameter of the policy before it, so the list is only cut at `opt`.
        let items: Vec<&str> = list.split(',').collect();
        let mut policies = Vec::new();
        for (at, others) in items.split(|item| item.trim().eq_ignore_ascii_case("opt")).enumerate() {
            policies.extend((at == 1).then(|| PolicySpec::opt(self.model.bypass)));
            if !others.is_empty() {
                policies.extend(PolicySpec::parse_list(&others.join(","))?);
            }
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

fn setup<'a>(settings: &'a OneCacheSettings, policies: &[PolicySpec]) -> Result<Setup<'a>> {
    if settings.size.unit() == Some(Unit::Bytes) {
        return Err(invalid("this job takes a size in objects; compare takes bytes"));
    }
    if settings.model.system == Some(System::Vllm) {
        return Err(invalid(
            "a prefix cache has no schedule of single keys; `system=vllm` goes with compare and curve",
        ));
    }
    Ok(Setup::new(&settings.model, &settings.reading, None).running(policies))
}

impl OneCache {
    /// Refuses bad settings before any trace is read, and says what they and these policies need of one.
    pub fn check(settings: &OneCacheSettings, policies: &[PolicySpec]) -> Result<Requirements> {
        Ok(setup(settings, policies)?.requirements)
    }

    /// Reads the trace as these policies need it, and settles the size.
    pub fn load(
        source: &Source,
        settings: &OneCacheSettings,
        policies: &[PolicySpec],
        context: &Context,
    ) -> Result<Self> {
        let setup = setup(settings, policies)?;
        let mut held =
            source.hold(&settings.reading, context, |reader| setup.adjust(settings.initial.apply(reader)))?;
        setup.prepare(&mut held, source.is_held(), 0, context)?;
        setup.warn_of_what_is_left_out(&mut held.reading, Some(&held.trace), context);
        if held.trace.sampling().is_some() {
            return Err(invalid("a sampled trace gives estimates, which only compare and curve report"));
        }
        let size = settings.size.resolve(Capacity::objects(held.trace.distinct() as u64)).size;
        let rules = Rules::new(size).model(setup.model).progress(&context.progress);
        Ok(Self { held, size, bypass: settings.model.bypass, rules })
    }

    /// Each policy's decisions in the window. One that only came with `all` and cannot run is left out with a warning.
    pub fn explain(
        &mut self,
        policies: &[PolicySpec],
        window: &WindowSettings,
        seed: u64,
        context: &Context,
    ) -> Result<Vec<Explanation>> {
        let (trace, rules) = (&self.held.trace, self.rules.clone().seed(seed));
        let from = window.from.unwrap_or(1);
        let to = window.to.unwrap_or(from.saturating_add(DEFAULT_WINDOW - 1)).min(proof::positions(trace, &rules)?);
        let mut explanations = Vec::new();
        for policy in policies {
            match proof::explain(trace, policy, from..=to, &rules) {
                Ok(explanation) => explanations.push(explanation),
                Err(error @ belady::Error::CannotRun { .. }) if !is_named(policy) => {
                    context.warn(&mut self.held.reading, &error.to_string());
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(explanations)
    }

    /// A policy's loads and evictions, computed as they are asked for.
    pub fn schedule(&self, policy: &PolicySpec, seed: u64) -> Result<Schedule> {
        Ok(proof::schedule(&self.held.trace, policy, &self.rules.clone().seed(seed))?)
    }

    /// The cuts that prove OPT's count.
    pub fn certificate(&self) -> Result<Certificate> {
        // A certificate comes with OPT's schedule, which needs the next uses. A spare core finds them meanwhile.
        let trace = &self.held.trace;
        let has_room = check_available(4 * trace.len() as u64).is_ok();
        Ok(rayon::join(|| Certificate::find(trace, &self.rules), || has_room.then(|| trace.next_uses())).0?)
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
