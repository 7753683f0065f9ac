//! What may be wrapped around the records of any text format, and is taken off before a format is chosen.

mod json_document;
mod prefix;
mod rewrite;
mod varnishlog;

use self::json_document::{Records, Splitter};
pub(crate) use self::prefix::split_prefix;
use self::rewrite::{EachLine, Rewrite, Rewritten};
use super::{Head, Options, at_least_half, choose};
use crate::formats::tables::json::picker::Picker;
use crate::formats::tables::roles::names_a_key;
use crate::formats::tables::{json, logfmt};
use crate::formats::web::{access_log, log_format};
use crate::formats::{Fit, FormatInfo};
use crate::input::Stream;

/// The fields in which Docker, journald and log collectors keep a program's line.
const ENVELOPE_FIELDS: [&str; 8] = ["log", "message", "MESSAGE", "msg", "textPayload", "line", "_raw", "@message"];

const ESCAPE: u8 = 0x1b;
const FENCE: &[u8] = b"```";

#[derive(Clone)]
pub(super) struct Wrapper(Kind);

#[derive(Clone)]
enum Kind {
    /// A terminal's codes for colours.
    Colours,
    /// The lines that Markdown puts around pasted text.
    Fence,
    Prefix,
    /// Each line is a JSON object, with the record in this field.
    Envelope {
        field: &'static str,
        typical: Vec<u8>,
        has_line_ends: bool,
    },
    JsonDocument(Records),
    Varnishlog,
}

impl Wrapper {
    /// The outermost wrapper, if there is one that the user's settings do not already see through.
    pub fn find(head: &Head, named: Option<&FormatInfo>, options: &Options) -> Option<Self> {
        let is = |name: &str| named.is_some_and(|format| format.name == name);
        let follows_log_format =
            options.log_format.as_ref().is_some_and(|given| log_format::fits(head, given, options));
        if is("keys") || is("pattern") || follows_log_format || head.looks_binary() {
            return None;
        }
        Self::json_document(head, named, options)
            .or_else(|| (named.is_none() && varnishlog::fits(head)).then_some(Self(Kind::Varnishlog)))
            .or_else(|| head.bytes.starts_with(FENCE).then_some(Self(Kind::Fence)))
            .or_else(|| Self::colours(head, named, options))
            .or_else(|| Self::envelope(head, named, options))
            .or_else(|| Self::prefix(head, named, options))
    }

    pub fn json_document(head: &Head, named: Option<&FormatInfo>, options: &Options) -> Option<Self> {
        let may_be_json = named.is_none_or(|format| !matches!(format.name, "keys" | "csv" | "pattern"));
        Records::of(head).filter(|_| may_be_json && options.delimiter.is_none()).map(Kind::JsonDocument).map(Self)
    }

    fn colours(head: &Head, named: Option<&FormatInfo>, options: &Options) -> Option<Self> {
        let wrapper = Some(Self(Kind::Colours)).filter(|_| head.most_lines(|line| line.contains(&ESCAPE)))?;
        wrapper.reveals(head, named, options).map(|_| wrapper)
    }

    fn envelope(head: &Head, named: Option<&FormatInfo>, options: &Options) -> Option<Self> {
        if !head.most_lines(json::starts_object) {
            return None;
        }
        let (sample, typical) = json::sample(head);
        let outer = sample.candidates(head);
        let column = |field: &str| outer.names.iter().position(|name| name == field).filter(|&at| outer.is_filled(at));
        let is_docker = column("log").and(column("stream")).is_some();
        let names_outer_fields = options.columns.key.iter().any(|name| outer.find(name, "").is_ok());
        if names_outer_fields || !is_docker && options.columns.key.is_empty() && names_a_key(&outer) {
            return None;
        }
        ENVELOPE_FIELDS.into_iter().find_map(|field| {
            let has_line_ends = outer.mostly(column(field)?, |line| line.ends_with(b"\n"));
            let wrapper = Self(Kind::Envelope { field, typical: typical.to_vec(), has_line_ends });
            (is_docker && named.is_none() || wrapper.reveals(head, named, options).is_some()).then_some(wrapper)
        })
    }

    fn prefix(head: &Head, named: Option<&FormatInfo>, options: &Options) -> Option<Self> {
        let lines = head.data_lines();
        let has_prefix = |line: &[u8]| prefix::from_object(line).len() < line.len();
        // Numbered columns count from the start of the line, as the user sees it.
        let counts_columns = options.columns.all().any(|name| name.parse::<usize>().is_ok());
        if counts_columns || !at_least_half(lines.iter().map(|line| has_prefix(line))) || is_first_column(head, &lines)
        {
            return None;
        }
        let inner = Self(Kind::Prefix).reveals(head, named, options)?;
        // These two take the prefix off themselves, since it may hold their only time.
        Some(Self(Kind::Prefix)).filter(|_| ![access_log::INFO.name, logfmt::INFO.name].contains(&inner))
    }

    /// The format that taking the wrapper off brings to light, unless the user has named another.
    fn reveals(&self, head: &Head, named: Option<&FormatInfo>, options: &Options) -> Option<&'static str> {
        let (mut rewrite, mut bytes) = (self.rewrite(), Vec::new());
        rewrite.feed(head.bytes, &mut bytes).ok()?;
        if head.complete {
            rewrite.finish(&mut bytes).ok()?;
        }
        let inner = Head::new(&bytes, head.complete, head.name);
        let has_another = !matches!(self.0, Kind::Prefix) && Self::prefix(&inner, named, options).is_some();
        match (named, &options.log_format) {
            _ if has_another => Some(""),
            (_, Some(given)) => log_format::fits(&inner, given, options).then_some(log_format::INFO.name),
            (Some(format), _) => ((format.recognise)(&inner) > Fit::Fallback).then_some(format.name),
            (None, _) => choose::evident(&inner).map(|format| format.name),
        }
    }

    fn rewrite(&self) -> Box<dyn Rewrite> {
        match self.0.clone() {
            Kind::Fence => EachLine::boxed(|line, out| {
                out.extend_from_slice(if line.starts_with(FENCE) { b"" } else { line });
                out.push(b'\n');
            }),
            Kind::Colours => EachLine::boxed(|line, out| {
                for (index, piece) in line.split(|&byte| byte == ESCAPE).enumerate() {
                    let code_end = piece.iter().position(u8::is_ascii_alphabetic).filter(|_| index > 0);
                    out.extend_from_slice(&piece[code_end.map_or(0, |end| end + 1)..]);
                }
                out.push(b'\n');
            }),
            Kind::Prefix => EachLine::boxed(|line, out| {
                out.extend_from_slice(prefix::from_object(line));
                out.push(b'\n');
            }),
            Kind::Envelope { field, typical, has_line_ends } => {
                let mut picker = Picker::new(vec![(0, field.into())], 1, &typical);
                EachLine::boxed(move |line, out| {
                    let is_wrapped = picker.pick(line).is_ok() && picker.picked.has(0);
                    let inner = if is_wrapped { picker.picked.get(line, 0) } else { line };
                    out.extend_from_slice(inner);
                    // Docker cuts a long line into pieces, of which only the last has the line's end.
                    if !(inner.ends_with(b"\n") || is_wrapped && has_line_ends) {
                        out.push(b'\n');
                    }
                })
            }
            Kind::JsonDocument(records) => Box::new(Splitter::new(records)),
            Kind::Varnishlog => {
                let mut transaction = varnishlog::Transaction::default();
                EachLine::boxed(move |line, out| transaction.rewrite(line, out))
            }
        }
    }

    pub fn take_off(&self, stream: Stream) -> Stream {
        Rewritten::stream(stream, self.rewrite())
    }

    pub fn describe(&self) -> String {
        match &self.0 {
            Kind::Fence => "a Markdown fence".into(),
            Kind::Colours => "colour codes".into(),
            Kind::Prefix => "a prefix on each line".into(),
            Kind::Envelope { field, .. } => format!("the JSON field {field}"),
            Kind::JsonDocument(Records::TopLevel) => "indented JSON".into(),
            Kind::JsonDocument(Records::Array { .. }) => "a JSON array".into(),
            Kind::Varnishlog => "varnishlog's groups of lines".into(),
        }
    }
}

/// Whether what looks like a prefix is a table's first column: its values say so, or it has a name above it.
fn is_first_column(head: &Head, lines: &[&[u8]]) -> bool {
    let first_word = |line: &&[u8]| crate::text::words(line).next().map(<[u8]>::to_vec);
    let starts_with_name =
        lines.first().and_then(first_word).is_some_and(|word| crate::text::shapes::is_identifier(&word));
    let recurs = lines.iter().skip(1).any(|line| first_word(line) == first_word(&lines[0]));
    let table = choose::evident(head).filter(|format| matches!(format.name, "csv" | "shell-table"));
    let has_objects = lines.iter().any(|line| json::starts_object(prefix::from_object(line)));
    !has_objects && table.is_some_and(|table| starts_with_name && !recurs || (table.recognise)(head) == Fit::Inferred)
}
