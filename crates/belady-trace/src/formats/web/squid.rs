//! Squid's native access log. By default Squid drops query strings, so one URL may be many objects.

use super::http::{cache_outcome, is_refused, method_op};
use crate::events::{Batch, Op, Parsed, Reason};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, split_once, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "squid",
    description: "Squid's native access log",
    binary: false,
    recognise: |head| Fit::Certain.when(head.most_lines(|line| Entry::of(line).is_some())),
    open: |_, _| {
        let plan = ParsePlan::lines(parse).key("the URL").sizes("the bytes sent").ops("the method");
        Ok(plan.field("recorded outcome", "the result code").seconds().web_log())
    },
};

struct Entry<'a> {
    time: &'a [u8],
    result: &'a [u8],
    status: &'a [u8],
    bytes: &'a [u8],
    method: &'a [u8],
    url: &'a [u8],
}

impl<'a> Entry<'a> {
    fn of(line: &'a [u8]) -> Option<Self> {
        let mut words = words(line);
        let [time, duration, _client, outcome, bytes, method, url, user] =
            std::array::from_fn(|_| words.next().unwrap_or_default());
        let (result, status) = split_once(outcome, b"/")?;
        (decimal(status).is_some() && is_number(time) && is_number(duration) && !user.is_empty()).then_some(Self {
            time,
            result,
            status,
            bytes,
            method,
            url,
        })
    }
}

/// Digits, perhaps with a fraction, or with a sign if the clock was set back.
fn is_number(field: &[u8]) -> bool {
    field.last().is_some_and(u8::is_ascii_digit) && field.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-'))
}

fn parse(line: &[u8], batch: &mut Batch) -> Parsed {
    let entry = Entry::of(line).ok_or("expected time, duration, client, result/status, bytes, method, URL and more")?;
    batch.time_text(entry.time);
    match method_op(entry.method).filter(|_| !entry.url.starts_with(b"error:")) {
        // Queries from peer caches fetch nothing.
        _ if entry.result.starts_with(b"UDP_") => batch.skip(Reason::OtherOperation),
        Some(op) if op != Op::Read && is_refused(op, entry.status, batch) => batch.skip(Reason::Refused),
        Some(op) => {
            batch.recorded(cache_outcome(entry.result));
            let size = batch.size(entry.bytes)?;
            batch.key(op, entry.url, size)?;
        }
        None => batch.skip(Reason::JunkRequest),
    }
    Ok(())
}
