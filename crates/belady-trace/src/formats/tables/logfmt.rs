//! Lines of `name=value` pairs between blanks, and LTSV's `name:value` pairs between tabs. Other words are passed over.

use std::ops::Range;

use super::candidates::NamedSample;
use super::json::scan::unescape;
use super::picked::Picked;
use super::roles::{self, Roles};
use crate::detect::{Head, Options, split_prefix};
use crate::error::{ReadError, Result};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::shapes::is_identifier;
use crate::text::{find_either, skip_blanks, split_once, string_end, words};

pub(crate) const INFO: FormatInfo = FormatInfo {
    name: "logfmt",
    description: "Lines of name=value pairs, or LTSV, with the key found by name",
    binary: false,
    recognise,
    open,
};

/// The name under which the time before a line's pairs is offered.
const PREFIX_TIME: &[u8] = b"logged_at";

#[derive(Clone, Copy)]
enum Syntax {
    Logfmt,
    Ltsv,
}

struct Pair<'a> {
    name: &'a [u8],
    value: Range<usize>,
    has_escapes: bool,
}

impl Syntax {
    fn of(head: &Head) -> Self {
        let is_labelled = |field: &[u8]| split_once(field, b":").is_some_and(|(name, _)| is_identifier(name));
        let is_ltsv = |line: &[u8]| line.contains(&b'\t') && line.split(|&byte| byte == b'\t').all(is_labelled);
        if head.most_lines(is_ltsv) { Self::Ltsv } else { Self::Logfmt }
    }

    fn pairs(self, line: &[u8]) -> impl Iterator<Item = Pair<'_>> {
        let mut at = 0;
        std::iter::from_fn(move || {
            while at < line.len() {
                let (pair, end) = match self {
                    Self::Logfmt => logfmt_word(line, skip_blanks(line, at)),
                    Self::Ltsv => ltsv_field(line, at),
                };
                at = end;
                if pair.is_some() {
                    return pair;
                }
            }
            None
        })
    }
}

/// The word at `start`, if it is a pair, and the offset after it.
fn logfmt_word(line: &[u8], start: usize) -> (Option<Pair<'_>>, usize) {
    if line.get(start) == Some(&b'"') {
        return (None, string_end(line, start + 1).map_or(line.len(), |(quote, _)| quote + 1));
    }
    let end = find_either(line, start, b' ', b'\t').unwrap_or(line.len());
    let Some((name, value)) = split_once(&line[start..end], b"=").filter(|(name, _)| is_identifier(name)) else {
        return (None, end);
    };
    let value_start = end - value.len();
    if value.starts_with(b"\"") {
        return match string_end(line, value_start + 1) {
            Some((quote, has_escapes)) => (Some(Pair { name, value: value_start + 1..quote, has_escapes }), quote + 1),
            None => (None, line.len()),
        };
    }
    // Some programs put a comma between pairs.
    let value_end = end - usize::from(end < line.len() && value.ends_with(b","));
    (Some(Pair { name, value: value_start..value_end, has_escapes: false }), end)
}

fn ltsv_field(line: &[u8], start: usize) -> (Option<Pair<'_>>, usize) {
    let end = find_either(line, start, b'\t', b'\t').unwrap_or(line.len());
    let pair = split_once(&line[start..end], b":");
    (pair.map(|(name, value)| Pair { name, value: end - value.len()..end, has_escapes: false }), end + 1)
}

fn recognise(head: &Head) -> Fit {
    let syntax = Syntax::of(head);
    // A line that is one pair and nothing else is a key.
    if !head.most_lines(|line| words(line).nth(1).is_some() && syntax.pairs(line).next().is_some()) {
        return Fit::No;
    }
    let sample = sample(head, syntax);
    if roles::names_a_key(&sample.candidates(head)) { Fit::Likely } else { Fit::Possible }
}

fn sample(head: &Head, syntax: Syntax) -> NamedSample {
    let mut sample = NamedSample::default();
    for line in head.data_lines() {
        for pair in syntax.pairs(line) {
            sample.add(pair.name, &line[pair.value]);
        }
        if let Some(time) = split_prefix(line).time {
            sample.add(PREFIX_TIME, &line[time]);
        }
        sample.end_record();
    }
    sample
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let syntax = Syntax::of(head);
    let sample = sample(head, syntax);
    if sample.names.iter().all(|name| name == PREFIX_TIME) {
        return Err(ReadError::malformed(format!("expected lines of name=value pairs. {}", head.excerpt())));
    }
    let candidates = sample.candidates(head);
    let roles = Roles::assign(&candidates, options)?;
    let (used, names) = (roles.columns_read(options), sample.names.clone());
    let prefix_time = used.iter().copied().find(|&column| names[column] == PREFIX_TIME);
    let (mut picked, mut emitter) = (Picked::new(names.len()), roles.emitter(options));
    let plan = ParsePlan::lines(move |line, batch| {
        picked.clear(used.iter().copied());
        for Pair { name, value, has_escapes } in syntax.pairs(line) {
            match used.iter().find(|&&column| names[column] == name && !picked.has(column)) {
                Some(&column) if has_escapes => picked.set_decoded(column, |out| unescape(&line[value], out)),
                Some(&column) => picked.set(column, value),
                None => {}
            }
        }
        if let Some(column) = prefix_time.filter(|&column| !picked.has(column)) {
            picked.set(column, split_prefix(line).time.unwrap_or_default());
        }
        emitter.emit_picked(&picked, line, &names, batch)
    });
    Ok(roles.describe(&candidates, plan))
}
