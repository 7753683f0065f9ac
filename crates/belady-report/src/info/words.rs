//! A workload in words, for the terminal and the page alike.

use belady_job::info::{Described, Distribution, Lifetimes, Operations, Popularity, Rank, Scale, SizeFacts, Timeline};

use crate::numbers::{bytes, count, counted, length_of_time, percent, rounded};

pub(super) const QUANTILE_COLUMNS: [&str; 7] = ["Quantiles", "Least", "10%", "Median", "90%", "99%", "Greatest"];

/// Below this R², a fitted skew says little.
const GOOD_FIT: f64 = 0.95;

/// Each fact's name, and its value in words.
pub(super) fn workload(described: &Described) -> Vec<(&'static str, String)> {
    let Described { popularity, timeline, .. } = described;
    let mut facts = vec![
        ("Popularity", zipf(popularity)),
        ("Top 1%", top(popularity.top_1_percent)),
        ("Top 10%", top(popularity.top_10_percent)),
    ];
    facts.extend(described.reuse.is_none().then(|| ("Reuse", "none: no key is requested twice".into())));
    facts.extend(described.operations.map(|mix| ("Operations", operations(mix))));
    facts.extend(described.lifetimes.as_ref().map(|given| ("Lifetimes", lifetimes(given))));
    facts.extend(rate(timeline).map(|rate| ("Request rate", rate)));
    facts.extend(working_set(timeline).map(|keys| ("Working set", keys)));
    facts
}

pub(super) fn seen_once(described: &Described) -> String {
    let trace = described.trace;
    format!("{} ({} of the keys)", count(trace.seen_once), percent(trace.seen_once as f64 / trace.distinct as f64))
}

pub(super) fn sizes(sizes: &SizeFacts) -> String {
    let [min, median, max, distinct, requested] =
        [sizes.min, sizes.median, sizes.max, sizes.distinct_bytes, sizes.requested_bytes].map(bytes);
    format!("{min} to {max}, median {median}; {distinct} distinct, {requested} requested")
}

fn zipf(popularity: &Popularity) -> String {
    let Some(zipf) = popularity.zipf else { return "too few keys are requested often to fit a Zipf law".into() };
    let verdict = if zipf.r_squared < GOOD_FIT { ", a loose fit" } else { "" };
    let keys = count(zipf.fitted_keys);
    format!("Zipf alpha {:.2} (R² {:.3} over the top {keys} keys{verdict})", zipf.alpha, zipf.r_squared)
}

fn top(last: Rank) -> String {
    format!("{} {} of the requests", counted(last.rank, "key gets", "keys get"), percent(last.cumulative_share))
}

/// The kinds of operation that occur: each one's name in the singular and plural, its count and its share.
pub(super) fn operation_shares(mix: Operations) -> Vec<([&'static str; 2], u64, f64)> {
    let kinds = [
        (["read", "reads"], mix.reads),
        (["write", "writes"], mix.writes),
        (["deadline change", "deadline changes"], mix.deadline_changes),
        (["delete", "deletes"], mix.deletes),
    ];
    let total: u64 = kinds.iter().map(|&(_, number)| number).sum();
    let occurring = kinds.into_iter().filter(|&(_, number)| number > 0);
    occurring.map(|(names, number)| (names, number, number as f64 / total as f64)).collect()
}

fn operations(mix: Operations) -> String {
    let kind = |([one, many], number, share): ([&str; 2], u64, f64)| {
        format!("{} ({})", counted(number, one, many), percent(share))
    };
    let kinds: Vec<String> = operation_shares(mix).into_iter().map(kind).collect();
    kinds.join(", ") + if mix.writes_are_requests { "; writes count as requests" } else { "" }
}

fn lifetimes(lifetimes: &Lifetimes) -> String {
    let common = lifetimes.most_common.iter().take(3);
    let common: Vec<_> =
        common.map(|one| format!("{} ({})", length_of_time(one.seconds), percent(one.share))).collect();
    let mut words = format!("{} given, most often {}", count(lifetimes.seconds.count), common.join(", "));
    if lifetimes.writes_without > 0 {
        words += &format!("; {} none", counted(lifetimes.writes_without, "write gives", "writes give"));
    }
    words
}

/// A length along the trace.
pub(super) fn length(scale: Scale, length: f64) -> String {
    match scale {
        Scale::Seconds => length_of_time(length),
        Scale::FileUnits if length == 1.0 => "1 unit".into(),
        Scale::FileUnits => format!("{} units", rounded(length)),
        Scale::Requests => counted(length as u64, "request", "requests"),
    }
}

pub(super) fn per_time(scale: Scale) -> &'static str {
    if scale == Scale::Seconds { "a second" } else { "a unit of time" }
}

fn rate(timeline: &Timeline) -> Option<String> {
    let mut words = format!("{} {}", rounded(timeline.mean_rate?), per_time(timeline.scale));
    if let Some(peak) = timeline.peak_rate {
        words += &format!(", and {} in the busiest {}", rounded(peak), length(timeline.scale, timeline.window));
    }
    Some(words)
}

fn working_set(timeline: &Timeline) -> Option<String> {
    if timeline.windows.len() < 2 {
        return None;
    }
    let (median, peak) = (counted(timeline.median_keys?, "key", "keys"), count(timeline.peak_keys?));
    Some(format!("{median} in a typical window of {}, and at most {peak}", length(timeline.scale, timeline.window)))
}

/// A row under [`QUANTILE_COLUMNS`] for each distribution that the trace has.
pub(super) fn quantile_rows(described: &Described) -> Vec<Vec<String>> {
    fn row<T: Copy>(name: &str, values: &Distribution<T>, text: impl Fn(T) -> String) -> Vec<String> {
        let quantiles = [values.min, values.p10, values.median, values.p90, values.p99, values.max].map(text);
        [name.to_owned()].into_iter().chain(quantiles).collect()
    }
    let mut rows = Vec::new();
    if let Some(reuse) = &described.reuse {
        rows.push(row("Reuse in requests", &reuse.in_requests, count));
        let text = if described.timeline.scale == Scale::Seconds { length_of_time } else { rounded };
        rows.extend(reuse.in_time.as_ref().map(|waits| row("Reuse in time", waits, text)));
    }
    if let Some(sizes) = &described.sizes {
        rows.extend([row("Size by key", &sizes.by_key, bytes), row("Size by request", &sizes.by_request, bytes)]);
    }
    rows.extend(described.lifetimes.as_ref().map(|lifetimes| row("Lifetime", &lifetimes.seconds, length_of_time)));
    rows
}
