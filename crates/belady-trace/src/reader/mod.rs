//! The way in: say what to read and how, then load it or stream it.

mod curves;
mod load;
mod pass;
mod pipeline;
mod summary;

use belady::{Key, Progress, Sampling};

use self::pass::{Finished, Parallelism, Pass};
use crate::detect;
use crate::detect::Options;
use crate::error::{ReadError, Result};
use crate::events::{Accesses, Ops, SizeChange, Sizes};
use crate::formats::tables::keys::ESCAPED_KEYS_MARK;
use crate::input::Input;
use crate::keys::Sink;
use crate::text::escape;

pub use self::load::Loaded;
pub use self::summary::{Reading, TimeSpan};

/// Beyond this many, threads only wait for the one that numbers the keys.
const MAX_THREADS: usize = 8;

/// Reads one trace from one or more inputs. With no options, everything is found from the content.
#[derive(Debug, Clone)]
#[must_use]
pub struct Reader {
    inputs: Vec<Input>,
    pub(crate) options: Options,
    initial: Vec<String>,
    block_numbers: bool,
    pub(crate) parallelism: Parallelism,
    progress: Progress,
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
            initial: Vec::new(),
            block_numbers: false,
            parallelism: Parallelism { threads: threads.min(MAX_THREADS), chunk_bytes: 128 << 10 },
            progress: Progress::default(),
        }
    }

    /// Reads a short trace written on one line, between blanks or commas.
    pub fn inline(keys: &str) -> Self {
        let mut text = ESCAPED_KEYS_MARK.to_vec();
        for key in split_keys(keys) {
            text.push(b'\n');
            text.extend(escape::escaped(key.as_bytes()));
        }
        Self::new([Input::bytes("--keys", text)]).format("keys")
    }

    /// Turns byte addresses and ranges into blocks of this many bytes.
    pub fn block_size(mut self, bytes: u64) -> Self {
        self.options.events.block_size = Some(bytes);
        self
    }

    /// Which operations are requests, in place of the format's default.
    pub fn ops(mut self, ops: Ops) -> Self {
        self.options.events.ops = Some(ops);
        self
    }

    /// Which of a memory trace's accesses are requests; all of them by default.
    pub fn accesses(mut self, accesses: Accesses) -> Self {
        self.options.events.accesses = Some(accesses);
        self
    }

    /// What is needed of object sizes; by default they are not read.
    pub fn sizes(mut self, sizes: Sizes) -> Self {
        self.options.events.sizes = sizes;
        self
    }

    /// The one size that a key gets, in place of the format's default.
    pub fn size_change(mut self, rule: SizeChange) -> Self {
        self.options.events.size_change = Some(rule);
        self
    }

    /// Keeps each request's time.
    pub fn times(mut self, keep: bool) -> Self {
        self.options.events.times = keep;
        self
    }

    /// Gives the trace its keys' [block numbers](Trace::blocks), if every key is a number.
    pub fn block_numbers(mut self, keep: bool) -> Self {
        self.block_numbers = keep;
        self
    }

    /// Leaves malformed records out and counts them, in place of failing.
    pub fn skip_bad(mut self, skip: bool) -> Self {
        self.options.events.skip_bad = skip;
        self
    }

    /// Stops after this many requests.
    pub fn limit(mut self, requests: u64) -> Self {
        self.options.events.limit = Some(requests);
        self
    }

    /// Keeps this share of the keys, chosen by a fixed hash.
    pub fn sample(mut self, rate: f64) -> Self {
        self.options.events.sample_rate = Some(rate);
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

    /// Reports to, and can be cancelled through, `progress`.
    pub fn progress(mut self, progress: &Progress) -> Self {
        self.progress = progress.clone();
        self
    }

    /// Whether the inputs can be read a second time, which a pipe cannot.
    pub(crate) fn can_reread(&self) -> bool {
        self.inputs.iter().all(|input| input.stored_bytes().is_some())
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
        let rate = self.options.events.sample_rate.filter(|&rate| rate < 1.0)?;
        Sampling::new(rate, reading.requests).ok()
    }

    fn run(&self, sink: Sink) -> Result<Finished> {
        let options = detect::check_options(&self.options)?;
        if let Some(rate) = options.events.sample_rate {
            Sampling::new(rate, 0)?;
        }
        let refusals = [
            (self.inputs.is_empty(), "there is no trace to read; name a file"),
            (options.events.block_size == Some(0), "`block_size` is 0; a block has at least 1 byte"),
            (options.events.limit == Some(0), "`limit` is 0; a trace needs at least one request"),
            (
                options.events.sample_rate.is_some() && !self.initial.is_empty(),
                "`initial` cannot be combined with `sample`",
            ),
        ];
        if let Some((_, message)) = refusals.into_iter().find(|&(applies, _)| applies) {
            return Err(ReadError::invalid(message));
        }
        Pass::new(&options, &self.progress, self.parallelism, sink).run(&self.inputs)
    }
}
