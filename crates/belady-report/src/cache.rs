//! The kind of cache that was simulated, in words.

use belady::model::{Level, Lifetimes, Writes};
use belady_trace::internal::escape::display;

use crate::numbers::{count, percent, size_in_words};

/// A line for each cache in front.
pub fn levels(levels: &[Level]) -> Vec<(&'static str, String)> {
    let line = |level: &Level| {
        let ways = level.ways.map(|ways| format!(", {ways}-way")).unwrap_or_default();
        let (policy, size) = (display(level.policy.as_bytes()), size_in_words(level.capacity));
        let (misses, requests, ratio) = (count(level.misses), count(level.requests), percent(level.miss_ratio));
        ("Behind", format!("{policy} with {size}{ways}, which misses {misses} of {requests} ({ratio})"))
    };
    levels.iter().map(line).collect()
}

/// What writes do and when copies expire.
pub(crate) fn lifetimes(lifetimes: Option<Lifetimes>) -> Vec<(&'static str, String)> {
    let Some(lifetimes) = lifetimes else { return Vec::new() };
    let writes = match lifetimes.writes {
        Writes::Store => Some("load their key, and a delete frees its room"),
        Writes::Invalidate => Some("remove their key, as a delete does"),
        _ => None,
    };
    let rules = [
        lifetimes.from_trace.then(|| "when the trace says".to_owned()),
        lifetimes.ttl_seconds.map(|seconds| format!("{} after a load or store", length(seconds))),
        lifetimes.idle_seconds.map(|seconds| format!("{} after the last use", length(seconds))),
    ];
    let expiry = rules.into_iter().flatten().reduce(|one, other| format!("{one}, or {other}"));
    writes
        .map(|writes| ("Writes", writes.into()))
        .into_iter()
        .chain(expiry.map(|expiry| ("Copies expire", expiry)))
        .collect()
}

/// A length of time in the largest unit of which it is a whole number.
fn length(seconds: f64) -> String {
    let units = [(86_400.0, "d"), (3600.0, "h"), (60.0, "min")];
    let (unit, name) = units.into_iter().find(|(unit, _)| seconds % unit == 0.0).unwrap_or((1.0, "s"));
    format!("{} {name}", seconds / unit)
}
