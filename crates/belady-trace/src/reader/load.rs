//! Reads a whole trace into memory.

use belady::internal::memory;
use belady::{Key, Trace};

use super::Reader;
use super::pass::Finished;
use super::summary::{Reading, TimeSpan};
use crate::error::Result;
use crate::keys::Names;
use crate::text::address;

/// A trace held in memory, with the user's names for its keys.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The requests.
    pub trace: Trace,
    /// The name of each dense key.
    pub names: Names,
    /// How it was read.
    pub reading: Reading,
    /// Each request's time, if [asked for](Reader::times) and the trace has times; NaN where unreadable.
    pub times: Option<Vec<f64>>,
}

impl Reader {
    /// Reads the whole trace into memory.
    pub fn load(&self) -> Result<Loaded> {
        self.load_watched(|_| Ok(()))
    }

    /// As [`load`](Self::load), showing the dense keys to `watch` as they are read.
    pub(crate) fn load_watched(&self, mut watch: impl FnMut(&[Key]) -> belady::Result<()>) -> Result<Loaded> {
        let (mut requests, mut times) = (Vec::new(), Vec::new());
        let finished = self.run(&mut |keys, key_times, _| {
            belady::internal::check_len(requests.len() + keys.len())?;
            memory::reserve(&mut requests, keys.len());
            requests.extend_from_slice(keys);
            watch(keys)?;
            times.extend_from_slice(key_times);
            Ok(())
        })?;
        let Finished { mut reading, mut names, reborn_keys, sizes, times_in_seconds } = finished;
        // Taken before names are settled, since a second object under one name is still in that block.
        let mut blocks = self.block_numbers.then(|| names.block_numbers()).flatten();
        reading.warnings.extend(names.settle(&reborn_keys));
        let trace = belady::internal::trace_from_numbered(requests, names.len());
        let initial = names.find_or_add(&self.initial_names(reading.block_size));
        let mut trace = trace.with_initial(initial)?;
        if let Some(mut sizes) = sizes {
            sizes.resize(names.len(), reading.block_size.unwrap_or(1));
            trace = trace.with_sizes(sizes)?;
        }
        for key in trace.distinct()..names.len() {
            let number = address(names.get(key as Key).rsplit(|&byte| byte == b':').next().unwrap_or_default());
            blocks = blocks.zip(number).map(|(mut blocks, number)| {
                blocks.push(number);
                blocks
            });
        }
        if let Some(blocks) = blocks {
            trace = trace.with_blocks(blocks)?;
        }
        if let Some(sampling) = self.sampling(&reading) {
            trace = trace.with_sampling(sampling);
        }
        let known_times = || times.iter().copied().filter(|time| !time.is_nan());
        let span = known_times().reduce(f64::min).zip(known_times().reduce(f64::max));
        reading.time_span = span.map(|(first, last)| TimeSpan { first, last, seconds: times_in_seconds });
        Ok(Loaded { trace, names, times: span.map(|_| times), reading })
    }

    fn initial_names(&self, block_size: Option<u64>) -> Vec<String> {
        let block_of = |name: &String| Some((address(name.as_bytes())? / block_size?).to_string());
        self.initial.iter().map(|name| block_of(name).unwrap_or_else(|| name.clone())).collect()
    }
}
