//! Splits a line of an access log into its parts, around the request.

use std::ops::Range;

use crate::formats::web::http::{is_method, is_request_line, may_be_status};
use crate::text::shapes::{is_dotted_name, is_identifier};
use crate::text::{find_either, skip_blanks, string_end};

/// A closing bracket is looked for no further than this, so that a line of open ones takes linear time.
const MAX_BRACKETED_BYTES: usize = 2048;

/// What the other parts of a line are counted from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    /// A request line in quotes.
    QuotedRequest,
    /// A method that stands alone.
    Method,
}

impl Anchor {
    /// Where the anchor is, with any quotes. A quoted request may be junk, if a status follows it.
    #[inline(always)]
    pub fn find(self, line: &[u8]) -> Option<Range<usize>> {
        match self {
            Self::QuotedRequest => quoted_request(line),
            Self::Method => parts(line, 0).find(|part| is_method(unquoted(&line[part.clone()]))),
        }
    }
}

#[inline(always)]
fn quoted_request(line: &[u8]) -> Option<Range<usize>> {
    let (mut at, mut junk) = (0, None);
    while let Some(open) = find_either(line, at, b'"', b'"') {
        let Some((close, _)) = string_end(line, open + 1) else { break };
        at = close + 1;
        let stands_alone = (open == 0 || matches!(line[open - 1], b' ' | b'\t' | b']'))
            && line.get(at).is_none_or(|after| matches!(after, b' ' | b'\t'));
        let inside = &line[open + 1..close];
        if stands_alone && (inside.starts_with(b"GET /") || is_request_line(inside)) {
            return Some(open..at);
        }
        if stands_alone && junk.is_none() && is_junk_request(inside, &line[at..]) {
            junk = Some(open..at);
        }
    }
    junk
}

#[cold]
fn is_junk_request(inside: &[u8], rest: &[u8]) -> bool {
    let status = crate::text::words(rest).next().filter(|status| status.len() == 3);
    inside == b"<BADREQ>" || status.is_some_and(may_be_status)
}

/// Where the parts of a line are, from `at` on.
#[inline(always)]
pub(super) fn parts(line: &[u8], mut at: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = skip_blanks(line, at);
        at = part_end(line, start)?;
        Some(start..at)
    })
}

/// A part is a word, in which quotes and brackets protect blanks; or a list of words with commas after them.
#[inline(always)]
fn part_end(line: &[u8], start: usize) -> Option<usize> {
    let closing = |bracket| find_either(&line[..line.len().min(start + MAX_BRACKETED_BYTES)], start, bracket, bracket);
    let mut at = match line.get(start)? {
        b'"' => string_end(line, start + 1).map_or(line.len(), |(quote, _)| quote + 1),
        b'[' => closing(b']').unwrap_or(start),
        b'{' => closing(b'}').unwrap_or(start),
        b'(' => closing(b')').unwrap_or(start),
        _ => start,
    };
    while let Some(&byte) = line.get(at) {
        match byte {
            b' ' if continues_list(line, start, at) => at += 1,
            b' ' | b'\t' => break,
            b'"' if matches!(line[at - 1], b'=' | b':') => {
                at = string_end(line, at + 1).map_or(line.len(), |(quote, _)| quote + 1);
            }
            _ => at += 1,
        }
    }
    Some(at)
}

/// Forwarded addresses are listed with `, `, and nginx's upstreams also with ` : `.
#[inline(always)]
fn continues_list(line: &[u8], start: usize, blank: usize) -> bool {
    let is_element = || line[start] != b'"' && line.get(blank + 1).is_some_and(|next| !b"\"[ ".contains(next));
    match line[blank - 1] {
        b',' => is_element() && !crate::text::words(&line[blank..]).next().is_some_and(|word| word.contains(&b'=')),
        b':' => line[..blank].ends_with(b" :"),
        _ => line[blank..].starts_with(b" : "),
    }
}

#[inline(always)]
pub(super) fn unquoted(part: &[u8]) -> &[u8] {
    match part {
        [b'"', inside @ .., b'"'] | [b'[', inside @ .., b']'] | [b'(', inside @ .., b')'] => inside,
        // HAProxy lists the headers that it captured, of which only the host matters.
        [b'{', inside @ .., b'}'] => {
            inside.split(|&byte| byte == b'|').find(|header| is_dotted_name(header)).unwrap_or_default()
        }
        _ => part,
    }
}

/// A part's own name, as in `rt=0.1`, `host:"a"` or `[Length 12]`, and its value.
pub(super) fn label_and_value(part: &[u8]) -> (&[u8], &[u8]) {
    let (text, is_bracketed) = (unquoted(part), part.starts_with(b"["));
    let ends_label = |at: &usize| match text[*at] {
        b'=' => !part.starts_with(b"\""),
        b':' => text[*at..].starts_with(b":\""),
        b' ' => is_bracketed && text[0].is_ascii_uppercase() && !crate::text::shapes::has_clock(text),
        _ => false,
    };
    match (0..text.len()).find(ends_label).filter(|&at| is_identifier(&text[..at])) {
        Some(at) => (&text[..at], unquoted(text[at + 1..].strip_suffix(b",").unwrap_or(&text[at + 1..]))),
        None => (b"", text),
    }
}
