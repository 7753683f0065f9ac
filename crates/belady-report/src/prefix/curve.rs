//! OPT and LRU at every size of a prefix cache.

use std::io::{self, Write};

use belady::prefix::{Analysis, Room, SizeUnit};
use belady_job::prefix::{Analysed, Curves};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::words;
use crate::numbers::{count, percent};
use crate::table;

/// The most rows in the terminal.
const TABLE_ROWS: usize = 16;

/// A column of the CSV and the JSON.
#[derive(Clone, Copy)]
struct Column {
    name: &'static str,
    value: fn(&Analysis, Room) -> u64,
}

fn columns(curves: &Curves) -> Vec<Column> {
    let column = |name, value| Column { name, value };
    let has_bytes = curves.job.analysis.bytes_per_token.is_some();
    let all = [
        (true, column("size", |_, room| room.size)),
        (curves.opt, column("opt_misses", |all, room| all.opt_misses(room.blocks))),
        (curves.lru, column("lru_misses", |all, room| all.lru_misses(room.blocks))),
        (curves.opt, column("opt_hit_tokens", |all, room| all.trace.hit_tokens(all.opt_misses(room.blocks)))),
        (curves.lru, column("lru_hit_tokens", |all, room| all.trace.hit_tokens(all.lru_misses(room.blocks)))),
        (true, column("prompt_tokens", |all, _| all.trace.prompt_tokens)),
        (true, column("size_blocks", |_, room| room.blocks)),
        (true, column("size_tokens", |_, room| room.tokens)),
        (has_bytes, column("size_bytes", |_, room| room.bytes.unwrap_or(0))),
    ];
    all.into_iter().filter_map(|(is_wanted, column)| is_wanted.then_some(column)).collect()
}

/// The sizes that were asked for; none if all were.
fn picked(curves: &Curves) -> Vec<Room> {
    words::rows_by_size(&curves.job.analysis).map(|rows| rows[0].room).filter(|_| curves.picks_sizes).collect()
}

/// What the column `size` counts: the unit of the sizes asked for, if they have only one.
fn unit(curves: &Curves) -> SizeUnit {
    let rooms = picked(curves);
    let first = rooms.first().map(|room| room.unit);
    first.filter(|&unit| rooms.iter().all(|room| room.unit == unit)).unwrap_or(SizeUnit::Blocks)
}

fn rooms(curves: &Curves) -> impl Iterator<Item = Room> {
    let (analysis, unit) = (&curves.job.analysis, unit(curves));
    let picked =
        picked(curves).into_iter().map(move |room| if room.unit == unit { room } else { analysis.room(room.blocks) });
    let last = if curves.picks_sizes { 0 } else { analysis.full_size() };
    picked.chain((1..=last).map(|blocks| analysis.room(blocks)))
}

/// The rows as named columns.
pub fn curve_columns(curves: &Curves) -> Vec<(&'static str, Vec<u64>)> {
    let values = |column: Column| rooms(curves).map(|room| (column.value)(&curves.job.analysis, room)).collect();
    columns(curves).into_iter().map(|column| (column.name, values(column))).collect()
}

/// The CSV of `curve`.
pub fn write_curve_csv(curves: &Curves, out: &mut dyn Write) -> io::Result<()> {
    let columns = columns(curves);
    writeln!(out, "{}", columns.iter().map(|column| column.name).collect::<Vec<_>>().join(","))?;
    let (mut line, mut digits) = (Vec::new(), itoa::Buffer::new());
    for room in rooms(curves) {
        line.clear();
        for column in &columns {
            line.extend_from_slice(digits.format((column.value)(&curves.job.analysis, room)).as_bytes());
            line.push(b',');
        }
        line.pop();
        line.push(b'\n');
        out.write_all(&line)?;
    }
    Ok(())
}

/// The JSON of `curve`, without its rows.
pub fn curve_head(curves: &Curves) -> Value {
    let mut head = super::document(&curves.job);
    if let Some(fields) = head.as_object_mut() {
        fields.retain(|name, _| name != "results" && name != "summary");
    }
    crate::json::merge(&mut head, json!({ "unit": unit(curves), "target": curves.job.analysis.targets.get(2) }));
    head
}

/// The JSON of `curve`.
pub fn write_curve_json(curves: &Curves, out: &mut dyn Write) -> io::Result<()> {
    struct Point<'a>(&'a [Column], &'a Analysis, Room);

    impl Serialize for Point<'_> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let Self(columns, analysis, room) = *self;
            let mut fields = serializer.serialize_map(Some(columns.len()))?;
            for column in columns {
                fields.serialize_entry(column.name, &(column.value)(analysis, room))?;
            }
            fields.end()
        }
    }

    let columns = columns(curves);
    let points = rooms(curves).map(|room| Ok(Point(&columns, &curves.job.analysis, room)));
    crate::json::write_with_rows(&curve_head(curves), "curve", points, out)
}

/// The answer to a target hit rate, for which CSV has no place.
pub fn target_sentence(job: &Analysed) -> Option<String> {
    job.analysis.targets.get(2).and_then(|_| words::sizing(job).into_iter().next())
}

/// The report of `curve` for the terminal.
pub fn curve_table(curves: &Curves, width: usize) -> String {
    let analysis = &curves.job.analysis;
    let mut sizes: Vec<(String, u64)> =
        picked(curves).iter().map(|&room| (words::as_asked(room), room.blocks)).collect();
    let mut notes = Vec::new();
    if !curves.picks_sizes {
        sizes = super::chart::round_sizes(analysis, TABLE_ROWS);
        notes.push("CSV and JSON have a row for every size.".into());
    }
    let mut names = vec!["Size"];
    let mut misses: Vec<fn(&Analysis, u64) -> u64> = Vec::new();
    if curves.opt {
        names.extend(["OPT hit rate", "OPT hit tokens"]);
        misses.push(Analysis::opt_misses);
    }
    if curves.lru {
        names.extend(["LRU hit rate", "LRU hit tokens"]);
        misses.push(Analysis::lru_misses);
    }
    let row = |(size, blocks): (String, u64)| {
        let cells = |misses| [percent(analysis.trace.hit_rate(misses)), count(analysis.trace.hit_tokens(misses))];
        std::iter::once(size).chain(misses.iter().flat_map(|misses| cells(misses(analysis, blocks)))).collect()
    };
    let figures = table::render(&super::aligned(&names, 0), sizes.into_iter().map(row), None);
    let conclusion = if curves.picks_sizes { words::conclusion } else { words::sizing };
    super::text(&curves.job, &figures, notes, conclusion(&curves.job), width)
}
