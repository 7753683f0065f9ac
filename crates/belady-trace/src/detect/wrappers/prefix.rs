//! What Docker, Kubernetes, syslog and loggers put before each line of a program's output.

use std::ops::Range;

use crate::text::shapes::{is_identifier, starts_like};
use crate::text::{decimal, find_either, skip_blanks};

pub(crate) struct Prefixed<'a> {
    /// Where the prefix's time is, if it has one with a year.
    pub time: Option<Range<usize>>,
    /// The line as the program wrote it.
    pub rest: &'a [u8],
}

/// Takes off, in this order, whichever are there: a container's name, a time, and a stream or a syslog sender.
pub(crate) fn split_prefix(line: &[u8]) -> Prefixed<'_> {
    let mut rest = after_container(line).unwrap_or(line);
    let after_priority = after_priority(rest);
    let is_rfc_5424 = after_priority.is_some_and(|rest| rest.starts_with(b"1 "));
    rest = after_priority.map_or(rest, |rest| if is_rfc_5424 { &rest[2..] } else { rest });
    let mut time = None;
    if let Some((stamp, after)) = first_word(rest).filter(|(word, _)| is_iso_time(word)) {
        let start = line.len() - rest.len();
        time = Some(start..start + stamp.len());
        let sender =
            if is_rfc_5424 { after_header(after) } else { after_stream(after).or_else(|| after_sender(after)) };
        rest = sender.unwrap_or(after);
    } else if let Some(after) = after_syslog_time(rest).and_then(after_sender) {
        rest = after;
    }
    Prefixed { time, rest }
}

/// The line from its JSON object on, if a logger has put words before one.
pub(super) fn from_object(line: &[u8]) -> &[u8] {
    let rest = split_prefix(line).rest;
    let start = memchr::memchr(b'{', rest).filter(|&at| {
        rest[at..].starts_with(b"{\"") && rest.ends_with(b"}") && matches!(rest[..at].last(), Some(b' ' | b'\t' | b':'))
    });
    &rest[start.unwrap_or(0)..]
}

/// The first word, and what follows the one space after it.
fn first_word(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = find_either(text, 0, b' ', b' ')?;
    Some((&text[..end], &text[end + 1..]))
}

fn is_iso_time(word: &[u8]) -> bool {
    starts_like(word, "9999-99-99T99:99:99") && word[19..].iter().all(|byte| b"0123456789.Z+-:".contains(byte))
}

/// `web-1  | ` from Docker Compose, or `[pod/web-1/app] ` from kubectl.
fn after_container(line: &[u8]) -> Option<&[u8]> {
    let (name, rest) = first_word(line)?;
    if name.starts_with(b"[pod/") {
        return Some(rest);
    }
    let rest = rest[skip_blanks(rest, 0)..].strip_prefix(b"|").filter(|_| is_identifier(name))?;
    Some(rest.strip_prefix(b" ").unwrap_or(rest))
}

/// `<134>`, as syslog sends it.
fn after_priority(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"<")?;
    let end = rest.iter().take(4).position(|&byte| byte == b'>')?;
    decimal(&rest[..end]).map(|_| &rest[end + 1..])
}

/// `stdout F `, in the files that Kubernetes keeps.
fn after_stream(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"stdout ").or_else(|| text.strip_prefix(b"stderr "))?;
    rest.strip_prefix(b"F ").or_else(|| rest.strip_prefix(b"P "))
}

/// `Mar  5 10:00:00 `, perhaps with a fraction.
fn after_syslog_time(text: &[u8]) -> Option<&[u8]> {
    let has_time = starts_like(text, "aaa 99 99:99:99") || starts_like(text, "aaa  9 99:99:99");
    Some(first_word(text.get(7..).filter(|_| has_time)?)?.1)
}

/// `host program[pid]: `, in which the host and the pid may be missing.
fn after_sender(text: &[u8]) -> Option<&[u8]> {
    let is_tag = |word: &[u8]| word.ends_with(b":") && word.first().is_some_and(u8::is_ascii_alphanumeric);
    let (first, rest) = first_word(text)?;
    if is_tag(first) {
        return Some(rest);
    }
    first_word(rest).filter(|(second, _)| is_tag(second)).map(|(_, rest)| rest)
}

/// RFC 5424's `host program pid id data `.
fn after_header(text: &[u8]) -> Option<&[u8]> {
    let data = (0..4).try_fold(text, |rest, _| Some(first_word(rest)?.1))?;
    data.strip_prefix(b"- ").or_else(|| Some(crate::text::split_once(data, b"] ")?.1))
}
