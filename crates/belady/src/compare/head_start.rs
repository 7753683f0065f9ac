use std::sync::Arc;

use crate::background::Background;
use crate::opt::Engine;
use crate::progress::STRIDE;
use crate::{Capacity, Key, Misses, Size, Unit};

/// OPT needs no lookahead, so it can run on spare cores while a trace is still being read.
/// Not part of the public interface: the keys pushed must be exactly those of the trace compared.
#[doc(hidden)]
pub struct HeadStart {
    runs: Vec<(u64, Run)>,
    bypass: bool,
    stride: Vec<Key>,
}

type Run = Background<Arc<[Key]>, Misses>;

/// OPT's misses at a size, with or without bypass.
pub(super) type Known = (u64, bool, Arc<Misses>);

impl HeadStart {
    /// Starts on those sizes that are known before the trace is.
    pub fn new(sizes: &[Size], bypass: bool) -> Self {
        let fixed = sizes.iter().filter(|size| size.unit() == Some(Unit::Objects));
        let fixed = fixed.map(|size| size.resolve(Capacity::objects(0)).size).filter(|&size| size > 0);
        let run = |size| {
            Run::start(move |strides| {
                let mut engine = Engine::new(size, bypass, &[]);
                strides.into_iter().for_each(|keys| engine.serve(&keys, |_, _| {}));
                engine.finish()
            })
        };
        let runs = fixed.take(rayon::current_num_threads() - 1).map(|size| (size, run(size))).collect();
        Self { runs, bypass, stride: Vec::new() }
    }

    pub fn push(&mut self, keys: &[Key]) {
        if !self.runs.is_empty() {
            self.stride.extend_from_slice(keys);
        }
        if self.stride.len() >= STRIDE {
            self.send(self.stride.len() / 64 * 64);
        }
    }

    fn send(&mut self, len: usize) {
        let keys: Arc<[Key]> = self.stride[..len].into();
        self.stride.drain(..len);
        self.runs.iter().for_each(|(_, run)| run.send(keys.clone()));
    }

    pub(super) fn finish(mut self) -> Vec<Known> {
        self.send(self.stride.len());
        self.runs.into_iter().map(|(size, run)| (size, self.bypass, Arc::new(run.finish()))).collect()
    }
}
