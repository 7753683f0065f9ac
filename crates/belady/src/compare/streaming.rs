//! OPT while the trace is still being read.

use std::collections::VecDeque;
use std::sync::Arc;

use super::plan::{Case, Contender};
use super::{Compare, Comparison, TraceCounts};
use crate::background::Background;
use crate::counting::Tally;
use crate::opt::IncrementalOpt;
use crate::opt::backlog::Backlog;
use crate::progress::STRIDE;
use crate::{Capacity, Key, Misses, Result, Size, Trace, Unit};

/// OPT needs no lookahead, so it can run on spare cores while a trace is still being read.
/// The keys pushed must be exactly those of the trace compared.
pub struct StreamingOpt {
    runs: Vec<(u64, Run)>,
    covers_all: bool,
    bypass: bool,
    stride: Vec<Key>,
    /// Earlier strides, oldest first. Using their memory again spares the system clearing more.
    sent: VecDeque<Arc<Vec<Key>>>,
    requests: usize,
}

/// OPT at one size.
enum Run {
    OwnThread(Background<Arc<Vec<Key>>, Misses>),
    SpareTime(Backlog),
}

impl Run {
    fn on_own_thread(mut opt: IncrementalOpt) -> Self {
        Self::OwnThread(Background::<Arc<Vec<Key>>, _>::start(move |strides| {
            strides.into_iter().for_each(|keys| opt.serve(&keys, |_, _| {}));
            opt.finish()
        }))
    }

    fn send(&self, stride: Arc<Vec<Key>>) {
        match self {
            Self::OwnThread(thread) => thread.send(stride),
            Self::SpareTime(backlog) => backlog.add(stride),
        }
    }

    fn finish(self) -> Misses {
        match self {
            Self::OwnThread(thread) => thread.finish(),
            Self::SpareTime(backlog) => backlog.finish(),
        }
    }
}

/// OPT's misses at a size, with or without bypass.
#[derive(Debug, Clone)]
pub(super) struct KnownOptimum {
    pub size: u64,
    pub bypass: bool,
    pub misses: Misses,
}

impl StreamingOpt {
    /// Starts on those sizes that are known before the trace is.
    pub fn new(sizes: &[Size], bypass: bool) -> Self {
        Self::start(sizes, bypass, Run::on_own_thread)
    }

    /// As [`new`](Self::new), for keys from a reader that is given the [`backlog`](Self::backlog).
    pub fn beside_reader(sizes: &[Size], bypass: bool) -> Self {
        match rayon::current_num_threads() {
            2 => Self::start(sizes, bypass, |opt| Run::SpareTime(Backlog::new(opt))),
            _ => Self::new(sizes, bypass),
        }
    }

    fn start(sizes: &[Size], bypass: bool, start_run: fn(IncrementalOpt) -> Run) -> Self {
        let mut runs: Vec<(u64, Run)> = Vec::new();
        for size in sizes.iter().filter(|size| size.unit() == Some(Unit::Objects)) {
            let size = size.resolve(Capacity::objects(0)).size;
            if size > 0 && runs.len() + 1 < rayon::current_num_threads() && runs.iter().all(|run| run.0 != size) {
                runs.push((size, start_run(IncrementalOpt::new(size, bypass, &[]))));
            }
        }
        Self {
            covers_all: !runs.is_empty() && runs.len() == sizes.len(),
            runs,
            bypass,
            stride: Vec::new(),
            sent: VecDeque::new(),
            requests: 0,
        }
    }

    /// The work that waits for the reader's spare time, if any does.
    pub fn backlog(&self) -> Option<Backlog> {
        self.runs.iter().find_map(|(_, run)| match run {
            Run::OwnThread(_) => None,
            Run::SpareTime(backlog) => Some(backlog.clone()),
        })
    }

    /// Whether every size is running, so that OPT alone needs no trace in memory.
    pub fn covers_all(&self) -> bool {
        self.covers_all
    }

    /// Serves the next dense keys.
    pub fn push(&mut self, keys: &[Key]) -> Result<()> {
        self.requests += keys.len();
        Trace::check_len(self.requests)?;
        if !self.runs.is_empty() {
            self.stride.extend_from_slice(keys);
        }
        if self.stride.len() >= STRIDE {
            let served = self.sent.pop_front_if(|keys| Arc::strong_count(keys) == 1);
            let mut next = served.and_then(Arc::into_inner).unwrap_or_default();
            next.clear();
            next.extend(self.stride.drain(self.stride.len() / 64 * 64..));
            self.send(next);
        }
        Ok(())
    }

    fn send(&mut self, next: Vec<Key>) {
        let keys = Arc::new(std::mem::replace(&mut self.stride, next));
        self.runs.iter().for_each(|(_, run)| run.send(keys.clone()));
        self.sent.push_back(keys);
    }

    /// The comparison, which need not simulate these sizes again.
    pub fn hand_over(self, mut compare: Compare) -> Compare {
        compare.known = self.finish();
        compare
    }

    fn finish(mut self) -> Vec<KnownOptimum> {
        self.send(Vec::new());
        self.runs
            .into_iter()
            .map(|(size, run)| KnownOptimum { size, bypass: self.bypass, misses: run.finish() })
            .collect()
    }

    /// What [`Compare`] gives for OPT alone, with every other setting at its default.
    pub fn into_comparison(self, distinct: u64) -> Result<Comparison> {
        let (counts, bypass) =
            (TraceCounts::of_objects(self.requests as u64, distinct, self.requests as u64, distinct), self.bypass);
        let mut comparison =
            Comparison::empty(&Compare::new(&Trace::from_numbered(Vec::new(), 0)).bypass(bypass), 0, counts);
        for KnownOptimum { size, misses, .. } in self.finish() {
            let case = Case { contender: Contender::Opt { bypass }, runs: 1, shown: true };
            comparison.add_size(
                Capacity::objects(size),
                true,
                &[case],
                vec![Ok(vec![Tally { misses: misses.count(), ..Tally::default() }])],
            )?;
        }
        Ok(comparison)
    }
}
