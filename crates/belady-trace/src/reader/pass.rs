//! One pass over a reader's inputs: opens each, settles its layout, and runs the pipeline.

use belady::{Key, Progress};

use super::pipeline;
use super::summary::Reading;
use crate::detect;
use crate::detect::{Opened, Options, Outcome};
use crate::error::{ErrorKind, Place, ReadError, Result};
use crate::events::{Ops, Reason, RecordRules, SizeChange, Sizes};
use crate::formats::FormatInfo;
use crate::formats::plan::ParsePlan;
use crate::input::{Chunks, Framing, Input};
use crate::keys::{Collector, Names, Numbering, Sink};
use crate::text::escape;

pub(crate) struct Pass<'a> {
    options: &'a Options,
    progress: &'a Progress,
    parallelism: Parallelism,
    collector: Collector<'a>,
    hasher: foldhash::fast::RandomState,
    reading: Reading,
    /// The first input that had records, and whether it had sizes.
    first: Option<(String, bool)>,
    first_plan: Option<(&'static FormatInfo, ParsePlan)>,
    /// The lines, or binary records, read so far.
    records: u64,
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
    pub reborn_keys: Vec<Key>,
    pub sizes: Option<Vec<u64>>,
    pub times_in_seconds: bool,
}

impl<'a> Pass<'a> {
    pub fn new(options: &'a Options, progress: &'a Progress, parallelism: Parallelism, sink: Sink<'a>) -> Self {
        let (collector, reading) = (Collector::new(&options.events, sink), Reading::default());
        let hasher = Default::default();
        Self {
            options,
            progress,
            parallelism,
            collector,
            hasher,
            reading,
            first: None,
            first_plan: None,
            records: 0,
            times_in_seconds: false,
        }
    }

    pub fn run(mut self, inputs: &[Input]) -> Result<Finished> {
        self.progress.begin("reading", inputs.iter().map(Input::stored_bytes).sum::<Option<u64>>().unwrap_or(0));
        for input in inputs {
            self.reading.files.push(input.name().into());
            if !self.collector.is_full() {
                self.read(input).map_err(|error| error.in_file(input.name()))?;
            }
        }
        self.finish()
    }

    fn read(&mut self, input: &Input) -> Result<()> {
        let (stream, layers) = input.open(self.progress)?;
        for layer in layers {
            if !self.reading.compression.iter().any(|known| known == layer) {
                self.reading.compression.push(layer.into());
            }
        }
        // A rotated log is often empty. If all inputs are, `finish` says so.
        let Some(opened) = detect::open(input, stream, self.options)? else { return Ok(()) };
        let Opened { format, plan, records, place, encoding, known_len } = opened;
        self.reading.encoding = self.reading.encoding.take().or(encoding.map(String::from));
        let rules = self.adopt(input, format, &plan)?;

        self.collector.place = place;
        let Parallelism { threads, chunk_bytes } = self.parallelism;
        let (threads, chunk_bytes) = match known_len {
            Some(len) if len < chunk_bytes => (1, len + 1),
            _ => (threads, chunk_bytes),
        };
        let chunks = Chunks::new(records, plan.framing, chunk_bytes);
        let had_bad_record = self.collector.first_bad_record.is_some();
        let outcome = pipeline::run(chunks, &plan, &rules, threads, |batch| self.collector.consume(batch));
        outcome.and_then(|()| self.check_promise(&plan)).map_err(|error| match error.kind {
            ErrorKind::Malformed | ErrorKind::TooLarge => error.at(self.collector.place),
            _ => error,
        })?;
        if let (false, Some((place, fault))) = (had_bad_record, &self.collector.first_bad_record) {
            let file = escape::display(input.name().as_bytes());
            self.reading
                .warnings
                .push(format!("malformed records are left out; the first is at {file}: {place}: {fault}"));
        }
        self.records += match (place, self.collector.place, plan.framing) {
            (Place::Offset(start), Place::Offset(end), Framing::Fixed(width)) => (end - start) / width as u64,
            (Place::Line(start), Place::Line(end), _) => end - start,
            _ => 0,
        };
        self.first_plan.get_or_insert((format, plan));
        Ok(())
    }

    /// Records what was understood, checks that it agrees with earlier inputs, and sets the rules.
    fn adopt(&mut self, input: &Input, format: &FormatInfo, plan: &ParsePlan) -> Result<RecordRules> {
        let mut rules = RecordRules::new(&self.options.events, self.hasher.clone());
        rules.block_size = rules.block_size.or(plan.default_block_size);
        rules.skip_bad |= plan.web_log;
        let has_sizes = plan.has_sizes || rules.block_size.is_some();
        if rules.sizes == Sizes::Required && !has_sizes {
            return Err(ReadError::invalid(format!(
                "has no object sizes (read as {}), and sizes in bytes need them; \
                 give the size in objects, or use `size_column` or `block_size`",
                format.name
            )));
        }
        if let Some((first, first_has_sizes)) = &self.first {
            let (first, known) = (escape::display(first.as_bytes()), &self.reading.format);
            if known != format.name {
                let message = format!(
                    "is {}, but {first} is {known}; one trace has one format, which `format` can name",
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
                plan.fields.iter().map(|(role, source)| (role.to_string(), source.clone())).collect();
            self.reading.block_size = rules.block_size;
            self.times_in_seconds = plan.times_in_seconds;
            let default_rule = if plan.web_log { SizeChange::Max } else { SizeChange::First };
            let sized = has_sizes && rules.sizes != Sizes::Ignored;
            self.collector.size_rule = sized.then(|| self.options.events.size_change.unwrap_or(default_rule));
            if self.options.events.ops == Some(Ops::Reads) && !plan.has_ops {
                self.reading
                    .warnings
                    .push("`ops` changes nothing: no operations were found; `op_column` names a table's".into());
            }
        }
        for warning in &plan.warnings {
            if !self.reading.warnings.contains(warning) {
                self.reading.warnings.push(warning.clone());
            }
        }
        Ok(rules)
    }

    /// Catches a file that was cut off exactly between two records.
    fn check_promise(&self, plan: &ParsePlan) -> Result<()> {
        if let (Some(promised), Framing::Fixed(width), Place::Offset(end), false) =
            (plan.promised_records, plan.framing, self.collector.place, self.collector.is_full())
        {
            let found = (end - plan.preamble as u64) / width as u64;
            if found < promised {
                return Err(ReadError::malformed(format!(
                    "the file is cut off: its header promises {promised} records and it has {found}; fetch it again"
                )));
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Finished> {
        let Self { mut reading, collector, times_in_seconds, options, first_plan, records, .. } = self;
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
        if let Some((format, plan)) = &first_plan {
            let numbering = &collector.numbering;
            reading.doubts = detect::doubts(&Outcome {
                options,
                format,
                plan,
                reading: &reading,
                records,
                kept_requests: collector.kept_requests,
                names: &numbering.names,
                sizes: size_rule.map(|_| &numbering.sizes[..]),
                resized_keys: numbering.resized.len() as u64,
                size_changes: numbering.size_changes,
            });
            reading.warnings.extend(reading.doubts.clone());
        }
        let Numbering { names, reborn_keys, sizes, .. } = collector.numbering;
        Ok(Finished { reading, names, reborn_keys, sizes: size_rule.map(|_| sizes), times_in_seconds })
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
            .then(|| format!("{} more than one size; {outcome} (`size_change=first|max|new-object`)", keys(resized))),
        (empty > 0).then(|| format!("{} size 0 or none, which weighs 1 byte", keys(empty))),
    ]
}

fn no_requests(reading: &Reading, collector: &Collector) -> ReadError {
    if reading.requests > 0 {
        return ReadError::invalid("no key falls into the sample; raise `sample`");
    }
    if reading.format.is_empty() {
        return ReadError::malformed("is empty; a trace needs at least one request");
    }
    let left_out: Vec<String> =
        reading.skipped_by_reason.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
    let cause = if left_out.is_empty() { String::new() } else { format!(" (left out: {})", left_out.join(", ")) };
    let cure = if collector.skipped.contains_key(&Reason::Write) {
        "`ops=all` counts writes"
    } else {
        "check the file and `format`"
    };
    ReadError::malformed(format!("has no requests when read as {}{cause}; {cure}", reading.format))
}
