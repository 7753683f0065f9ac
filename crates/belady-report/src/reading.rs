//! How a trace was read, in words.

use belady::Sampling;
use belady::compare::TraceCounts;
use belady_job::Dialect;
use belady_trace::Reading;
use belady_trace::internal::escape::display;

use crate::numbers::{bytes, count, percent};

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
    facts.extend(left_out(reading, dialect).map(|reasons| ("Left out", reasons)));
    facts
}

/// The trace's size and its cold-miss floor.
pub(crate) fn counts(trace: &TraceCounts, warmup: u64, sample: Option<Sampling>) -> Vec<(&'static str, String)> {
    let with_bytes = |number, total: Option<u64>| {
        count(number) + &total.map(|total| format!(" ({})", bytes(total))).unwrap_or_default()
    };
    let floor = percent(trace.cold_misses as f64 / trace.counted_requests as f64);
    let mut facts = vec![("Requests", with_bytes(trace.requests, trace.requested_bytes.filter(|_| warmup == 0)))];
    if warmup > 0 {
        facts.push(("Warm-up", format!("the first {}; {} are counted", count(warmup), count(trace.counted_requests))));
    }
    if let Some(sample) = sample {
        facts.push(("Sampled", format!("{} of the keys, so all figures below are estimates", percent(sample.rate))));
    }
    facts.push(("Distinct keys", with_bytes(trace.distinct, trace.distinct_bytes)));
    facts.push(("Cold misses", format!("{} ({floor}), the floor at any size", count(trace.cold_misses))));
    facts
}

pub(crate) fn opt_rule(bypass: bool) -> (&'static str, String) {
    let rule =
        if bypass { "may decline to load a missed key (bypass)" } else { "always loads the missed key (no bypass)" };
    ("OPT", rule.into())
}
