//! The charts and tables on the page of `info`.

use belady::Unit;
use belady_job::info::{Described, Distribution, Operations, Popularity, Scale, SizeFacts, Timeline, Window};
use serde_json::{Value, json};

use super::words;
use crate::numbers::{bytes, count, counted, length_of_time, percent, rounded, short};
use crate::plot::{self, Axis, Line, Plot};

/// What `info.html` draws.
pub(crate) fn page_fields(described: &Described) -> Value {
    let Described { trace, popularity, reuse, sizes, timeline, .. } = described;
    let mut overview = vec![("Seen once", words::seen_once(described))];
    overview.extend(words::workload(described));
    overview.extend(sizes.as_ref().map(|sizes| ("Sizes", words::sizes(sizes))));
    let (requests, keys) = (counted(trace.requests, "request", "requests"), counted(trace.distinct, "key", "keys"));
    let top_keys = popularity.top_keys.iter().map(|key| [key.key.clone(), count(key.requests), percent(key.share)]);
    let waits = reuse.as_ref().and_then(|reuse| reuse.in_time.as_ref());
    let lifetimes = described.lifetimes.as_ref().map(|lifetimes| {
        let common = lifetimes.most_common.iter();
        let rows = common.map(|one| [length_of_time(one.seconds), count(one.count), percent(one.share)]);
        json!({ "chart": lengths("Lifetime", "lifetimes", &lifetimes.seconds, Scale::Seconds), "common": rows.collect::<Vec<_>>() })
    });
    json!({
        "heading": format!("{requests} for {keys}"),
        "overview": overview,
        "notes": described.notes,
        "quantiles": { "columns": words::QUANTILE_COLUMNS, "rows": words::quantile_rows(described) },
        "ranks": ranks(popularity),
        "concentration": concentration(popularity),
        "top_keys": top_keys.collect::<Vec<_>>(),
        "reuse_in_requests": reuse.as_ref().map(|reuse| distances(&reuse.in_requests)),
        "reuse_in_time": waits.map(|waits| lengths("Time to the next request", "reuses", waits, timeline.scale)),
        "sizes": sizes.as_ref().map(object_sizes),
        "operations": described.operations.map(operations),
        "lifetimes": lifetimes,
        "timeline": along_the_trace(timeline),
    })
}

/// A plot, with the same figures as a table.
fn chart(plot: &Plot, first_column: &str) -> Value {
    let columns: Vec<&str> = [first_column].into_iter().chain(plot.lines.iter().map(|line| &*line.name)).collect();
    let row = |(at, (_, name)): (usize, &(f64, String))| {
        let texts = plot.lines.iter().map(|line| line.values[at].as_ref().map_or("-", |(_, text)| text));
        [name.as_str()].into_iter().chain(texts).map(str::to_owned).collect::<Vec<_>>()
    };
    let rows: Vec<_> = plot.columns.iter().enumerate().map(row).collect();
    json!({ "plot": plot.layout(), "columns": columns, "rows": rows })
}

fn ranks(popularity: &Popularity) -> Value {
    let ranks = &popularity.ranks;
    let (first, last) = (ranks[0], ranks[ranks.len() - 1]);
    let mut lines = vec![Line::new("requests", 0, ranks.iter().map(|rank| rank.requests as f64), rounded)];
    if let Some(zipf) = popularity.zipf {
        let fitted = ranks.iter().map(|rank| {
            let requests = zipf.requests_at_rank_1 * (rank.rank as f64).powf(-zipf.alpha);
            (rank.rank <= zipf.fitted_keys).then(|| (requests.max(1.0), rounded(requests)))
        });
        let name = format!("Zipf, alpha {:.2}", zipf.alpha);
        lines.push(Line {
            name,
            values: fitted.collect(),
            colour: Some(1),
            dashes: 1,
            has_dots: false,
            is_faint: false,
        });
    }
    let x = Axis::logarithmic("Rank of the key, log scale", [first.rank, last.rank], Unit::Objects);
    let y = Axis::logarithmic("Requests, log scale", [1, plot::highest(&lines).ceil() as u64], Unit::Objects);
    let columns = ranks.iter().map(|rank| (rank.rank as f64, format!("Rank {}", count(rank.rank))));
    chart(&Plot::new(x, y, columns.collect(), lines), "Key")
}

fn concentration(popularity: &Popularity) -> Value {
    let ranks = &popularity.ranks;
    let line = Line::new("share of requests", 0, ranks.iter().map(|rank| rank.cumulative_share), percent);
    let x = Axis::logarithmic("Top keys, log scale", [1, ranks[ranks.len() - 1].rank], Unit::Objects);
    let columns = ranks.iter().map(|rank| (rank.rank as f64, format!("Top {}", count(rank.rank))));
    chart(&Plot::new(x, Axis::shares("Share of all requests", 1.0), columns.collect(), vec![line]), "Keys")
}

fn cumulative<T>(name: &str, style: usize, values: &Distribution<T>) -> Line {
    let shares = values.histogram.iter().map(|bucket| bucket.cumulative_share);
    Line { has_dots: true, ..Line::new(name, style, shares, percent) }
}

/// The plot of distributions of whole numbers that share their buckets.
fn whole_numbers(x_title: &str, y_title: &str, buckets: &Distribution<u64>, unit: Unit, lines: Vec<Line>) -> Plot {
    let ends: Vec<u64> = buckets.histogram.iter().map(|bucket| bucket.up_to).collect();
    let text = if unit == Unit::Bytes { bytes } else { count };
    let columns = ends.iter().map(|&end| (end as f64, format!("Up to {}", text(end))));
    let x = Axis::logarithmic(format!("{x_title}, log scale"), [ends[0], ends[ends.len() - 1]], unit);
    Plot::new(x, Axis::shares(y_title, 1.0), columns.collect(), lines)
}

fn distances(distances: &Distribution<u64>) -> Value {
    let lines = vec![cumulative("reuses", 0, distances)];
    let plot = whole_numbers("Requests to the next one", "Share of reuses within", distances, Unit::Objects, lines);
    chart(&plot, "Requests")
}

fn object_sizes(sizes: &SizeFacts) -> Value {
    let lines = vec![cumulative("keys", 0, &sizes.by_key), cumulative("requests", 1, &sizes.by_request)];
    chart(&whole_numbers("Object size", "Share up to this size", &sizes.by_key, Unit::Bytes, lines), "Size")
}

/// A distribution of lengths of time.
fn lengths(title: &str, name: &str, lengths: &Distribution<f64>, scale: Scale) -> Value {
    // A logarithmic axis has no 0. Its values also count in the next bucket's share, and empty buckets add nothing.
    let buckets = &lengths.histogram;
    let first_filled = buckets.iter().position(|bucket| bucket.up_to > 0.0 && bucket.count > 0);
    let mut line = cumulative(name, 0, lengths);
    let mut ends: Vec<f64> = buckets.iter().map(|bucket| bucket.up_to).collect();
    match first_filled {
        Some(first) => {
            ends.drain(..first);
            line.values.drain(..first);
        }
        None => ends = vec![1.0],
    }
    let label = if scale == Scale::Seconds { length_of_time } else { short };
    let x = Axis::through(format!("{title}, log scale"), &ends, label);
    let columns = ends.iter().map(|&end| (end, format!("Up to {}", words::length(scale, end))));
    let y = Axis::shares(format!("Share of {name} within"), 1.0);
    chart(&Plot::new(x, y, columns.collect(), vec![line]), "Time")
}

fn operations(mix: Operations) -> Vec<Value> {
    let part = |([_, name], number, share): ([&str; 2], u64, f64)| {
        let label = name[..1].to_uppercase() + &name[1..];
        json!({ "class": name.replace(' ', "-"), "label": label, "width": number, "text": percent(share) })
    };
    words::operation_shares(mix).into_iter().map(part).collect()
}

/// From the start of the trace to `end`, labelled in one unit throughout.
fn time_axis(scale: Scale, end: f64) -> Axis {
    match scale {
        Scale::Requests => Axis::positions("Request", end),
        Scale::FileUnits => Axis::stepped("Time, in the file's own unit", end, plot::round_steps(end).0, short),
        Scale::Seconds => {
            let units = [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes"), (1.0, "seconds")];
            let (unit, name) = units.into_iter().find(|(unit, _)| end >= 3.0 * unit).unwrap_or((1e-3, "milliseconds"));
            let step = plot::round_steps(end / unit).0 * unit;
            Axis::stepped(format!("Time from the start, in {name}"), end, step, |seconds| rounded(seconds / unit))
        }
    }
}

/// Nothing if the trace is too short for two complete windows.
fn along_the_trace(timeline: &Timeline) -> Option<Value> {
    let windows: Vec<&Window> = timeline.windows.iter().filter(|window| window.complete).collect();
    let end = windows.get(1..)?.last()?.start + timeline.window;
    let scale = timeline.scale;
    let x = time_axis(scale, end);
    let column = |window: &&Window| {
        let end = window.start + timeline.window;
        (end, format!("Up to {}", words::length(scale, end)))
    };
    let line = |name: &str, style: usize, value: fn(&Window) -> f64| {
        Line::new(name, style, windows.iter().map(|window| value(window)), rounded)
    };
    let draw = |y: Axis, lines: Vec<Line>| {
        chart(&Plot::new(x.clone(), y, windows.iter().map(column).collect(), lines), "Window")
    };
    let of_keys = |title: &str, lines: Vec<Line>| draw(Axis::counts(title, plot::highest(&lines)), lines);
    let rate = timeline.peak_rate.map(|peak| {
        let y = Axis::linear(format!("Requests {}", words::per_time(scale)), peak, short);
        draw(y, vec![line("rate", 0, |window| window.rate.unwrap_or(0.0))])
    });
    let in_window =
        vec![line("working set", 0, |window| window.keys as f64), line("new keys", 1, |window| window.new_keys as f64)];
    Some(json!({
        "window": words::length(scale, timeline.window),
        "rate": rate,
        "working_set": of_keys("Keys in the window", in_window),
        "growth": of_keys("Keys since the start", vec![line("keys so far", 0, |window| window.keys_so_far as f64)]),
    }))
}
