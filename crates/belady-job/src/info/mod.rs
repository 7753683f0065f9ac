//! The `info` job: what was understood of a trace, and what kind of workload it is.

mod clock;
mod distribution;
mod operations;
mod popularity;
mod reuse;
mod sizes;
mod timeline;

use belady::{Key, Trace};
use belady_trace::internal::escape::display;
use belady_trace::{Names, Reading, Sizes};
use serde::Serialize;

use self::clock::Clock;
pub use self::distribution::{Bucket, Distribution};
pub use self::operations::{CommonLifetime, Lifetimes, Operations};
pub use self::popularity::{Popularity, Rank, TopKey, Zipf};
pub use self::reuse::Reuse;
pub use self::sizes::SizeFacts;
pub use self::timeline::{Scale, Timeline, Window};
use crate::settings::ReadSettings;
use crate::{Context, Dialect, Result, Source};

const FIRST_REQUESTS: usize = 5;

/// What the job found. Field names are those of the JSON output.
#[derive(Debug, Clone, Serialize)]
pub struct Described {
    /// How the trace was read, with every warning.
    #[serde(skip)]
    pub reading: Reading,
    /// How to spell the settings that the report names.
    #[serde(skip)]
    pub dialect: Dialect,
    /// The trace's own counts.
    pub trace: Counts,
    /// The objects' sizes, if the trace has any.
    pub sizes: Option<SizeFacts>,
    /// The start of the trace, so that a misreading shows.
    pub first_requests: Vec<Request>,
    /// How unevenly the requests are spread over the keys.
    pub popularity: Popularity,
    /// How soon keys come back; nothing if none does.
    pub reuse: Option<Reuse>,
    /// Reads, writes and deletes, if the trace tells them apart.
    pub operations: Option<Operations>,
    /// The lifetimes that the trace gives, if any.
    pub lifetimes: Option<Lifetimes>,
    /// The request rate and the working set along the trace.
    pub timeline: Timeline,
    /// What could not be described, and why.
    pub notes: Vec<String>,
}

/// A trace's size.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Counts {
    /// The requests.
    pub requests: u64,
    /// The different keys.
    pub distinct: u64,
    /// The keys with one request.
    pub seen_once: u64,
}

/// One request.
#[derive(Debug, Clone, Serialize)]
pub struct Request {
    /// Counted from 1.
    pub position: usize,
    /// Its key's name, safe to show.
    pub key: String,
    /// Its key's size.
    pub size: Option<u64>,
    /// Its time, as logged.
    pub time: Option<f64>,
}

/// Describes a trace. Files that have writes or lifetimes are read twice: for their requests, and for the rest.
pub fn run(source: &Source, settings: &ReadSettings, context: &Context) -> Result<Described> {
    let mut described = match source {
        Source::Held(held) => {
            let seconds = held.trace.times().map(|times| times.iter().map(|&time| time as f64 / 1e9).collect());
            describe(&held.trace, &held.names, held.reading.clone(), seconds, true, context)?
        }
        _ => {
            let mut loaded = source.reader(settings, context).sizes(Sizes::IfReadable).times(true).load()?;
            context.report(&mut loaded.reading);
            let in_seconds = loaded.reading.time_span.is_some_and(|span| span.seconds);
            describe(&loaded.trace, &loaded.names, loaded.reading, loaded.times, in_seconds, context)?
        }
    };
    operations::add(&mut described, source, settings, context)?;
    for note in &mut described.notes {
        *note = context.dialect.word(note);
    }
    Ok(described)
}

/// All that the requests alone can tell.
fn describe(
    trace: &Trace,
    names: &Names,
    reading: Reading,
    times: Option<Vec<f64>>,
    in_seconds: bool,
    context: &Context,
) -> Result<Described> {
    if trace.is_empty() {
        return Err(crate::error::invalid("the trace has no requests"));
    }
    // Sorting the distances between reuses takes the most room.
    belady::internal::memory::check_available(12 * trace.len() as u64 + 24 * trace.distinct() as u64)?;
    context.progress.begin("describing", 3);

    let request = |(index, &key): (usize, &Key)| Request {
        position: index + 1,
        key: name(names, key),
        size: trace.sizes().map(|sizes| sizes[key as usize]),
        time: times.as_ref().map(|times| times[index]).filter(|time| !time.is_nan()),
    };
    let first_requests = trace.requests().iter().enumerate().take(FIRST_REQUESTS).map(request).collect();

    let mut notes = Vec::new();
    if trace.sampling().is_some() {
        notes.push("These figures are the sample's own, and are not scaled up to the whole trace.".into());
    }
    let clock = times.and_then(|times| Clock::new(times, in_seconds, &mut notes));

    let requests_by_key = requests_by_key(trace);
    let seen_once = requests_by_key.iter().filter(|&&requests| requests == 1).count() as u64;
    let popularity = Popularity::of(&requests_by_key, names);
    let sizes = SizeFacts::of(trace, &requests_by_key);
    context.progress.advance(1)?;
    let reuse = Reuse::of(trace, clock.as_ref());
    context.progress.advance(1)?;
    let timeline = Timeline::of(trace, clock.as_ref());
    context.progress.advance(1)?;

    Ok(Described {
        reading,
        dialect: context.dialect,
        trace: Counts { requests: trace.len() as u64, distinct: trace.distinct() as u64, seen_once },
        sizes,
        first_requests,
        popularity,
        reuse,
        operations: None,
        lifetimes: None,
        timeline,
        notes,
    })
}

fn requests_by_key(trace: &Trace) -> Vec<u32> {
    let mut requests = vec![0; trace.distinct()];
    for &key in trace.requests() {
        requests[key as usize] += 1;
    }
    requests
}

/// A key's name, safe to show. A front end that keeps its own names gets the dense key.
fn name(names: &Names, key: Key) -> String {
    if (key as usize) < names.len() { display(&names.get(key)) } else { key.to_string() }
}
