//! Squid's native access log. By default Squid drops query strings, so one URL may be many objects.

use super::http;
use super::http::method_op;
use crate::events::{Batch, Parsed, Reason};
use crate::formats::{Fit, FormatInfo};
use crate::text::{decimal, is_numeric, split_once, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "squid",
    description: "Squid's native access log",
    binary: false,
    recognise: |head| Fit::Certain.when(head.most_lines(|line| fields(line).is_some())),
    open: |_, _| Ok(http::plan(parse).key("the URL")),
};

/// Time, result, bytes, method and URL.
fn fields(line: &[u8]) -> Option<[&[u8]; 5]> {
    let mut words = words(line);
    let [time, duration, _client, result, bytes, method, url, user] =
        std::array::from_fn(|_| words.next().unwrap_or_default());
    let has_status = split_once(result, b"/").is_some_and(|(_, status)| decimal(status).is_some());
    (has_status && is_numeric(time) && is_numeric(duration) && !user.is_empty())
        .then_some([time, result, bytes, method, url])
}

fn parse(line: &[u8], batch: &mut Batch) -> Parsed {
    let [time, result, bytes, method, url] =
        fields(line).ok_or("expected time, duration, client, result/status, bytes, method, URL and more")?;
    batch.time_text(time);
    match method_op(method).filter(|_| !url.starts_with(b"error:")) {
        // Queries from peer caches fetch nothing.
        _ if result.starts_with(b"UDP_") => batch.skip(Reason::OtherOperation),
        Some(op) => {
            let size = batch.size(bytes)?;
            batch.key(op, url, size)?;
        }
        None => batch.skip(Reason::JunkRequest),
    }
    Ok(())
}
