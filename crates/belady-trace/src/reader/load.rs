//! Reads a whole trace into memory.

use belady::internal::{check_len, memory, trace_from_numbered};
use belady::{Key, Operation, Trace};

use super::clock::Clock;
use super::finish::{Finished, first_keys};
use super::summary::{Reading, TimeSpan};
use super::{Reader, operations};
use crate::error::Result;
use crate::events::{SECOND, Stamp, Times};
use crate::keys::{Collector, Columns, EarlyDeletions, Names, Numbering};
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
    pub(crate) fn load_watched(&self, watch: impl FnMut(&[Key]) -> belady::Result<()>) -> Result<Loaded> {
        let (requests, finished) = self.read_requests(watch)?;
        let Finished { mut reading, numbering, written, columns, has_sizes, knows_time_unit } = finished;
        let keeps_operations = self.options.events.operations;
        let written_keys = if keeps_operations { 0..written.numbering.names.len() as Key } else { 0..0 };
        let requested: Vec<_> = written_keys.map(|key| numbering.find_name(&written.numbering.names, key)).collect();
        let Numbering { mut names, mut reborn_keys, sizes, early_deletions, .. } = numbering;
        let mut sizes = has_sizes.then_some(sizes);

        // Taken before names are settled, since a second object under one name is still in that block.
        let blocks = self.block_numbers.then(|| names.block_numbers()).flatten();
        let initial_names = self.initial_names(reading.block_size);
        if let Some(early) = early_deletions {
            // The initial copy is stale, so the trace's first object of that name is already the second.
            reborn_keys.extend(early.among(&initial_names, &names));
            reborn_keys.sort_unstable();
        }
        reading.warnings.extend(names.settle(&reborn_keys));
        reading.first_keys = first_keys(&names, &reading);
        let mut trace = trace_from_numbered(requests, names.len()).with_initial(names.find_or_add(&initial_names))?;
        if let Some(sizes) = &mut sizes {
            sizes.resize(names.len(), reading.block_size.unwrap_or(1));
        }
        let operations = keeps_operations
            .then(|| operations::with_dense_keys(written, &requested, &trace, &mut names, sizes.as_mut()))
            .transpose()?;
        if let Some(sampling) = self.sampling(&reading) {
            trace = trace.with_sampling(sampling);
        }

        let mut loaded = Loaded { trace, names, reading, times: None };
        loaded = self.add_columns(loaded, columns, operations, knows_time_unit)?;
        if let Some(sizes) = sizes {
            loaded.trace = loaded.trace.with_sizes(sizes)?;
        }
        if let Some(blocks) = blocks.and_then(|blocks| with_unrequested_blocks(blocks, &loaded.names)) {
            loaded.trace = loaded.trace.with_blocks(blocks)?;
        }
        Ok(loaded)
    }

    fn read_requests(&self, mut watch: impl FnMut(&[Key]) -> belady::Result<()>) -> Result<(Vec<Key>, Finished)> {
        let options = self.checked_options()?;
        let events = &options.events;
        let mut requests = Vec::new();
        let mut sink = |keys: &[Key], _| {
            check_len(requests.len() + keys.len())?;
            memory::try_reserve(&mut requests, keys.len())?;
            requests.extend_from_slice(keys);
            Ok(watch(keys)?)
        };
        let has_times = events.times_needed() != Times::Ignored;
        let columns = Columns::for_loading(has_times, events.thinning_rate().is_some(), events.operations);
        let mut collector = Collector::new(events, columns, &mut sink);
        collector.numbering.early_deletions = (!self.initial.is_empty()).then(EarlyDeletions::default);
        let finished = self.run(&options, collector)?;
        Ok((requests, finished))
    }

    fn add_columns(
        &self,
        loaded: Loaded,
        columns: Columns,
        mut operations: Option<Vec<Operation>>,
        knows_time_unit: bool,
    ) -> Result<Loaded> {
        let Loaded { mut trace, names, mut reading, mut times } = loaded;
        let Columns { times: stamps, positions, mut lifetimes, batch_starts, .. } = columns;
        let (events, stamps) = (&self.options.events, stamps.unwrap_or_default());
        match events.times_needed() {
            Times::Ignored => {}
            Times::AsLogged => times = logged_times(stamps, knows_time_unit, &mut reading),
            Times::Clock => {
                let mut nanoseconds: Vec<i64> = stamps.into_iter().map(|stamp| stamp.0).collect();
                let clock = Clock::settle(&mut nanoseconds, operations.as_deref_mut().unwrap_or_default());
                let disorder = clock.check_order(positions.as_deref());
                reading.warnings.extend(disorder.map_err(|error| error.in_file(&reading.files.join(", ")))?);
                reading.warnings.extend(clock.unit_warning().filter(|_| !knows_time_unit));
                reading.time_span = Some(span(clock.first, clock.last));
                trace = trace.with_times(nanoseconds)?;
            }
        }
        if let Some(positions) = positions {
            trace = trace.with_positions(positions)?;
        }
        if let Some(operations) = operations {
            trace = trace.with_operations(operations)?;
        }
        if !lifetimes.is_empty() {
            let missing = trace.len() - lifetimes.len();
            memory::try_reserve(&mut lifetimes, missing)?;
            lifetimes.resize(trace.len(), 0);
            trace = trace.with_lifetimes(lifetimes)?;
        }
        if !batch_starts.is_empty() {
            trace = trace.with_batches(batch_starts)?;
        }
        if let Some(rate) = events.rate {
            memory::check_available(8 * trace.len() as u64)?;
            trace = trace.with_rate(rate)?;
            reading.time_span = trace.times().and_then(|times| Some(span(*times.first()?, *times.last()?)));
        }
        if let (true, Some(clock)) = (events.times, trace.times()) {
            memory::check_available(8 * trace.len() as u64)?;
            times = Some(clock.iter().map(|&time| seconds(time)).collect());
        }
        Ok(Loaded { trace, names, reading, times })
    }

    fn initial_names(&self, block_size: Option<u64>) -> Vec<String> {
        let block_of = |name: &String| Some((address(name.as_bytes())? / block_size?).to_string());
        self.initial.iter().map(|name| block_of(name).unwrap_or_else(|| name.clone())).collect()
    }
}

fn seconds(nanoseconds: i64) -> f64 {
    (nanoseconds / SECOND) as f64 + (nanoseconds % SECOND) as f64 / 1e9
}

fn span(first: i64, last: i64) -> TimeSpan {
    TimeSpan { first: seconds(first), last: seconds(last), seconds: true }
}

/// The times as the file has them, unless none is readable. Their span goes into `reading`.
fn logged_times(stamps: Vec<Stamp>, seconds: bool, reading: &mut Reading) -> Option<Vec<f64>> {
    let times: Vec<f64> = stamps.into_iter().map(Stamp::as_logged).collect();
    let known = || times.iter().copied().filter(|time| !time.is_nan());
    reading.time_span = Some(TimeSpan { first: known().reduce(f64::min)?, last: known().reduce(f64::max)?, seconds });
    Some(times)
}

/// Adds the block numbers of the keys that are only initial or only written, if each has one.
fn with_unrequested_blocks(mut blocks: Vec<u64>, names: &Names) -> Option<Vec<u64>> {
    for key in blocks.len()..names.len() {
        blocks.push(address(names.get(key as Key).rsplit(|&byte| byte == b':').next()?)?);
    }
    Some(blocks)
}
