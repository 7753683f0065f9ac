//! From settings to a trace that is ready for its model: what to ask of the reader, and what to do to the result.

use belady::internal::is_named;
use belady::model::{CacheModel, FrontCache, Level, Ttl, Writes};
use belady::policy::PolicySpec;
use belady::{Action, Lifetime, Trace, Unit, Warmup};
use belady_trace::{Reader, Sizes};

use crate::error::invalid;
use crate::settings::{ModelSettings, ReadSettings, TierSettings};
use crate::{Context, Held, Result};

/// Everything that a job's settings change about how a trace is read, apart from the settings for reading.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Requirements {
    /// Object sizes.
    pub sizes: bool,
    /// Block numbers.
    pub block_numbers: bool,
    /// Each request's time.
    pub times: Times,
    /// Stores, deletes and lifetimes.
    pub operations: bool,
}

/// What a job needs of a trace's times.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Times {
    /// Nothing.
    #[default]
    Unused,
    /// Some policies can run only if there are times, and none of them was asked for by name.
    IfKnown,
    /// Every request must have one.
    Required,
    /// They are replaced by this many requests a second.
    Rate(f64),
}

/// The part of a job's settings that is about the cache, parsed and checked.
#[derive(Debug, Clone)]
pub(crate) struct Setup<'a> {
    pub model: CacheModel,
    pub requirements: Requirements,
    settings: &'a ModelSettings,
    reading: &'a ReadSettings,
    fronts: &'a [FrontCache],
    overhead: Option<u64>,
}

impl<'a> Setup<'a> {
    pub fn new(settings: &'a ModelSettings, reading: &'a ReadSettings, ways: Option<u64>) -> Self {
        let model = ways.map_or(settings.model(), |ways| settings.model().ways(ways));
        let needs = model.needs();
        let times = settings.rate.map_or(Times::Unused, Times::Rate);
        let requirements =
            Requirements { sizes: false, block_numbers: needs.block_numbers, times, operations: needs.operations };
        let mut setup = Self { model, requirements, settings, reading, fronts: &[], overhead: None };
        if needs.times {
            setup.need_times(Times::Required);
        }
        setup
    }

    /// Adds what `compare` and `curve` have: sizes that may be bytes, a warm-up, and caches in front.
    pub fn counting(mut self, in_bytes: bool, warmup: Option<Warmup>, tiers: &'a TierSettings) -> Result<Self> {
        (self.fronts, self.overhead) = (&tiers.behind, tiers.overhead);
        if self.overhead.is_some() && !in_bytes {
            return Err(invalid("`overhead` adds to the size of each object, so give the cache's size in bytes"));
        }
        self.requirements.sizes |= in_bytes || self.fronts.iter().any(|front| front.size().unit() == Some(Unit::Bytes));
        self.requirements.block_numbers |= self.fronts.iter().any(|front| front.ways().is_some());
        if warmup.is_some_and(|warmup| warmup.duration().is_some()) {
            self.need_times(Times::Required);
        }
        Ok(self.running(tiers.behind.iter().map(FrontCache::policy)))
    }

    /// Adds what these policies need.
    pub fn running<'p>(mut self, policies: impl IntoIterator<Item = &'p PolicySpec>) -> Self {
        for policy in policies {
            if policy.needs_clock() {
                self.need_times(if is_named(policy) { Times::Required } else { Times::IfKnown });
            }
            self.requirements.sizes |=
                policy.label().contains("admit=size") || policy.label().contains("admit=adaptsize");
        }
        self
    }

    fn need_times(&mut self, times: Times) {
        if matches!(self.requirements.times, Times::Unused | Times::IfKnown) {
            self.requirements.times = times;
        }
    }

    /// Whether the keys, as they are read, are all that OPT and LRU need.
    pub fn is_textbook_cache(&self) -> bool {
        self.model == CacheModel::new().bypass(self.model.may_bypass())
            && self.fronts.is_empty()
            && self.reading.batch_column.is_empty()
    }

    /// Tells the reader what the job needs.
    pub fn adjust(&self, reader: Reader) -> Reader {
        let Requirements { sizes, block_numbers, times, operations } = self.requirements;
        let reader = match times {
            Times::Unused => reader,
            Times::IfKnown => reader.times(true),
            Times::Required => reader.require_times(true),
            Times::Rate(rate) => reader.rate(rate),
        };
        reader
            .sizes(if sizes { Sizes::Required } else { Sizes::Ignored })
            .block_numbers(block_numbers)
            .operations(operations)
    }

    /// Makes the trace the one that reaches the cache. Returns what each cache in front did.
    pub fn prepare(&self, held: &mut Held, was_held: bool, seed: u64, context: &Context) -> Result<Vec<Level>> {
        let mut trace = held.trace.clone();
        if let Some(rate) = self.settings.rate.filter(|_| was_held) {
            trace = trace.with_rate(rate)?;
        }
        let mut levels = Vec::new();
        for front in self.fronts {
            let (passed_on, level) = front.filter(&trace, seed, &context.progress)?;
            trace = passed_on;
            levels.push(level);
        }
        if let Some(bytes) = self.overhead {
            trace = trace.with_overhead(bytes)?;
        }
        if self.settings.ttl == Some(Ttl::Trace) && !has_lifetimes(&trace) {
            context.warn(&mut held.reading, "the trace gives no key a lifetime, so nothing expires; `ttl_column` names a table's, and `ttl=5m` gives every key one");
        }
        let heeds_writes = self.settings.writes.is_some_and(|writes| writes != Writes::Ignore);
        if heeds_writes && trace.operations().is_none_or(<[_]>::is_empty) {
            context.warn(
                &mut held.reading,
                "`writes` changes nothing: the trace has no writes or deletes; `op_column` names a table's",
            );
        }
        held.trace = trace;
        Ok(levels)
    }

    /// Warns if the real cache had stores or lifetimes that this one has not, and says whether it did.
    pub fn warn_of_what_is_left_out(
        &self,
        reading: &mut belady_trace::Reading,
        trace: Option<&Trace>,
        context: &Context,
    ) -> bool {
        let lifetimes = self.model.lifetimes().unwrap_or_default();
        let has_ttl = lifetimes.from_trace || lifetimes.ttl_seconds.is_some();
        let chose_writes = self.settings.writes.is_some() || self.reading.ops.is_some();
        let warning = if !has_ttl && (reading.unused.lifetimes > 0 || trace.is_some_and(has_lifetimes)) {
            "the trace's lifetimes are left out, so nothing expires and a real cache would miss more; \
             `ttl=trace` applies them"
        } else if reading.unused.stores > 0 && !chose_writes {
            "the trace's writes are left out; `writes=store` lets them load their keys, and `writes=invalidate` remove them"
        } else if !has_ttl && self.settings.system == Some(crate::settings::System::Nginx) {
            "an nginx log does not say how long responses stay valid, so they are taken to stay so; \
             give proxy_cache_valid as `ttl`, and inactive as `idle`"
        } else {
            return false;
        };
        context.warn(reading, warning);
        true
    }
}

fn has_lifetimes(trace: &Trace) -> bool {
    let operations = trace.operations().unwrap_or_default();
    let gives_one = |action| {
        matches!(action, Action::Store(Lifetime::Nanoseconds(_), _) | Action::Expire(Lifetime::Nanoseconds(_), _))
    };
    operations.iter().any(|operation| gives_one(operation.action))
        || trace.lifetimes().is_some_and(|lifetimes| lifetimes.iter().any(|&lifetime| lifetime > 0))
}
