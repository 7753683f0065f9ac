//! Runs the profilers over a stream or a trace, each on a thread of its own.

use std::sync::Arc;

use super::{Curve, Curves, LruProfiler, MAX_KEYS, OptProfiler, bytes};
use crate::background::Background;
use crate::compare::{Scale, TraceCounts};
use crate::error::invalid;
use crate::progress::STRIDE;
use crate::{Error, Key, Progress, Result, Sampling, Trace, Unit, Warmup};

/// Which curves to compute, and how.
#[derive(Debug, Clone)]
#[must_use]
pub struct Profile {
    opt: bool,
    lru: bool,
    by: Unit,
    bypass: bool,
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
            bypass: false,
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
        self.bypass = bypass;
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
        let scale = Scale::new(trace, self.warmup)?;
        self.progress.begin("profiling", trace.len() as u64);
        if self.by == Unit::Bytes {
            return self.run_in_bytes(trace, &scale);
        }
        let mut profiling = self.clone().warmup(Warmup::requests(scale.warmup)).start()?;
        let (warmup, counted) = trace.requests().split_at(scale.first_counted);
        for (keys, read) in [(warmup, scale.warmup), (counted, scale.requests)] {
            profiling.read = read;
            for stride in keys.chunks(STRIDE) {
                profiling.extend(stride)?;
                self.progress.advance(stride.len() as u64)?;
            }
            profiling.end_warmup_if_due();
        }
        profiling.finish(trace.sampling())
    }

    fn run_in_bytes(&self, trace: &Trace, scale: &Scale) -> Result<Curves> {
        if !self.lru {
            return Err(invalid!(
                "in bytes the optimum has no exact curve; `belady compare` brackets it at given sizes"
            ));
        }
        let counts = scale.trace_counts();
        let lru = bytes::lru_curve(trace, scale.first_counted, &self.progress)?
            .scaled(trace.sampling(), counts.counted_requests);
        let (warmup, sample) = (scale.warmup, trace.sampling());
        Ok(Curves { trace: counts, unit: Unit::Bytes, bypass: self.bypass, warmup, sample, opt: None, lru: Some(lru) })
    }

    /// Starts on a stream. Sizes must be objects, and a warm-up a number of requests.
    pub fn start(&self) -> Result<Profiling> {
        if self.by == Unit::Bytes {
            return Err(invalid!(
                "a curve over bytes needs the whole trace, as a key's size is only settled at its end"
            ));
        }
        let warmup = self.warmup.fixed().ok_or_else(|| {
            invalid!(
                "a warm-up in percent needs the trace's length, which a stream does not tell; give a number of requests"
            )
        })?;
        let opt = self.opt.then(|| Worker::start(Profiler::Opt(OptProfiler::new(self.bypass))));
        let lru = self.lru.then(|| Worker::start(Profiler::Lru(LruProfiler::new())));
        Ok(Profiling {
            workers: [opt, lru],
            buffer: Vec::new(),
            bypass: self.bypass,
            warmup,
            warming: warmup > 0,
            read: 0,
            distinct: 0,
        })
    }
}

/// Curves being computed from a stream, in memory that does not grow with its length.
pub struct Profiling {
    workers: [Option<Worker>; 2],
    buffer: Vec<Key>,
    bypass: bool,
    warmup: u64,
    warming: bool,
    read: u64,
    distinct: u64,
}

impl Profiling {
    /// Serves the next dense keys, after which `read` requests of the whole trace have passed.
    /// Unless the trace is sampled, that is the number of keys pushed.
    pub fn push(&mut self, mut keys: &[Key], read: u64) -> Result<()> {
        if self.warming && read >= self.warmup {
            let share = u128::from(self.warmup - self.read) * keys.len() as u128 / u128::from(read - self.read);
            self.extend(keys.split_off(..share as usize).unwrap_or_default())?;
        }
        self.read = read;
        self.end_warmup_if_due();
        self.extend(keys)
    }

    /// The curves, scaled up if the stream was a sample.
    pub fn finish(mut self, sample: Option<Sampling>) -> Result<Curves> {
        if self.read == 0 {
            return Err(invalid!("the trace has no requests"));
        }
        let counted_requests = self.read - Warmup::requests(self.warmup).resolve(self.read)?;
        self.send(false);
        let [opt, lru] =
            self.workers.map(|worker| worker.map(|worker| worker.finish().scaled(sample, counted_requests)));
        let distinct = sample.map_or(self.distinct, |sample| sample.estimate(self.distinct)).min(self.read);
        let cold_misses = opt.as_ref().or(lru.as_ref()).map_or(0, Curve::cold_misses);
        let trace = TraceCounts::of_objects(self.read, distinct, counted_requests, cold_misses);
        Ok(Curves { trace, unit: Unit::Objects, bypass: self.bypass, warmup: self.warmup, sample, opt, lru })
    }

    fn extend(&mut self, keys: &[Key]) -> Result<()> {
        self.distinct = self.distinct.max(keys.iter().copied().max().map_or(0, |key| u64::from(key) + 1));
        if self.distinct > MAX_KEYS as u64 {
            return Err(Error::TooLarge(format!(
                "a curve takes at most {MAX_KEYS} distinct keys; thin them with --sample"
            )));
        }
        self.buffer.extend_from_slice(keys);
        if self.buffer.len() >= STRIDE {
            self.send(false);
        }
        Ok(())
    }

    fn end_warmup_if_due(&mut self) {
        if self.warming && self.read >= self.warmup {
            self.warming = false;
            self.send(true);
        }
    }

    fn send(&mut self, ends_warmup: bool) {
        let stride = Stride { keys: self.buffer[..].into(), ends_warmup };
        self.buffer.clear();
        self.workers.iter_mut().flatten().for_each(|worker| worker.serve(stride.clone()));
    }
}

#[derive(Clone)]
struct Stride {
    keys: Arc<[Key]>,
    ends_warmup: bool,
}

enum Profiler {
    Opt(OptProfiler),
    Lru(LruProfiler),
}

impl Profiler {
    fn serve(&mut self, stride: &Stride) {
        match self {
            Self::Opt(profiler) => profiler.push_all(&stride.keys),
            Self::Lru(profiler) => profiler.push_all(&stride.keys),
        }
        match self {
            Self::Opt(profiler) if stride.ends_warmup => profiler.end_warmup(),
            Self::Lru(profiler) if stride.ends_warmup => profiler.end_warmup(),
            _ => {}
        }
    }

    fn curve(&self) -> Curve {
        match self {
            Self::Opt(profiler) => profiler.curve(),
            Self::Lru(profiler) => profiler.curve(),
        }
    }
}

enum Worker {
    Inline(Box<Profiler>),
    Thread(Background<Stride, Curve>),
}

impl Worker {
    fn start(mut profiler: Profiler) -> Self {
        if rayon::current_num_threads() == 1 {
            return Self::Inline(Box::new(profiler));
        }
        Self::Thread(Background::start(move |strides| {
            strides.into_iter().for_each(|stride| profiler.serve(&stride));
            profiler.curve()
        }))
    }

    fn serve(&mut self, stride: Stride) {
        match self {
            Self::Inline(profiler) => profiler.serve(&stride),
            Self::Thread(thread) => thread.send(stride),
        }
    }

    fn finish(self) -> Curve {
        match self {
            Self::Inline(profiler) => profiler.curve(),
            Self::Thread(thread) => thread.finish(),
        }
    }
}
