//! The way in: say what to read and how, then load it or stream it.

mod clock;
mod curves;
mod finish;
mod load;
mod operations;
mod pass;
pub(crate) mod pipeline;
mod summary;

use belady::{Key, Progress, Sampling};

use self::finish::Finished;
use self::pass::{Parallelism, Pass};
use crate::detect;
use crate::detect::Options;
use crate::error::{ReadError, Result};
use crate::events::{Accesses, Ops, SizeChange, Sizes, TimeUnit};
use crate::formats::tables::keys::ESCAPED_KEYS_MARK;
use crate::input::Input;
use crate::keys::{Collector, Columns};
use crate::text::escape;

pub use self::load::Loaded;
pub use self::summary::{Reading, Recorded, TimeSpan, Unused};

/// Beyond this many, threads only wait for the one that numbers the keys.
const MAX_THREADS: usize = 8;

/// Reads one trace from one or more inputs. With no options, everything is found from the content.
#[derive(Debug, Clone)]
#[must_use]
pub struct Reader {
    pub(crate) inputs: Vec<Input>,
    pub(crate) options: Options,
    pub(crate) initial: Vec<String>,
    block_numbers: bool,
    pub(crate) parallelism: Parallelism,
    pub(crate) progress: Progress,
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
            parallelism: Parallelism { threads: threads.min(MAX_THREADS), chunk_bytes: 256 << 10, backlog: None },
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

    /// Keeps each request's time in [`Loaded::times`], as far as the file has readable ones.
    pub fn times(mut self, keep: bool) -> Self {
        self.options.events.times = keep;
        self
    }

    /// Gives the trace [a clock](belady::Trace::times), for lifetimes and for policies that need one.
    /// A request without a readable time is then an error.
    pub fn require_times(mut self, require: bool) -> Self {
        self.options.events.require_times = require;
        self
    }

    /// The unit of times that are bare numbers, in place of the format's, or of a guess from their magnitude.
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.options.events.time_unit = Some(unit);
        self
    }

    /// Gives the trace a clock on which this many requests come each second, in place of its own times.
    pub fn rate(mut self, requests_a_second: f64) -> Self {
        self.options.events.rate = Some(requests_a_second);
        self
    }

    /// Gives the trace its [stores and deletes](belady::Trace::operations), and the lifetimes that its reads name.
    ///
    /// A delete then makes no new object, and a write to a block is a store unless all [`ops`](Self::ops) count.
    pub fn operations(mut self, keep: bool) -> Self {
        self.options.events.operations = keep;
        self
    }

    /// Gives the trace its keys' [block numbers](belady::Trace::blocks), if every key is a number.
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
        Input::expand(&self.inputs).is_ok_and(|inputs| inputs.iter().all(|input| input.stored_bytes().is_some()))
    }

    /// Reads the trace without holding it; memory grows with the distinct keys only.
    ///
    /// `sink` gets the next dense keys, and the number of requests read so far, sampled or not.
    pub fn stream(&self, sink: impl FnMut(&[Key], u64) -> belady::Result<()>) -> Result<Reading> {
        self.stream_pausing_at(0, sink)
    }

    /// As [`stream`](Self::stream), and if the trace is sampled, one call of `sink` ends at exactly `pause_at` requests.
    fn stream_pausing_at(
        &self,
        pause_at: u64,
        mut sink: impl FnMut(&[Key], u64) -> belady::Result<()>,
    ) -> Result<Reading> {
        if !self.initial.is_empty() {
            return Err(ReadError::invalid("a streamed trace cannot have initial keys"));
        }
        if self.options.events.operations {
            return Err(ReadError::invalid("a streamed trace cannot keep its operations; load it"));
        }
        let mut options = self.checked_options()?;
        (options.events.times, options.events.require_times) = (false, false);
        let mut sink = |keys: &[Key], read| Ok(sink(keys, read)?);
        let mut collector = Collector::new(&options.events, Columns::default(), &mut sink);
        collector.pause_at = pause_at;
        let Finished { mut reading, mut numbering, .. } = self.run(&options, collector)?;
        reading.warnings.extend(numbering.names.settle(&[]));
        reading.first_keys = finish::first_keys(&numbering.names, &reading);
        Ok(reading)
    }

    /// How the trace that `reading` describes was sampled, if it was.
    pub(crate) fn sampling(&self, reading: &Reading) -> Option<Sampling> {
        Sampling::new(self.options.events.thinning_rate()?, reading.requests).ok()
    }

    /// The options as parsers see them, or what is wrong with them.
    pub(crate) fn checked_options(&self) -> Result<Options> {
        let options = detect::check_options(&self.options)?;
        let events = &options.events;
        if let Some(rate) = events.sample_rate {
            Sampling::new(rate, 0)?;
        }
        let refusals = [
            (self.inputs.is_empty(), "there is no trace to read; name a file"),
            (events.block_size == Some(0), "`block_size` is 0; a block has at least 1 byte"),
            (events.limit == Some(0), "`limit` is 0; a trace needs at least one request"),
            (events.sample_rate.is_some() && !self.initial.is_empty(), "`initial` cannot be combined with `sample`"),
            (
                events.rate.is_some_and(|rate| !(rate > 0.0 && rate.is_finite())),
                "`rate` is not above 0; expected requests a second, such as 10000",
            ),
            (
                events.operations && events.size_change == Some(SizeChange::NewObject),
                "`size_change=new-object` cannot be combined with writes or lifetimes, \
                 as a delete would not say which object it means; use `size_change=max`",
            ),
        ];
        match refusals.into_iter().find(|&(applies, _)| applies) {
            Some((_, message)) => Err(ReadError::invalid(message)),
            None => Ok(options),
        }
    }

    fn run<'a>(&'a self, options: &'a Options, collector: Collector<'a>) -> Result<Finished> {
        Pass::new(options, &self.progress, &self.parallelism, collector).run(&self.inputs)
    }
}
