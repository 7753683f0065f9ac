//! Which curves to compute, and by which method.

use super::{Curves, Profiling, held};
use crate::counting::Counting;
use crate::error::invalid;
use crate::model::{CacheModel, Simulation, StackPolicy, StackTrace};
use crate::{Progress, Result, Trace, Unit, Warmup};

/// Which curves to compute, and how.
#[derive(Debug, Clone)]
#[must_use]
pub struct Profile {
    opt: bool,
    lru: bool,
    by: Unit,
    model: CacheModel,
    warmup: Warmup,
    progress: Progress,
}

impl Default for Profile {
    fn default() -> Self {
        Self::new()
    }
}

impl Profile {
    /// OPT and LRU over sizes in objects.
    pub fn new() -> Self {
        Self {
            opt: true,
            lru: true,
            by: Unit::Objects,
            model: CacheModel::new(),
            warmup: Warmup::default(),
            progress: Progress::default(),
        }
    }

    /// Keeps only the curves named: `opt`, `lru` or both.
    pub fn policies<'a>(mut self, names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        (self.opt, self.lru) = (false, false);
        for name in names {
            match name.trim().to_ascii_lowercase().as_str() {
                "opt" => self.opt = true,
                "lru" => self.lru = true,
                _ => {
                    return Err(invalid!(
                        "there is no curve for {name:?}; choose opt or lru, or use compare with several sizes"
                    ));
                }
            }
        }
        if self.opt || self.lru { Ok(self) } else { Err(invalid!("no curve is named; choose opt or lru")) }
    }

    /// What sizes count. In bytes there is only LRU's curve.
    pub fn by(mut self, unit: Unit) -> Self {
        self.by = unit;
        self
    }

    /// Lets OPT decline to load a missed key.
    pub fn bypass(mut self, bypass: bool) -> Self {
        self.model.bypass = bypass;
        self
    }

    /// The kind of cache, which replaces any earlier [`bypass`](Self::bypass).
    pub fn model(mut self, model: CacheModel) -> Self {
        self.model = model;
        self
    }

    /// Replays the first requests without counting them.
    pub fn warmup(mut self, warmup: Warmup) -> Self {
        self.warmup = warmup;
        self
    }

    /// Reports to, and can be cancelled through, `progress`.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// The curves of a trace in memory.
    pub fn run(&self, trace: &Trace) -> Result<Curves> {
        if !trace.initial().is_empty() {
            return Err(invalid!(
                "a curve has no initial cache, as those keys do not fit at every size; use a warm-up"
            ));
        }
        if trace.is_empty() {
            return Err(invalid!("the trace has no requests"));
        }
        let simulation = self.model.simulate_with(trace, &self.progress)?;
        self.progress.begin("profiling", trace.len() as u64);
        self.run_on(&simulation)
    }

    /// As [`run`](Self::run), with the simulation's model in place of the profile's own.
    pub(crate) fn run_on(&self, simulation: &Simulation) -> Result<Curves> {
        let (trace, bypass, progress) = (&simulation.trace, simulation.model.bypass, &self.progress);
        let counting = Counting::new(trace, self.warmup)?;
        let (warmup, first_counted) = (counting.warmup, counting.first_counted);
        let lru_stack = simulation.kind.stack_trace(StackPolicy::Lru)?;
        let (opt, lru) = match (self.by, &lru_stack) {
            (Unit::Bytes, _) if !self.lru => {
                return Err(invalid!(
                    "in bytes the optimum has no exact curve; the compare job brackets it at given sizes"
                ));
            }
            (Unit::Bytes, _) => (None, Some(held::in_bytes(trace, &lru_stack, first_counted, progress)?)),
            (Unit::Objects, StackTrace::Requests) => {
                let profiling = Profiling::new(self.opt, self.lru, bypass, warmup);
                return profiling.run(trace, first_counted, counting.requests, progress);
            }
            (Unit::Objects, StackTrace::Reduced(for_lru)) => {
                let opt = || {
                    let policy = StackPolicy::Opt { bypass };
                    let for_opt = simulation.kind.stack_trace(policy)?.into_reduction(trace);
                    held::in_objects(&for_opt, policy, first_counted, progress)
                };
                let lru = || held::in_objects(for_lru, StackPolicy::Lru, first_counted, progress);
                let (opt, lru) = rayon::join(|| self.opt.then(opt), || self.lru.then(lru));
                (opt.transpose()?, lru.transpose()?)
            }
        };
        let (counts, sample) = (counting.trace_counts(simulation.kind.floor()), trace.sampling());
        let [opt, lru] = [opt, lru].map(|curve| Some(curve?.scaled(sample, counts.counted_requests)));
        let lifetimes = simulation.model.lifetimes();
        Ok(Curves { trace: counts, unit: self.by, bypass, warmup, sample, lifetimes, levels: Vec::new(), opt, lru })
    }

    /// Starts on a stream. Sizes must be objects, and a warm-up a number of requests.
    pub fn start(&self) -> Result<Profiling> {
        if self.by == Unit::Bytes {
            return Err(invalid!(
                "a curve over bytes needs the whole trace, as a key's size is only settled at its end"
            ));
        }
        if self.model != CacheModel::new().bypass(self.model.bypass) {
            return Err(invalid!("this kind of cache needs the whole trace for its curve, not a stream"));
        }
        let warmup = self.warmup.fixed().ok_or_else(|| {
            invalid!(
                "a warm-up in percent or by time needs more of the trace than a stream tells; give a number of requests"
            )
        })?;
        Ok(Profiling::new(self.opt, self.lru, self.model.bypass, warmup))
    }
}
