//! A schedule as a table or JSON, streamed. Its CSV, which is also read back, is `belady-trace`'s.

use std::io::{self, Write};

use belady::Key;
use belady::proof::Schedule;
use belady_job::Held;
use belady_trace::internal::escape::display;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use crate::json;

const WIDEST_PADDING: usize = 40;

/// In aligned columns.
pub fn write_table(moves: Schedule, held: &Held, out: &mut dyn Write) -> io::Result<()> {
    let name = |key: Option<Key>| key.map(|key| display(&held.names.get(key))).unwrap_or_default();
    let widths = (0..held.trace.distinct() as Key).map(|key| name(Some(key)).width());
    let load_width = widths.max().unwrap_or(0).clamp("Load".len(), WIDEST_PADDING);
    writeln!(out, "  Position  {:load_width$}  Evict", "Load")?;
    for row in moves {
        let row = row.map_err(io::Error::other)?;
        let (load, evict) = (name(row.load), name(row.evict));
        let padding = if evict.is_empty() { 0 } else { load_width.saturating_sub(load.width()) + 2 };
        writeln!(out, "{:>10}  {load}{:padding$}{evict}", row.position, "")?;
    }
    Ok(())
}

/// As JSON, after the policy's label, the size, and whether OPT may bypass.
pub fn write_json(
    moves: Schedule,
    held: &Held,
    (policy, size, bypass): (&str, u64, bool),
    out: &mut dyn Write,
) -> io::Result<()> {
    let head = json::document(&held.reading, &json!({ "policy": policy, "size": size, "bypass": bypass }));
    let name = |key: Option<Key>| key.map(|key| display(&held.names.get(key)));
    let rows = moves.map(|row| {
        let row = row.map_err(io::Error::other)?;
        Ok(json!({ "position": row.position, "load": name(row.load), "evict": name(row.evict) }))
    });
    json::write_with_rows(&head, "schedule", rows, out)
}
