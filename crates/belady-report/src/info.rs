//! What was understood of a trace.

use belady::Key;
use belady_job::Dialect;
use belady_trace::internal::escape::display;
use belady_trace::{Loaded, Reading};
use serde::Serialize;

use crate::numbers::{bytes, count, duration, percent};
use crate::table::{self, Align};
use crate::{json, reading};

const FIRST_REQUESTS: usize = 5;

/// A trace's description.
#[derive(Debug, Serialize)]
pub struct Info<'a> {
    #[serde(skip)]
    reading: &'a Reading,
    trace: Counts,
    sizes: Option<SizeFacts>,
    first_requests: Vec<Request>,
}

#[derive(Debug, Serialize)]
struct Counts {
    requests: u64,
    distinct: u64,
    seen_once: u64,
}

/// The least, median and greatest are over distinct keys.
#[derive(Debug, Serialize)]
struct SizeFacts {
    min: u64,
    median: u64,
    max: u64,
    distinct_bytes: u64,
    requested_bytes: u64,
}

#[derive(Debug, Serialize)]
struct Request {
    position: usize,
    key: String,
    size: Option<u64>,
    time: Option<f64>,
}

impl<'a> Info<'a> {
    /// Describes a trace.
    pub fn of(loaded: &'a Loaded) -> Self {
        let trace = &loaded.trace;
        let mut uses = vec![0u8; trace.distinct()];
        trace.requests().iter().for_each(|&key| uses[key as usize] = uses[key as usize].saturating_add(1));
        let sizes = trace.sizes().map(|sizes| {
            let mut sorted = sizes[..trace.distinct()].to_vec();
            sorted.sort_unstable();
            SizeFacts {
                min: sorted[0],
                median: sorted[(sorted.len() - 1) / 2],
                max: sorted[sorted.len() - 1],
                distinct_bytes: sorted.iter().sum(),
                requested_bytes: trace.requests().iter().map(|&key| sizes[key as usize]).sum(),
            }
        });
        let request = |(index, &key): (usize, &Key)| Request {
            position: index + 1,
            key: display(&loaded.names.get(key)),
            size: trace.sizes().map(|sizes| sizes[key as usize]),
            time: loaded.times.as_ref().map(|times| times[index]).filter(|time| !time.is_nan()),
        };
        Self {
            reading: &loaded.reading,
            trace: Counts {
                requests: trace.len() as u64,
                distinct: trace.distinct() as u64,
                seen_once: uses.iter().filter(|&&uses| uses == 1).count() as u64,
            },
            sizes,
            first_requests: trace.requests().iter().enumerate().take(FIRST_REQUESTS).map(request).collect(),
        }
    }

    /// As JSON.
    pub fn json(&self) -> serde_json::Value {
        json::document(self.reading, self)
    }

    /// Each fact's name, and its value in words.
    pub fn facts(&self) -> Vec<(String, String)> {
        let Counts { requests, distinct, seen_once } = self.trace;
        let mut facts =
            vec![("Trace".into(), reading::files(self.reading)), ("Format".into(), reading::format(self.reading))];
        facts.extend(self.reading.columns.iter().map(|(role, source)| (format!("  {role}"), source.clone())));
        facts.extend(self.reading.block_size.map(|size| ("  block size".into(), bytes(size))));
        let sizes = self.sizes.as_ref().map_or("none".into(), |sizes| {
            let [min, median, max, distinct, requested] =
                [sizes.min, sizes.median, sizes.max, sizes.distinct_bytes, sizes.requested_bytes].map(bytes);
            format!("{min} to {max}, median {median}; {distinct} distinct, {requested} requested")
        });
        let span = self.reading.time_span.map_or("none".into(), |span| match span.seconds {
            true => format!("{}, from {} to {} in seconds", duration(span.last - span.first), span.first, span.last),
            false => format!("{} to {}, in the file's own unit", span.first, span.last),
        });
        let counts = [
            ("Requests", count(requests)),
            ("Distinct keys", count(distinct)),
            (
                "Seen once",
                format!("{} ({} of the keys)", count(seen_once), percent(seen_once as f64 / distinct as f64)),
            ),
            ("Sizes", sizes),
            ("Time span", span),
            ("Left out", reading::left_out(self.reading, Dialect::Command).unwrap_or("nothing".into())),
        ];
        facts.extend(counts.map(|(name, value)| (name.into(), value)));
        facts
    }

    /// For a terminal.
    pub fn table(&self, width: usize) -> String {
        let columns =
            [("Position", Align::Right), ("Key", Align::Left), ("Size", Align::Right), ("Time", Align::Right)];
        let rows = self.first_requests.iter().map(|request| {
            let (size, time) = (request.size.map(count), request.time.map(|time| time.to_string()));
            let key = request.key.chars().take(500).collect();
            vec![request.position.to_string(), key, size.unwrap_or("-".into()), time.unwrap_or("-".into())]
        });
        format!("{}\n{}", table::facts(self.facts(), width), table::render(&columns, rows, Some(width)))
    }
}
