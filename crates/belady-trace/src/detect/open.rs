//! Looks at the start of an input, and settles how to parse all of it.

use std::io::Read;

use super::head::Head;
use super::options::{Options, parse_delimiter};
use super::wrappers::Wrapper;
use super::{choose, libcachesim};
use crate::MAX_LINE_BYTES;
use crate::error::{ErrorKind, Place, ReadError, Result};
use crate::formats::FormatInfo;
use crate::formats::plan::ParsePlan;
use crate::formats::tables::{parquet, pattern};
use crate::formats::web::log_format;
use crate::input::{Framing, Input, Stream, decode, peek, too_long};
use crate::text::count_lines;

/// The bytes that detection sees, unless they hold too few lines.
const HEAD_BYTES: usize = 128 << 10;

/// As in an array of Docker's objects, each with a prefixed line of JSON.
const MAX_WRAPPERS: usize = 4;

/// The formats whose columns get their roles from the user's settings.
const CARRIERS: [&str; 8] = ["csv", "jsonl", "logfmt", "w3c", "shell-table", "parquet", "pattern", "log-format"];

/// An input that is ready to be parsed.
pub(crate) struct Opened {
    pub format: &'static FormatInfo,
    pub plan: ParsePlan,
    /// The bytes from the first record on.
    pub records: Stream,
    /// Where the first record is.
    pub place: Place,
    /// The text encoding that was undone, if any.
    pub encoding: Option<&'static str>,
    /// The input's length, if detection saw all of it.
    pub known_len: Option<usize>,
}

/// The options with those given as text worked out, or what is wrong with them.
pub(crate) fn check_options(given: &Options) -> Result<Options> {
    let mut options = given.clone();
    if let Some(parameters) = &given.trace_params {
        libcachesim::apply(parameters, &mut options)?;
    }
    if let Some(delimiter) = &given.delimiter_name {
        options.delimiter = Some(parse_delimiter(delimiter)?);
    }
    choose::named(&options)?;
    if let Some(given) = &options.pattern {
        pattern::compile(given, &options)?;
    }
    if let Some(given) = &options.log_format {
        log_format::compile(given, &options)?;
    }
    Ok(options)
}

/// Settles the format of `stream`, which is `input` decompressed. Returns `None` if it is empty.
pub(crate) fn open(input: &Input, stream: Stream, options: &Options) -> Result<Option<Opened>> {
    let (mut start, mut stream) = peek(stream, HEAD_BYTES)?;
    let mut complete = start.len() < HEAD_BYTES;
    let named = choose::named(options)?;
    if parquet::has_magic(&start) && named.is_none_or(|format| format.name == parquet::INFO.name) {
        let (plan, records) = parquet::open(input, stream, options)?;
        let (format, place) = (&parquet::INFO, Place::Line(1));
        return Ok(Some(Opened { format, plan, records, place, encoding: None, known_len: None }));
    }
    let format = match named {
        None => choose::binary(&Head::new(&start, complete, input.name()))?,
        named => named,
    };
    let is_text = format.is_none_or(|format| !format.binary);
    let (mut encoding, mut wrappers) = (None, Vec::new());
    if is_text {
        (stream, encoding) = decode(stream, &start, options.encoding.as_deref())?;
        loop {
            (start, complete, stream) = peek_text(stream, named, options)?;
            let head = Head::new(&start, complete, input.name());
            let Some(wrapper) = Wrapper::find(&head, named, options).filter(|_| wrappers.len() < MAX_WRAPPERS) else {
                break;
            };
            stream = wrapper.take_off(stream);
            wrappers.push(wrapper.describe());
        }
    }
    let is_empty = if is_text { complete && start.trim_ascii().is_empty() } else { start.is_empty() };
    if is_empty {
        return Ok(None);
    }
    let head = Head::new(&start, complete, input.name());
    let format = format.map_or_else(|| choose::text(&head, options), Ok)?;
    check_columns_suit(format, options)?;
    let mut plan = (format.open)(&head, options)?;
    if !wrappers.is_empty() {
        plan = plan.field("unwrapped", wrappers.join(", then "));
    }
    stream.read_exact(&mut vec![0; plan.preamble])?;
    let place = match plan.framing {
        Framing::Lines(_) => Place::Line(1 + count_lines(&start[..plan.preamble])),
        Framing::Fixed(_) => Place::Offset(plan.preamble as u64),
    };
    Ok(Some(Opened { format, plan, records: stream, place, encoding, known_len: complete.then_some(start.len()) }))
}

/// As [`first_lines`], but a JSON document may be one line of any length.
fn peek_text(stream: Stream, named: Option<&FormatInfo>, options: &Options) -> Result<(Vec<u8>, bool, Stream)> {
    let (start, stream) = peek(stream, HEAD_BYTES)?;
    let head = Head::new(&start, false, "");
    let is_long_line = start.len() == HEAD_BYTES && count_lines(&start) < 3;
    if is_long_line && Wrapper::json_document(&head, named, options).is_some() {
        return Ok((start, false, stream));
    }
    first_lines(stream)
}

/// A start of the text with a few lines in it, whether that is all of the text, and the whole stream.
fn first_lines(mut stream: Stream) -> Result<(Vec<u8>, bool, Stream)> {
    let mut len = HEAD_BYTES;
    loop {
        let (start, whole) = peek(stream, len)?;
        if start.len() > MAX_LINE_BYTES + 1 && count_lines(&start) == 0 && !start.contains(&0) {
            let message = format!("{}; put each key on a line of its own, or check `format`", too_long());
            return Err(ReadError::new(ErrorKind::TooLarge, message).at(Place::Line(1)));
        }
        if start.len() < len || len > MAX_LINE_BYTES || count_lines(&start) >= 3 {
            let complete = start.len() < len;
            return Ok((start, complete, whole));
        }
        (stream, len) = (whole, (len * 8).min(MAX_LINE_BYTES + 2));
    }
}

fn check_columns_suit(format: &FormatInfo, options: &Options) -> Result<()> {
    let has_columns = CARRIERS.contains(&format.name) || choose::KNOWN_TABLES.contains(&format.name);
    let replaces_key = choose::KNOWN_TABLES.contains(&format.name) && !options.columns.key.is_empty();
    if options.columns.all().next().is_some() && (!has_columns || replaces_key) {
        return Err(ReadError::invalid(format!(
            "columns can only be chosen in {}, and this is read as {}; leave the columns unnamed",
            CARRIERS.join(", "),
            format.name
        )));
    }
    Ok(())
}
