//! One pass over a reader's inputs: opens each, settles how to parse it, and runs the pipeline.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use belady::internal::Backlog;
use belady::{Key, Progress};

use super::finish::{self, Finished};
use super::pipeline;
use super::summary::Reading;
use crate::detect::{self, Opened, Options};
use crate::error::{ErrorKind, Place, ReadError, Result};
use crate::events::{Batch, Ops, RecordRules, SizeChange, Sizes};
use crate::formats::plan::ParsePlan;
use crate::formats::{FormatInfo, key_value};
use crate::input::{Chunks, Framing, Input, LivePipe};
use crate::keys::{Collector, Columns};
use crate::text::escape;

pub(crate) struct Pass<'a> {
    options: &'a Options,
    progress: &'a Progress,
    parallelism: &'a Parallelism,
    collector: Collector<'a>,
    hasher: foldhash::fast::RandomState,
    reading: Reading,
    /// The first input that had records, and whether it had sizes.
    first: Option<(String, bool)>,
    first_plan: Option<(&'static FormatInfo, ParsePlan)>,
    /// The lines, or binary records, read so far.
    records: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Parallelism {
    pub threads: usize,
    pub chunk_bytes: usize,
    /// Work for threads that have nothing to read.
    pub backlog: Option<Backlog>,
}

impl<'a> Pass<'a> {
    pub fn new(
        options: &'a Options,
        progress: &'a Progress,
        parallelism: &'a Parallelism,
        collector: Collector<'a>,
    ) -> Self {
        let reading = Reading::default();
        let hasher = Default::default();
        Self { options, progress, parallelism, collector, hasher, reading, first: None, first_plan: None, records: 0 }
    }

    pub fn run(mut self, inputs: &[Input]) -> Result<Finished> {
        self.reading.warnings.extend(Input::order_warning(inputs));
        let inputs = &*Input::expand(inputs)?;
        self.progress.begin("reading", inputs.iter().map(Input::stored_bytes).sum::<Option<u64>>().unwrap_or(0));
        for input in inputs {
            self.reading.files.push(input.name().into());
            if !self.collector.is_full() {
                self.read(input).map_err(|error| error.in_file(input.name()))?;
            }
        }
        finish::finish(self.options, self.reading, self.collector, self.first_plan, self.records)
    }

    fn read(&mut self, input: &Input) -> Result<()> {
        let mut raw = input.open_raw()?;
        let is_live = self.options.events.limit.is_some() && input.stored_bytes().is_none();
        let stop = Arc::new(AtomicBool::new(false));
        if is_live {
            raw = LivePipe::new(raw, stop.clone(), self.progress)?.content(|start| self.reaches_limit(input, start))?;
        }
        let (stream, layers) = Input::unpack(raw, self.progress)?;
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

        self.collector.tally.place = place;
        let Parallelism { threads, chunk_bytes, ref backlog } = *self.parallelism;
        let (threads, chunk_bytes) = match known_len {
            Some(len) if len < chunk_bytes => (1, len + 1),
            _ => (threads, chunk_bytes),
        };
        let chunks = Chunks::new(key_value::in_order(format, records), plan.framing, chunk_bytes);
        let chunks = chunks.after(plan.preamble).live(is_live);
        let had_bad_record = self.collector.tally.first_bad_record.is_some();
        let parse = |chunk: &[u8], batch: &mut Batch| {
            batch.clear();
            (plan.parse)(chunk, batch);
        };
        // A trace that is too large as a whole is not at fault in any one place.
        let mut is_too_large = false;
        let consume = |batch: &Batch| {
            let flow = self.collector.consume(batch);
            is_too_large = flow.as_ref().is_err_and(|error| error.kind == ErrorKind::TooLarge);
            stop.store(!matches!(flow, Ok(ControlFlow::Continue(()))), Ordering::Relaxed);
            flow
        };
        let spare_time = || backlog.as_ref().is_some_and(Backlog::serve_one);
        let outcome = pipeline::run(chunks, threads, spare_time, || Batch::new(rules.clone()), parse, consume);
        outcome.and_then(|()| self.check_promise(&plan)).map_err(|error| match error.kind {
            ErrorKind::Malformed | ErrorKind::TooLarge if !is_too_large => error.at(self.collector.tally.place),
            _ => error,
        })?;
        if let (false, Some((place, fault))) = (had_bad_record, &self.collector.tally.first_bad_record) {
            let file = escape::display(input.name().as_bytes());
            self.reading
                .warnings
                .push(format!("malformed records are left out; the first is at {file}: {place}: {fault}"));
        }
        self.records += match (place, self.collector.tally.place, plan.framing) {
            (Place::Offset(start), Place::Offset(end), Framing::Fixed(width)) => (end - start) / width as u64,
            (Place::Line(start), Place::Line(end), _) => end - start,
            _ => 0,
        };
        self.first_plan.get_or_insert((format, plan));
        Ok(())
    }

    /// Whether the limit would be reached if `start` were all of `input`.
    fn reaches_limit(&self, input: &Input, start: &[u8]) -> bool {
        let mut options = self.options.clone();
        options.events.limit = options.events.limit.map(|limit| limit - self.collector.requests);
        let (mut discard, progress) = (|_: &[Key], _| Ok(()), Progress::default());
        let collector = Collector::new(&options.events, Columns::default(), &mut discard);
        let mut trial = Pass::new(&options, &progress, self.parallelism, collector);
        trial.read(&Input::bytes(input.name(), start)).is_ok() && trial.collector.is_full()
    }

    /// Records what was understood, checks that it agrees with earlier inputs, and sets the rules.
    fn adopt(&mut self, input: &Input, format: &FormatInfo, plan: &ParsePlan) -> Result<RecordRules> {
        let mut rules = RecordRules::new(&self.options.events, self.hasher.clone());
        rules.block_size = rules.block_size.or(plan.default_block_size);
        rules.skip_bad |= plan.web_log;
        rules.stores_give_sizes = !plan.web_log && !plan.sizes_are_replies;
        rules.time_parser.unit = rules.time_parser.unit.or(plan.time_unit);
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
                self.collector.tally.first_bad_size.get_or_insert((Place::Line(1), "one of the files has none".into()));
            }
        } else {
            self.first = Some((input.name().into(), has_sizes));
            self.reading.format = format.name.into();
            self.reading.columns =
                plan.fields.iter().map(|(role, source)| (role.to_string(), source.clone())).collect();
            self.reading.block_size = rules.block_size;
            let default_rule = if rules.stores_give_sizes { SizeChange::First } else { SizeChange::Max };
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
            (plan.promised_records, plan.framing, self.collector.tally.place, self.collector.is_full())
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
}
