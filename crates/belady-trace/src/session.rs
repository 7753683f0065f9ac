//! One pass over a reader's inputs: opens each, settles its layout, and runs the pipeline.

use std::io::Read;

use belady::{Key, Progress};

use crate::batch::{Reason, Rules};
use crate::chunks::{Chunks, too_long};
use crate::collect::{Collector, Sink};
use crate::error::{ErrorKind, Place, ReadError, Result};
use crate::formats::FormatInfo;
use crate::head::Head;
use crate::layout::{Framing, Layout};
use crate::numbering::Numbering;
use crate::options::Options;
use crate::source::{Stream, peek};
use crate::text::count_lines;
use crate::{Input, MAX_LINE_BYTES, Names, Ops, Reading, SizeChange, Sizes, detect, encoding, escape, pipeline};

/// The bytes that detection sees, unless they hold too few lines.
const HEAD_BYTES: usize = 128 << 10;

pub(crate) struct Session<'a> {
    options: &'a Options,
    progress: &'a Progress,
    parallelism: Parallelism,
    collector: Collector<'a>,
    hasher: foldhash::fast::RandomState,
    reading: Reading,
    /// The first input that had records, and whether it had sizes.
    first: Option<(String, bool)>,
    times_in_seconds: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Parallelism {
    pub threads: usize,
    pub chunk_bytes: usize,
}

pub(crate) struct Finished {
    pub reading: Reading,
    pub names: Names,
    pub namesakes: Vec<Key>,
    pub sizes: Option<Vec<u64>>,
    pub times_in_seconds: bool,
}

impl<'a> Session<'a> {
    pub fn new(options: &'a Options, progress: &'a Progress, parallelism: Parallelism, sink: Sink<'a>) -> Self {
        let (collector, reading) = (Collector::new(options, sink), Reading::default());
        let hasher = Default::default();
        Self { options, progress, parallelism, collector, hasher, reading, first: None, times_in_seconds: false }
    }

    pub fn run(mut self, inputs: &[Input]) -> Result<Finished> {
        let named = detect::named(self.options)?;
        self.progress.begin("reading", inputs.iter().map(Input::stored_bytes).sum::<Option<u64>>().unwrap_or(0));
        for input in inputs {
            self.reading.files.push(input.name().into());
            if !self.collector.is_full() {
                self.read(input, named).map_err(|error| error.in_file(input.name()))?;
            }
        }
        self.finish()
    }

    fn read(&mut self, input: &Input, named: Option<&'static FormatInfo>) -> Result<()> {
        let (stream, layers) = input.open(self.progress)?;
        for layer in layers {
            if !self.reading.compression.iter().any(|known| known == layer) {
                self.reading.compression.push(layer.into());
            }
        }
        let (mut start, mut stream) = peek(stream, HEAD_BYTES)?;
        let mut complete = start.len() < HEAD_BYTES;
        let format = match named {
            None => detect::binary(&Head { bytes: &start, complete, name: input.name() })?,
            named => named,
        };
        let is_text = format.is_none_or(|format| !format.binary);
        if is_text {
            (start, complete, stream) = self.decode(stream, &start)?;
        }
        // A rotated log is often empty. If all inputs are, `finish` says so.
        if if is_text { complete && start.trim_ascii().is_empty() } else { start.is_empty() } {
            return Ok(());
        }
        let head = Head { bytes: &start, complete, name: input.name() };
        let format = format.map_or_else(|| detect::text(&head, self.options), Ok)?;
        self.check_flags_suit(format)?;
        let layout = (format.open)(&head, self.options)?;
        let rules = self.adopt(input, format, &layout)?;

        stream.read_exact(&mut vec![0; layout.preamble])?;
        self.collector.place = match layout.framing {
            Framing::Lines(_) => Place::Line(1 + count_lines(&start[..layout.preamble])),
            Framing::Fixed(_) => Place::Offset(layout.preamble as u64),
        };
        let Parallelism { threads, chunk_bytes } = self.parallelism;
        let (threads, chunk_bytes) =
            if complete && start.len() < chunk_bytes { (1, start.len() + 1) } else { (threads, chunk_bytes) };
        let chunks = Chunks::new(stream, layout.framing, chunk_bytes);
        let faults_before = self.collector.first_fault.is_some();
        let outcome = pipeline::run(chunks, &layout, &rules, threads, |batch| self.collector.consume(batch));
        outcome.and_then(|()| self.check_promise(&layout)).map_err(|error| match error.kind {
            ErrorKind::Malformed | ErrorKind::TooLarge => error.at(self.collector.place),
            _ => error,
        })?;
        if let (false, Some((place, fault))) = (faults_before, &self.collector.first_fault) {
            let file = escape::display(input.name().as_bytes());
            self.reading
                .warnings
                .push(format!("malformed records are left out; the first is at {file}: {place}: {fault}"));
        }
        Ok(())
    }

    /// The start of the text as UTF-8, whether that is all of it, and the whole stream.
    fn decode(&mut self, stream: Stream, raw_start: &[u8]) -> Result<(Vec<u8>, bool, Stream)> {
        let (mut stream, name) = encoding::decode(stream, raw_start, self.options.encoding.as_deref())?;
        self.reading.encoding = self.reading.encoding.take().or(name.map(String::from));
        let mut len = HEAD_BYTES;
        loop {
            let (start, whole) = peek(stream, len)?;
            if start.len() > MAX_LINE_BYTES + 1 && count_lines(&start) == 0 && !start.contains(&0) {
                let message = format!("{}; put each key on a line of its own, or check --format", too_long());
                return Err(ReadError::new(ErrorKind::TooLarge, message).at(Place::Line(1)));
            }
            if start.len() < len || len > MAX_LINE_BYTES || count_lines(&start) >= 3 {
                let complete = start.len() < len;
                return Ok((start, complete, whole));
            }
            (stream, len) = (whole, (len * 8).min(MAX_LINE_BYTES + 2));
        }
    }

    fn check_flags_suit(&self, format: &FormatInfo) -> Result<()> {
        if self.options.columns.all().next().is_some() && !matches!(format.name, "csv" | "jsonl") {
            let name = format.name;
            return Err(ReadError::invalid(format!(
                "columns can only be chosen in csv and jsonl, and this is read as {name}; drop the column flags"
            )));
        }
        Ok(())
    }

    /// Records what was understood, checks that it agrees with earlier inputs, and sets the rules.
    fn adopt(&mut self, input: &Input, format: &FormatInfo, layout: &Layout) -> Result<Rules> {
        let mut rules = Rules::new(self.options, self.hasher.clone());
        rules.block_size = rules.block_size.or(layout.default_block_size);
        rules.skip_bad |= layout.web_log;
        let has_sizes = layout.has_sizes || rules.block_size.is_some();
        if rules.sizes == Sizes::Required && !has_sizes {
            return Err(ReadError::invalid(format!(
                "has no object sizes (read as {}), and sizes in bytes need them; \
                 give the size in objects, or use --size-column or --block-size",
                format.name
            )));
        }
        if let Some((first, first_has_sizes)) = &self.first {
            let (first, known) = (escape::display(first.as_bytes()), &self.reading.format);
            if known != format.name {
                let message = format!(
                    "is {}, but {first} is {known}; one trace has one format, which --format can name",
                    format.name
                );
                return Err(ReadError::ambiguous(message));
            }
            if *first_has_sizes && !has_sizes {
                self.collector.first_bad_size.get_or_insert((Place::Line(1), "one of the files has none".into()));
            }
        } else {
            self.first = Some((input.name().into(), has_sizes));
            self.reading.format = format.name.into();
            self.reading.columns =
                layout.fields.iter().map(|(role, source)| (role.to_string(), source.clone())).collect();
            self.reading.block_size = rules.block_size;
            self.times_in_seconds = layout.times_in_seconds;
            let default_rule = if layout.web_log { SizeChange::Max } else { SizeChange::First };
            let sized = has_sizes && rules.sizes != Sizes::Ignored;
            self.collector.size_rule = sized.then(|| self.options.size_change.unwrap_or(default_rule));
            if self.options.ops == Some(Ops::Reads) && !layout.has_ops {
                self.reading
                    .warnings
                    .push("--ops changes nothing: no operations were found; --op-column names a table's".into());
            }
        }
        for warning in &layout.warnings {
            if !self.reading.warnings.contains(warning) {
                self.reading.warnings.push(warning.clone());
            }
        }
        Ok(rules)
    }

    /// Catches a file that was cut off exactly between two records.
    fn check_promise(&self, layout: &Layout) -> Result<()> {
        if let (Some(promised), Framing::Fixed(width), Place::Offset(end), false) =
            (layout.promised_records, layout.framing, self.collector.place, self.collector.is_full())
        {
            let found = (end - layout.preamble as u64) / width as u64;
            if found < promised {
                return Err(ReadError::malformed(format!(
                    "the file is cut off: its header promises {promised} records and it has {found}; fetch it again"
                )));
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Finished> {
        let Self { mut reading, collector, times_in_seconds, .. } = self;
        (reading.requests, reading.distinct) = (collector.requests, collector.numbering.names.len() as u64);
        reading.skipped = collector.skipped.values().sum();
        reading.skipped_by_reason =
            collector.skipped.iter().map(|(reason, &count)| (reason.name().into(), count)).collect();
        if collector.numbering.names.is_empty() {
            return Err(no_requests(&reading, &collector).in_file(&reading.files.join(", ")));
        }
        if let Some((place, fault)) = &collector.first_bad_size {
            reading.warnings.push(format!("sizes are not used: {place}: {fault}"));
        }
        let size_rule = collector.size_rule.filter(|_| collector.first_bad_size.is_none());
        reading
            .warnings
            .extend(size_rule.into_iter().flat_map(|rule| size_warnings(rule, &collector.numbering)).flatten());
        let Numbering { names, namesakes, sizes, .. } = collector.numbering;
        Ok(Finished { reading, names, namesakes, sizes: size_rule.map(|_| sizes), times_in_seconds })
    }
}

fn size_warnings(rule: SizeChange, numbering: &Numbering) -> [Option<String>; 2] {
    let keys = |count: usize| if count == 1 { "1 key has".into() } else { format!("{count} keys have") };
    let outcome = match rule {
        SizeChange::First => "the first that is not zero is used",
        SizeChange::Max => "the largest is used",
        SizeChange::NewObject => "each size is an object of its own",
    };
    let (resized, empty) = (numbering.resized.len(), numbering.sizes.iter().filter(|&&size| size == 0).count());
    [
        (resized > 0)
            .then(|| format!("{} more than one size; {outcome} (--size-change first|max|new-object)", keys(resized))),
        (empty > 0).then(|| format!("{} size 0 or none, which weighs 1 byte", keys(empty))),
    ]
}

fn no_requests(reading: &Reading, collector: &Collector) -> ReadError {
    if reading.requests > 0 {
        return ReadError::invalid("no key falls into the sample; raise --sample");
    }
    if reading.format.is_empty() {
        return ReadError::malformed("is empty; a trace needs at least one request");
    }
    let left_out: Vec<String> =
        reading.skipped_by_reason.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
    let cause = if left_out.is_empty() { String::new() } else { format!(" (left out: {})", left_out.join(", ")) };
    let cure = if collector.skipped.contains_key(&Reason::Write) {
        "--ops all counts writes"
    } else {
        "check the file and --format"
    };
    ReadError::malformed(format!("has no requests when read as {}{cause}; {cure}", reading.format))
}
