//! The common and combined logs of nginx and Apache, with or without a leading `host:port`.

use super::http;
use super::http::method_op;
use crate::events::{Batch, Parsed, Reason};
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, split_once, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "access-log",
    description: "Common and combined web server logs (nginx, Apache)",
    binary: false,
    recognise: |head| {
        Fit::Certain
            .when(head.most_lines(|line| !line.trim_ascii_start().starts_with(b"{") && Entry::split(line).is_some()))
    },
    open: |_, _| Ok(http::plan(parse).key("the request's target, with its query")),
};

struct Entry<'a> {
    /// All before the time.
    origin: &'a [u8],
    time: &'a [u8],
    request: &'a [u8],
    /// All after the request: the status, the bytes sent, and perhaps more.
    outcome: &'a [u8],
}

impl<'a> Entry<'a> {
    fn split(line: &'a [u8]) -> Option<Self> {
        let (before, rest) = split_once(line, b"] \"")?;
        let open = memchr::memrchr(b'[', before)?;
        let time = Some(&before[open + 1..])
            .filter(|time| time.len() >= 19 && time.contains(&b':') && time[0].is_ascii_digit())?;
        // Apache escapes a quote inside the request with a backslash.
        let mut end = memchr::memchr2(b'"', b'\\', rest)?;
        while rest[end] == b'\\' {
            end += 2 + memchr::memchr2(b'"', b'\\', rest.get(end + 2..)?)?;
        }
        let outcome = &rest[end + 1..];
        words(outcome).next().filter(|status| status.len() == 3).and_then(decimal)?;
        Some(Self { origin: &before[..open], time, request: &rest[..end], outcome })
    }

    /// A virtual host stands before the client, which moves the `-` of the ident to third place.
    fn virtual_host(&self) -> Option<&'a [u8]> {
        let mut words = words(self.origin);
        let [host, client, ident, _user] = [words.next()?, words.next()?, words.next()?, words.next()?];
        (client != b"-" && ident == b"-").then_some(host)
    }
}

fn parse(line: &[u8], batch: &mut Batch) -> Parsed {
    let entry = Entry::split(line).ok_or("expected client, [time], \"request\", status and bytes")?;
    let mut request = words(entry.request);
    let (Some(op), Some(_)) = (request.next().and_then(method_op), request.next()) else {
        batch.skip(Reason::JunkRequest);
        return Ok(());
    };
    // The target runs up to the protocol, if there is one, and may hold spaces.
    let after_method = split_once(entry.request, b" ").map_or(&[][..], |(_, rest)| rest);
    let protocol = memchr::memrchr(b' ', after_method).filter(|&at| after_method[at..].starts_with(b" HTTP/"));
    let target = after_method[..protocol.unwrap_or(after_method.len())].trim_ascii();
    batch.time_text(entry.time);
    let size = batch.size(words(entry.outcome).nth(1).unwrap_or_default())?;
    match entry.virtual_host() {
        Some(host) => batch.key(op, &[host, target].concat(), size),
        None => batch.key(op, target, size),
    }
}
