//! The way in: say what to read and how, then load it or stream it.

use belady::{Key, Progress, Sampling, Trace, memory};

use crate::collect::Sink;
use crate::error::{ReadError, Result};
use crate::options::{Options, parse_delimiter};
use crate::session::{Finished, Parallelism, Session};
use crate::text::address;
use crate::{Accesses, Input, Names, Ops, Reading, SizeChange, Sizes, TimeSpan, escape, libcachesim};

/// Beyond this many, threads only wait for the one that numbers the keys.
const MAX_THREADS: usize = 8;

/// Reads one trace from one or more inputs. With no options, everything is found from the content.
#[derive(Debug, Clone)]
#[must_use]
pub struct Reader {
    inputs: Vec<Input>,
    options: Options,
    delimiter: Option<String>,
    trace_params: Option<String>,
    initial: Vec<String>,
    block_numbers: bool,
    parallelism: Parallelism,
    progress: Progress,
}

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

/// The keys of a short list written on one line, between blanks or commas.
pub fn split_keys(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c == ',' || c.is_whitespace()).filter(|key| !key.is_empty())
}

impl Reader {
    /// Reads the inputs, in order, as one trace.
    pub fn new(inputs: impl IntoIterator<Item = Input>) -> Self {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            inputs: inputs.into_iter().collect(),
            options: Options::default(),
            delimiter: None,
            trace_params: None,
            initial: Vec::new(),
            block_numbers: false,
            parallelism: Parallelism { threads: threads.min(MAX_THREADS), chunk_bytes: 128 << 10 },
            progress: Progress::default(),
        }
    }

    /// Reads a short trace written on one line, between blanks or commas.
    pub fn inline(keys: &str) -> Self {
        let mut text = crate::formats::ESCAPED_KEYS_MARK.to_vec();
        for key in split_keys(keys) {
            text.push(b'\n');
            text.extend(escape::escaped(key.as_bytes()));
        }
        Self::new([Input::bytes("--keys", text)]).format("keys")
    }

    /// Names the format, in place of detection.
    pub fn format(mut self, name: &str) -> Self {
        self.options.format = Some(name.into());
        self
    }

    /// Names the text encoding, such as `windows-1252`. A byte-order mark still wins.
    pub fn encoding(mut self, label: &str) -> Self {
        self.options.encoding = Some(label.into());
        self
    }

    /// The character between fields, or `tab` or `space`.
    pub fn delimiter(mut self, delimiter: &str) -> Self {
        self.delimiter = Some(delimiter.into());
        self
    }

    /// Says whether a table has a header.
    pub fn header(mut self, header: bool) -> Self {
        self.options.header = Some(header);
        self
    }

    /// Adds a column to the key, by name or by number from 1.
    pub fn key_column(mut self, column: &str) -> Self {
        self.options.columns.key.push(column.into());
        self
    }

    /// The column of object sizes in bytes.
    pub fn size_column(mut self, column: &str) -> Self {
        self.options.columns.size = Some(column.into());
        self
    }

    /// The column of times.
    pub fn time_column(mut self, column: &str) -> Self {
        self.options.columns.time = Some(column.into());
        self
    }

    /// The column of operations, such as `get`, `set`, `delete`, `read` and `write`.
    pub fn op_column(mut self, column: &str) -> Self {
        self.options.columns.op = Some(column.into());
        self
    }

    /// The column that says how many requests in a row each record stands for.
    pub fn count_column(mut self, column: &str) -> Self {
        self.options.columns.count = Some(column.into());
        self
    }

    /// libCacheSim's reader parameters, such as `obj-id-col=5, obj-size-col=4`.
    pub fn trace_params(mut self, parameters: &str) -> Self {
        self.trace_params = Some(parameters.into());
        self
    }

    /// Turns byte addresses and ranges into blocks of this many bytes.
    pub fn block_size(mut self, bytes: u64) -> Self {
        self.options.block_size = Some(bytes);
        self
    }

    /// Which operations are requests, in place of the format's default.
    pub fn ops(mut self, ops: Ops) -> Self {
        self.options.ops = Some(ops);
        self
    }

    /// Which of a memory trace's accesses are requests; all of them by default.
    pub fn accesses(mut self, accesses: Accesses) -> Self {
        self.options.accesses = Some(accesses);
        self
    }

    /// What is needed of object sizes; by default they are not read.
    pub fn sizes(mut self, sizes: Sizes) -> Self {
        self.options.sizes = sizes;
        self
    }

    /// The one size that a key gets, in place of the format's default.
    pub fn size_change(mut self, rule: SizeChange) -> Self {
        self.options.size_change = Some(rule);
        self
    }

    /// Keeps each request's time.
    pub fn times(mut self, keep: bool) -> Self {
        self.options.times = keep;
        self
    }

    /// Gives the trace its keys' [block numbers](Trace::blocks), if every key is a number.
    pub fn block_numbers(mut self, keep: bool) -> Self {
        self.block_numbers = keep;
        self
    }

    /// Leaves malformed records out and counts them, in place of failing.
    pub fn skip_bad(mut self, skip: bool) -> Self {
        self.options.skip_bad = skip;
        self
    }

    /// Stops after this many requests.
    pub fn limit(mut self, requests: u64) -> Self {
        self.options.limit = Some(requests);
        self
    }

    /// Keeps this share of the keys, chosen by a fixed hash.
    pub fn sample(mut self, rate: f64) -> Self {
        self.options.sample_rate = Some(rate);
        self
    }

    /// Starts the cache with these keys, oldest first. With [`block_size`](Self::block_size), numbers are addresses.
    pub fn initial(mut self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.initial = keys.into_iter().map(Into::into).collect();
        self
    }

    /// The most threads to parse with. The result never depends on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.parallelism.threads = threads.clamp(1, MAX_THREADS);
        self
    }

    /// For tests, which move the chunk boundaries.
    #[doc(hidden)]
    pub fn chunk_bytes(mut self, bytes: usize) -> Self {
        self.parallelism.chunk_bytes = bytes.max(1);
        self
    }

    /// Reports to, and can be cancelled through, `progress`.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// Whether the inputs can be read a second time, which a pipe cannot.
    pub(crate) fn can_reread(&self) -> bool {
        self.inputs.iter().all(|input| input.stored_bytes().is_some())
    }

    /// Reads the whole trace into memory.
    pub fn load(&self) -> Result<Loaded> {
        self.load_watched(|_| Ok(()))
    }

    /// As [`load`](Self::load), showing the dense keys to `watch` as they are read.
    #[doc(hidden)]
    pub fn load_watched(&self, mut watch: impl FnMut(&[Key]) -> belady::Result<()>) -> Result<Loaded> {
        let (mut requests, mut times) = (Vec::new(), Vec::new());
        let finished = self.run(&mut |keys, key_times, _| {
            Trace::check_len(requests.len() + keys.len())?;
            memory::reserve(&mut requests, keys.len());
            requests.extend_from_slice(keys);
            watch(keys)?;
            times.extend_from_slice(key_times);
            Ok(())
        })?;
        let Finished { mut reading, mut names, namesakes, sizes, times_in_seconds } = finished;
        // Taken before names are settled, since a second object under one name is still in that block.
        let mut blocks = self.block_numbers.then(|| names.block_numbers()).flatten();
        reading.warnings.extend(names.settle(&namesakes));
        let trace = Trace::from_numbered(requests, names.len());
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

    /// Reads the trace without holding it; memory grows with the distinct keys only.
    ///
    /// `sink` gets the next dense keys, and the number of requests read so far, sampled or not.
    pub fn stream(&self, mut sink: impl FnMut(&[Key], u64) -> belady::Result<()>) -> Result<Reading> {
        if !self.initial.is_empty() {
            return Err(ReadError::invalid("a streamed trace cannot have initial keys"));
        }
        let mut finished = self.run(&mut |keys, _, read| Ok(sink(keys, read)?))?;
        finished.reading.warnings.extend(finished.names.settle(&[]));
        Ok(finished.reading)
    }

    /// How the trace that `reading` describes was sampled, if it was.
    pub(crate) fn sampling(&self, reading: &Reading) -> Option<Sampling> {
        let rate = self.options.sample_rate.filter(|&rate| rate < 1.0)?;
        Sampling::new(rate, reading.requests).ok()
    }

    fn initial_names(&self, block_size: Option<u64>) -> Vec<String> {
        let block_of = |name: &String| Some((address(name.as_bytes())? / block_size?).to_string());
        self.initial.iter().map(|name| block_of(name).unwrap_or_else(|| name.clone())).collect()
    }

    fn run(&self, sink: Sink) -> Result<Finished> {
        let mut options = self.options.clone();
        if let Some(parameters) = &self.trace_params {
            libcachesim::apply(parameters, &mut options)?;
        }
        if let Some(delimiter) = &self.delimiter {
            options.delimiter = Some(parse_delimiter(delimiter)?);
        }
        if let Some(rate) = options.sample_rate {
            Sampling::new(rate, 0)?;
        }
        let refusals = [
            (self.inputs.is_empty(), "there is no trace to read; name a file"),
            (options.block_size == Some(0), "--block-size is 0; a block has at least 1 byte"),
            (options.limit == Some(0), "--limit is 0; a trace needs at least one request"),
            (options.sample_rate.is_some() && !self.initial.is_empty(), "--initial cannot be combined with --sample"),
        ];
        if let Some((_, message)) = refusals.into_iter().find(|&(applies, _)| applies) {
            return Err(ReadError::invalid(message));
        }
        Session::new(&options, &self.progress, self.parallelism, sink).run(&self.inputs)
    }
}
