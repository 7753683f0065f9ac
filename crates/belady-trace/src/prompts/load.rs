//! One pass over a reader's inputs, from lines to the tree of prompts.

use std::ops::ControlFlow;

use belady::prefix::PromptsBuilder;

use super::blocks::Blocks;
use super::layout::Layout;
use super::record::{Chunk, Record, content};
use super::{LoadedPrompts, PromptOptions};
use crate::MAX_LINE_BYTES;
use crate::detect::Options;
use crate::error::{ErrorKind, Place, ReadError, Result};
use crate::events::Reason;
use crate::input::{Chunks, Framing, Input, Stream, decode, peek};
use crate::reader::{Reader, Reading, pipeline};
use crate::text::escape::display;
use crate::text::{Records, whole_records_len};

/// The first lines, from which the fields and the block size are found: at most this many, in about this many bytes.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 128 << 10;

impl Reader {
    /// Reads the inputs as prompts for a [prefix cache](belady::prefix), a line of JSON for each.
    ///
    /// The key column names the list of ids; any further ones are fields in which prompts must agree to share blocks.
    /// A limit counts full blocks, and a rate counts prompts.
    pub fn load_prompts(&self, prompt_options: PromptOptions) -> Result<LoadedPrompts> {
        let options = self.checked_options()?;
        prompt_options.check()?;
        if options.events.sample_rate.is_some() || !self.initial.is_empty() {
            return Err(ReadError::invalid("prompts are read whole, into an empty cache; drop `sample` and `initial`"));
        }
        let inputs = &*Input::expand(&self.inputs)?;
        self.progress.begin("reading", inputs.iter().map(Input::stored_bytes).sum::<Option<u64>>().unwrap_or(0));
        let mut pass = Pass { options: &options, prompt_options, reading: Reading::default(), tree: None };
        pass.reading.warnings.extend(Input::order_warning(&self.inputs));
        for input in inputs {
            pass.reading.files.push(input.name().into());
            if !pass.tree.as_ref().is_some_and(Tree::is_full) {
                pass.read(self, input).map_err(|error| error.in_file(input.name()))?;
            }
        }
        pass.finish()
    }
}

struct Pass<'a> {
    options: &'a Options,
    prompt_options: PromptOptions,
    reading: Reading,
    /// `None` until an input with lines has shown the size of a block.
    tree: Option<Tree<'a>>,
}

impl Pass<'_> {
    fn read(&mut self, reader: &Reader, input: &Input) -> Result<()> {
        let (sample, stream) = first_lines(self.open(reader, input)?)?;
        let mut records = Records::new(&sample, None);
        let lines: Vec<&[u8]> = std::iter::from_fn(|| records.next()).filter_map(content).take(SAMPLE_LINES).collect();
        // A rotated log is often empty. If all inputs are, `finish` says so.
        if lines.is_empty() {
            return Ok(());
        }
        let known = self.tree.as_ref().map(|tree| tree.blocks);
        let layout = Layout::find(&lines, self.options, self.prompt_options, known)?;
        layout.describe(&mut self.reading)?;
        let tree = match &mut self.tree {
            Some(tree) => tree,
            None => self.tree.insert(Tree::new(layout.blocks, self.options)?),
        };
        (tree.file, tree.line) = (display(input.name().as_bytes()), 1);
        let chunks = Chunks::new(stream, Framing::Lines(None), reader.parallelism.chunk_bytes);
        let parse = |text: &[u8], chunk: &mut Chunk| layout.parser.parse(text, chunk);
        let outcome =
            pipeline::run(chunks, reader.parallelism.threads, || false, Chunk::default, parse, |chunk| tree.add(chunk));
        outcome.map_err(|error| match error.kind {
            ErrorKind::Malformed | ErrorKind::TooLarge => error.at(Place::Line(tree.line)),
            _ => error,
        })
    }

    /// The input as UTF-8 text.
    fn open(&mut self, reader: &Reader, input: &Input) -> Result<Stream> {
        let (stream, layers) = input.open(&reader.progress)?;
        for layer in layers {
            if !self.reading.compression.iter().any(|known| known == layer) {
                self.reading.compression.push(layer.into());
            }
        }
        let (start, stream) = peek(stream, 4096)?;
        let (stream, encoding) = decode(stream, &start, self.options.encoding.as_deref())?;
        self.reading.encoding = self.reading.encoding.take().or(encoding.map(String::from));
        Ok(stream)
    }

    fn finish(self) -> Result<LoadedPrompts> {
        let mut reading = self.reading;
        let Some(tree) = self.tree else {
            return Err(ReadError::malformed("is empty; a trace needs a prompt").in_file(&reading.files.join(", ")));
        };
        if let Some(first) = tree.malformed.first {
            reading.skipped = tree.malformed.count;
            reading.skipped_by_reason.insert(Reason::Malformed.name().into(), tree.malformed.count);
            reading.warnings.push(format!("malformed records are left out; the first is at {first}"));
        }
        if let Some(first) = tree.odd.first {
            let (count, tokens) = (tree.odd.count, tree.blocks.id_tokens);
            let warning = format!(
                "the length and the ids of {count} of {} prompts disagree at {tokens} tokens an id, and only the \
                 blocks that both cover are cached; the first is at {first}; check `block_tokens`",
                tree.prompts
            );
            reading.doubts.extend((count * 10 > tree.prompts).then(|| warning.clone()));
            reading.warnings.push(warning);
        }
        if let Some(first) = tree.early.first {
            reading.warnings.push(format!(
                "prompts are served in the order of the file, though the time of {} is before that of an earlier \
                 one; the first is at {first}",
                tree.early.count
            ));
        }
        LoadedPrompts::new(tree.builder, reading, &tree.blocks)
    }
}

/// The whole lines of the text's start, and the text with them put back.
fn first_lines(mut stream: Stream) -> Result<(Vec<u8>, Stream)> {
    let mut len = SAMPLE_BYTES;
    loop {
        let (mut start, whole) = peek(stream, len)?;
        let has_a_few = memchr::memchr_iter(b'\n', &start).nth(8).is_some();
        if start.len() < len || has_a_few || len > MAX_LINE_BYTES {
            if start.len() == len {
                start.truncate(Some(whole_records_len(&start, None)).filter(|&whole| whole > 0).unwrap_or(len));
            }
            return Ok((start, whole));
        }
        (stream, len) = (whole, len * 4);
    }
}

/// Lines that share a flaw.
#[derive(Default)]
struct Tally {
    count: u64,
    first: Option<String>,
}

impl Tally {
    fn add(&mut self, place: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(place);
    }
}

/// The prompts so far.
struct Tree<'a> {
    options: &'a Options,
    builder: PromptsBuilder,
    blocks: Blocks,
    prompts: u64,
    requests: u64,
    latest_time: i64,
    /// The input being read, and the line reached in it.
    file: String,
    line: u64,
    malformed: Tally,
    odd: Tally,
    early: Tally,
}

impl<'a> Tree<'a> {
    fn new(blocks: Blocks, options: &'a Options) -> Result<Self> {
        Ok(Self {
            options,
            builder: PromptsBuilder::new(blocks.tokens)?,
            blocks,
            prompts: 0,
            requests: 0,
            latest_time: i64::MIN,
            file: String::new(),
            line: 1,
            malformed: Tally::default(),
            odd: Tally::default(),
            early: Tally::default(),
        })
    }

    fn is_full(&self) -> bool {
        self.options.events.limit.is_some_and(|limit| self.requests >= limit)
    }

    fn add(&mut self, chunk: &Chunk) -> Result<ControlFlow<()>> {
        let first_line = self.line;
        for (lines_before, record) in &chunk.records {
            self.line = first_line + lines_before;
            match record {
                Ok(record) => self.push(record, &chunk.ids[record.ids.clone()])?,
                Err(fault) if self.options.events.skip_bad => {
                    self.malformed.add(|| format!("{}: line {}: {fault}", self.file, self.line));
                }
                Err(fault) => return Err(ReadError::malformed(format!("{fault}; `skip_bad` leaves such lines out"))),
            }
            if self.is_full() {
                return Ok(ControlFlow::Break(()));
            }
        }
        self.line = first_line + chunk.lines;
        Ok(ControlFlow::Continue(()))
    }

    fn push(&mut self, record: &Record, ids: &[u64]) -> Result<()> {
        let place = || format!("{}: line {}", self.file, self.line);
        if record.is_odd {
            self.odd.add(place);
        }
        let time = match self.options.events.rate {
            Some(rate) => Some((self.prompts as f64 * 1e9 / rate).round() as i64),
            None => record.time,
        };
        match time {
            Some(time) if time < self.latest_time => self.early.add(place),
            Some(time) => self.latest_time = time,
            None => {}
        }
        self.prompts += 1;
        self.requests += ids.len() as u64;
        Ok(self.builder.push(ids, record.further_tokens, time)?)
    }
}
