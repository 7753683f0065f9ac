//! What was understood of a trace, and what kind of workload it is.

mod page;
mod words;

use belady_job::info::Described;

pub(crate) use self::page::page_fields;
use crate::numbers::{bytes, count, duration};
use crate::table::{self, Align};
use crate::{json, reading};

const LONGEST_KEY: usize = 500;

/// As JSON.
pub fn json(described: &Described) -> serde_json::Value {
    json::document(&described.reading, described)
}

/// For a terminal: how the trace was read and how it starts, and then the workload.
pub fn table(described: &Described, width: usize) -> String {
    let mut sections = vec![
        table::facts(facts(described), width),
        first_requests(described, width),
        table::facts(words::workload(described), width),
    ];
    let rows = words::quantile_rows(described);
    if !rows.is_empty() {
        let align = |(at, name)| (name, if at == 0 { Align::Left } else { Align::Right });
        let columns: Vec<_> = words::QUANTILE_COLUMNS.into_iter().enumerate().map(align).collect();
        sections.push(table::render(&columns, rows, None));
    }
    if !described.notes.is_empty() {
        sections.push(described.notes.iter().map(|note| table::paragraph(note, width)).collect());
    }
    sections.join("\n")
}

fn facts(described: &Described) -> Vec<(String, String)> {
    let reading = &described.reading;
    let mut facts = vec![("Trace".into(), reading::files(reading)), ("Format".into(), reading::format(reading))];
    facts.extend(reading.columns.iter().map(|(role, source)| (format!("  {role}"), source.clone())));
    facts.extend(reading.block_size.map(|size| ("  block size".into(), bytes(size))));
    let span = reading.time_span.map_or("none".into(), |span| match span.seconds {
        true => format!("{}, from {} to {} in seconds", duration(span.last - span.first), span.first, span.last),
        false => format!("{} to {}, in the file's own unit", span.first, span.last),
    });
    let counts = [
        ("Requests", count(described.trace.requests)),
        ("Distinct keys", count(described.trace.distinct)),
        ("Seen once", words::seen_once(described)),
        ("Sizes", described.sizes.as_ref().map_or("none".into(), words::sizes)),
        ("Time span", span),
        ("Left out", reading::left_out(reading, described.dialect).unwrap_or("nothing".into())),
    ];
    facts.extend(counts.into_iter().chain(reading::recorded(reading)).map(|(name, value)| (name.into(), value)));
    facts
}

fn first_requests(described: &Described, width: usize) -> String {
    let columns = [("Position", Align::Right), ("Key", Align::Left), ("Size", Align::Right), ("Time", Align::Right)];
    let rows = described.first_requests.iter().map(|request| {
        let (size, time) = (request.size.map(count), request.time.map(|time| time.to_string()));
        let key = request.key.chars().take(LONGEST_KEY).collect();
        vec![request.position.to_string(), key, size.unwrap_or("-".into()), time.unwrap_or("-".into())]
    });
    table::render(&columns, rows, Some(width))
}
