//! A format, settled for one input: how to cut it into chunks and how to parse each.

use crate::MAX_LINE_BYTES;
use crate::events::{Batch, Op, Parsed, Reason, Sizes, TimeUnit};
use crate::input::{Framing, UTF8_BOM, too_long};
use crate::text::Records;
use crate::text::escape::quote;

type ParseChunk = dyn Fn(&[u8], &mut Batch) + Send + Sync;

pub(crate) struct ParsePlan {
    pub framing: Framing,
    pub parse: Box<ParseChunk>,
    /// The bytes before the first record.
    pub preamble: usize,
    /// What was understood, such as `("key", "column 2")`.
    pub fields: Vec<(&'static str, String)>,
    pub warnings: Vec<String>,
    /// Warnings that put the keys or sizes themselves in doubt.
    pub doubts: Vec<String>,
    pub has_sizes: bool,
    pub has_ops: bool,
    /// The unit of times that are bare numbers, if the format has one.
    pub time_unit: Option<TimeUnit>,
    pub default_block_size: Option<u64>,
    /// Web logs skip bad lines, and give a key its largest size, by default.
    pub web_log: bool,
    /// A size is that of one reply, which may be part of the object, so a key gets its largest by default.
    pub sizes_are_replies: bool,
    /// The number of records that a header promises.
    pub promised_records: Option<u64>,
}

impl ParsePlan {
    fn new(framing: Framing, parse: Box<ParseChunk>) -> Self {
        Self {
            framing,
            parse,
            preamble: 0,
            fields: Vec::new(),
            warnings: Vec::new(),
            doubts: Vec::new(),
            has_sizes: false,
            has_ops: false,
            time_unit: None,
            default_block_size: None,
            web_log: false,
            sizes_are_replies: false,
            promised_records: None,
        }
    }

    /// Binary records of `width` bytes.
    pub fn binary(width: usize, parse: impl Fn(&[u8], &mut Batch) -> Parsed + Send + Sync + 'static) -> Self {
        let parse_chunk = move |chunk: &[u8], batch: &mut Batch| {
            batch.extent = chunk.len() as u64;
            for (index, record) in chunk.chunks_exact(width).enumerate() {
                if !batch.record((index * width) as u64, |batch| parse(record, batch)) {
                    break;
                }
            }
        };
        Self::new(Framing::Fixed(width), Box::new(parse_chunk))
    }

    /// Binary records that are each one read of a numbered object. `fields` gives number, size and time.
    pub fn reads(width: usize, fields: impl Fn(&[u8]) -> (u64, u64, u64) + Copy + Send + Sync + 'static) -> Self {
        let one_by_one = Self::binary(width, move |record, batch| {
            let (number, size, time) = fields(record);
            batch.time_count(time);
            batch.number(Op::Read, number, size);
            Ok(())
        });
        one_by_one.with_shortcut(move |chunk, batch| {
            batch.rules.takes_reads_as_they_are().then_some(())?;
            batch.numbers.extend(chunk.chunks_exact(width).map(|record| fields(record).0));
            if batch.rules.sizes != Sizes::Ignored {
                batch.sizes.extend(chunk.chunks_exact(width).map(|record| fields(record).1));
            }
            if batch.rules.times {
                let parser = batch.rules.time_parser;
                batch.times.extend(chunk.chunks_exact(width).map(|record| parser.count(fields(record).2)));
            }
            Some(chunk.len() as u64)
        })
    }

    /// Tries a faster way on each chunk first. It returns the chunk's extent, or gives up on
    /// anything unusual, and then the chunk is parsed record by record.
    pub fn with_shortcut(self, shortcut: impl Fn(&[u8], &mut Batch) -> Option<u64> + Send + Sync + 'static) -> Self {
        let parse_chunk = move |chunk: &[u8], batch: &mut Batch| {
            let extent = if batch.rules.allows_shortcuts() { shortcut(chunk, batch) } else { None };
            match extent.filter(|_| batch.is_complete()) {
                Some(extent) => batch.extent = extent,
                None => {
                    batch.clear();
                    (self.parse)(chunk, batch);
                }
            }
        };
        Self { parse: Box::new(parse_chunk), ..self }
    }

    /// A record a line, in a format where a line that begins with `#` can only be a comment.
    pub fn lines(mut parse: impl FnMut(&[u8], &mut Batch) -> Parsed + Clone + Send + Sync + 'static) -> Self {
        Self::records(None, move |line, batch| {
            if line.starts_with(b"#") {
                batch.skip(Reason::Comment);
                return Ok(());
            }
            parse(line, batch)
        })
    }

    /// Text records; blank ones are passed over. Each chunk gets its own clone of `parse`, so the
    /// closure can own scratch space, but must carry nothing from one record to the next.
    pub fn records(
        quoting: Option<u8>,
        parse: impl FnMut(&[u8], &mut Batch) -> Parsed + Clone + Send + Sync + 'static,
    ) -> Self {
        let parse_chunk = move |chunk: &[u8], batch: &mut Batch| {
            let (mut parse, mut records) = (parse.clone(), Records::new(chunk, quoting));
            batch.has_quotes = records.has_quotes();
            let mut line = 0;
            while let Some(record) = records.next() {
                // Files joined with `cat` keep their byte-order marks.
                let record = record.strip_prefix(UTF8_BOM).unwrap_or(record);
                let parse_record = |batch: &mut Batch| match record.len() {
                    _ if record.trim_ascii_start().is_empty() => Ok(()),
                    ..=MAX_LINE_BYTES => parse(record, batch).map_err(|fault| format!("{fault}, in {}", quote(record))),
                    _ => Err(too_long()),
                };
                if !batch.record(line, parse_record) {
                    break;
                }
                line = records.lines;
            }
            batch.extent = records.lines;
        };
        Self::new(Framing::Lines(quoting), Box::new(parse_chunk))
    }

    /// Says where the key comes from.
    pub fn key(self, source: impl Into<String>) -> Self {
        self.field("key", source)
    }

    /// Says where sizes come from.
    pub fn sizes(self, source: impl Into<String>) -> Self {
        Self { has_sizes: true, ..self.field("size", source) }
    }

    /// Says where operations come from.
    pub fn ops(self, source: impl Into<String>) -> Self {
        Self { has_ops: true, ..self.field("operation", source) }
    }

    /// Says that the times are in seconds.
    pub fn seconds(self) -> Self {
        self.time_unit(TimeUnit::Seconds)
    }

    /// Says in which unit the times are.
    pub fn time_unit(self, unit: TimeUnit) -> Self {
        Self { time_unit: Some(unit), ..self }
    }

    /// Says where lifetimes come from.
    pub fn lifetimes(self, source: impl Into<String>) -> Self {
        self.field("lifetime", source)
    }

    /// Splits byte ranges into blocks of this size, unless the user gives another.
    pub fn blocks_of(self, bytes: u64) -> Self {
        Self { default_block_size: Some(bytes), ..self }
    }

    /// Says that this is a web server's log.
    pub fn web_log(self) -> Self {
        Self { web_log: true, ..self }
    }

    /// Says that a bad record is an error even in a web log, as in a table that someone has exported.
    pub fn strict(self) -> Self {
        Self { web_log: false, sizes_are_replies: self.sizes_are_replies || self.web_log, ..self }
    }

    pub fn field(mut self, role: &'static str, source: impl Into<String>) -> Self {
        self.fields.push((role, source.into()));
        self
    }

    pub fn after(self, preamble: usize) -> Self {
        Self { preamble, ..self }
    }
}
