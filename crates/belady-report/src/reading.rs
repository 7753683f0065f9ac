//! How a trace was read, in words.

use belady::Sampling;
use belady::compare::TraceCounts;
use belady::model::{Lifetimes, Writes};
use belady_job::Dialect;
use belady_trace::internal::escape::display;
use belady_trace::{Reading, Recorded};

use crate::numbers::{bytes, count, counted, percent};
use crate::table::clip;

/// The inputs' names, shortened if there are many.
pub(crate) fn files(reading: &Reading) -> String {
    let name = |file: &String| display(file.as_bytes());
    match &reading.files[..] {
        [first, _, _, _, ..] => format!("{} and {} more", name(first), reading.files.len() - 1),
        files => files.iter().map(name).collect::<Vec<_>>().join(", "),
    }
}

/// The format and what was wrapped around it.
pub(crate) fn format(reading: &Reading) -> String {
    let wrappers: Vec<&str> = reading.compression.iter().chain(&reading.encoding).map(String::as_str).collect();
    if wrappers.is_empty() { reading.format.clone() } else { format!("{} ({})", reading.format, wrappers.join(", ")) }
}

pub(crate) fn left_out(reading: &Reading, dialect: Dialect) -> Option<String> {
    let reasons = reading.skipped_by_reason.iter().map(|(reason, records)| format!("{reason} {}", count(*records)));
    let hint = if reading.skipped_by_reason.contains_key("write") { " (`ops=all` counts writes)" } else { "" };
    (reading.skipped > 0).then(|| reasons.collect::<Vec<_>>().join(", ") + &dialect.word(hint))
}

/// Enough of the first keys for a misreading to show.
pub(crate) fn first_keys(reading: &Reading) -> Option<String> {
    const SHOWN: usize = 3;
    const WIDEST: usize = 60;
    let keys: Vec<String> =
        reading.first_keys.iter().take(SHOWN).map(|key| format!("\"{}\"", clip(key, WIDEST))).collect();
    (!keys.is_empty()).then(|| keys.join("  "))
}

pub(crate) fn recorded_miss_ratio(reading: &Reading) -> Option<f64> {
    reading.recorded.map(|recorded| recorded.misses as f64 / (recorded.hits + recorded.misses).max(1) as f64)
}

/// What the real cache did, if the log says.
pub(crate) fn recorded(reading: &Reading) -> Option<(&'static str, String)> {
    let Recorded { hits, misses, .. } = reading.recorded?;
    let (ratio, with_status) = (percent(recorded_miss_ratio(reading)?), count(hits + misses));
    Some(("Recorded", format!("the real cache missed {} of {with_status} ({ratio})", count(misses))))
}

/// The lines that open every report.
pub(crate) fn facts(reading: &Reading, dialect: Dialect) -> Vec<(&'static str, String)> {
    let mut read_as = format(reading);
    if let Some(key) = reading.columns.get("key").filter(|_| reading.format != "keys") {
        read_as += &format!("; the key is {key}");
    }
    if let Some(bytes) = reading.block_size {
        read_as += &format!("; blocks of {} bytes", count(bytes));
    }
    let mut facts = vec![("Trace", files(reading)), ("Read as", read_as)];
    facts.extend(first_keys(reading).map(|keys| ("First keys", keys)));
    facts.extend(left_out(reading, dialect).map(|reasons| ("Left out", reasons)));
    facts.extend(reading.doubts.iter().map(|doubt| ("In doubt", display(doubt.as_bytes()))));
    facts
}

/// The same for a model with lifetimes. If that heeds writes, they are not left out, though they are no requests.
pub(crate) fn facts_under(
    reading: &Reading,
    lifetimes: Option<Lifetimes>,
    dialect: Dialect,
) -> Vec<(&'static str, String)> {
    if lifetimes.is_none_or(|lifetimes| lifetimes.writes == Writes::Ignore) {
        return facts(reading, dialect);
    }
    let mut rest = reading.clone();
    let [writes, deletes] = ["write", "delete"].map(|reason| rest.skipped_by_reason.remove(reason).unwrap_or(0));
    rest.skipped -= writes + deletes;
    let mut facts = facts(&rest, dialect);
    if writes + deletes > 0 {
        let operations =
            format!("{} and {}", counted(writes, "write", "writes"), counted(deletes, "delete", "deletes"));
        facts.push(("Operations", operations));
    }
    facts
}

/// The trace's size and its cold-miss floor.
pub(crate) fn counts(trace: &TraceCounts, warmup: u64, sample: Option<Sampling>) -> Vec<(&'static str, String)> {
    let with_bytes = |number, total: Option<u64>| {
        count(number) + &total.map(|total| format!(" ({})", bytes(total))).unwrap_or_default()
    };
    let floor = percent(trace.floor_misses() as f64 / trace.counted_requests as f64);
    let mut facts = vec![("Requests", with_bytes(trace.requests, trace.requested_bytes.filter(|_| warmup == 0)))];
    if warmup > 0 {
        facts.push(("Warm-up", format!("the first {}; {} are counted", count(warmup), count(trace.counted_requests))));
    }
    if let Some(sample) = sample {
        facts.push(("Sampled", format!("{} of the keys, so all figures below are estimates", percent(sample.rate))));
    }
    facts.push(("Distinct keys", with_bytes(trace.distinct, trace.distinct_bytes)));
    if trace.floor_misses() == trace.cold_misses {
        facts.push(("Cold misses", format!("{} ({floor}), the floor at any size", count(trace.cold_misses))));
    } else {
        let [all, cold, expired, invalidated] =
            [trace.floor_misses(), trace.cold_misses, trace.expired_misses, trace.invalidated_misses].map(count);
        facts.push((
            "Floor",
            format!("{all} misses ({floor}) at any size: {cold} cold, {expired} expired, {invalidated} invalidated"),
        ));
    }
    facts
}

pub(crate) fn opt_rule(bypass: bool) -> (&'static str, String) {
    let rule =
        if bypass { "may decline to load a missed key (bypass)" } else { "always loads the missed key (no bypass)" };
    ("OPT", rule.into())
}
