//! Runs the profilers over a stream, each on a thread of its own.

use std::sync::Arc;

use super::{Curve, Curves, LruProfiler, OptProfiler};
use crate::available_memory::check_available;
use crate::background::Background;
use crate::counting::TraceCounts;
use crate::error::invalid;
use crate::progress::STRIDE;
use crate::{Key, Progress, Result, Sampling, Trace, Unit, Warmup};

/// About what both profilers together keep for each key.
const BYTES_A_KEY: u64 = 20;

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
    pub(super) fn new(with_opt: bool, with_lru: bool, bypass: bool, warmup: u64) -> Self {
        let opt = with_opt.then(|| Worker::start(Profiler::Opt(Box::new(OptProfiler::new(bypass)))));
        let lru = with_lru.then(|| Worker::start(Profiler::Lru(Box::default())));
        Self { workers: [opt, lru], buffer: Vec::new(), bypass, warmup, warming: warmup > 0, read: 0, distinct: 0 }
    }

    /// Serves a whole trace, which stands for `requests` if it is a sample.
    pub(super) fn run(
        mut self,
        trace: &Trace,
        first_counted: usize,
        requests: u64,
        progress: &Progress,
    ) -> Result<Curves> {
        let (warmup, counted) = trace.requests().split_at(first_counted);
        for (keys, read) in [(warmup, self.warmup), (counted, requests)] {
            self.read = read;
            for stride in keys.chunks(STRIDE) {
                self.extend(stride)?;
                progress.advance(stride.len() as u64)?;
            }
            self.end_warmup_if_due();
        }
        self.finish(trace.sampling())
    }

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
        Ok(Curves {
            trace,
            unit: Unit::Objects,
            bypass: self.bypass,
            warmup: self.warmup,
            sample,
            lifetimes: None,
            levels: Vec::new(),
            opt,
            lru,
        })
    }

    fn extend(&mut self, keys: &[Key]) -> Result<()> {
        let known = self.distinct;
        self.distinct = self.distinct.max(keys.iter().copied().max().map_or(0, |key| u64::from(key) + 1));
        super::check_key_count(self.distinct)?;
        if self.distinct.checked_ilog2() > known.checked_ilog2() {
            // The profilers' tables are about to double.
            check_available(self.distinct * BYTES_A_KEY)?;
        }
        self.buffer.extend_from_slice(keys);
        // The reader pauses while its tables grow, for a time in proportion to the keys. Longer strides bridge that.
        if self.buffer.len() >= (self.distinct as usize / 8).clamp(STRIDE, 16 * STRIDE) {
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
    Opt(Box<OptProfiler>),
    Lru(Box<LruProfiler>),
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
    Inline(Profiler),
    Thread(Background<Stride, Curve>),
}

impl Worker {
    fn start(mut profiler: Profiler) -> Self {
        if rayon::current_num_threads() == 1 {
            return Self::Inline(profiler);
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
