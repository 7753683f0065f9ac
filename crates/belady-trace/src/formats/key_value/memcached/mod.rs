//! The output of memcached's `watch fetchers mutations deletions`.

mod line;
mod order;

use belady::Lifetime;

use self::line::LogLine;
use self::order::InOrder;
use crate::events::{Batch, Op, Parsed, Reason, SECOND};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::input::Stream;
use crate::text::escape::quote;
use crate::text::hex_byte;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "memcached",
    description: "The output of memcached's watch command",
    binary: false,
    recognise: |head| Fit::Certain.when(head.most_lines(|line| LogLine::split(line).is_some())),
    open: |_, _| {
        let mut key = Vec::new();
        let plan = ParsePlan::lines(move |line, batch| parse(line, &mut key, batch));
        let plan = plan.key("the item's key, decoded").sizes("the key's length plus size").ops("type").lifetimes("ttl");
        Ok(plan.field("time", "ts").field("outcome", "status").seconds())
    },
};

/// The server's clock ticks once a second, so on average an item dies this much before its time.
const HALF_A_TICK: i64 = SECOND / 2;

pub(super) fn in_order(lines: Stream) -> Stream {
    Box::new(InOrder::new(lines))
}

fn parse(text: &[u8], key: &mut Vec<u8>, batch: &mut Batch) -> Parsed {
    let Some(line) = LogLine::split(text) else { return parse_notice(text.trim_ascii(), batch) };
    let op = match (line.kind, line.status) {
        (b"item_get", status) => {
            batch.recorded(status == b"found");
            Op::Read
        }
        (b"item_store", b"stored") => {
            batch.lifetime(lifetime(&line).or_else(|cause| batch.unless_unused(cause, Lifetime::Endless))?);
            Op::Store
        }
        (b"item_store", _) => {
            batch.skip(Reason::Refused);
            return Ok(());
        }
        (b"own_look_up", _) => {
            batch.skip(Reason::OwnLookUp);
            return Ok(());
        }
        (b"deleted", _) => Op::Delete,
        _ => Op::Other,
    };
    batch.time_on_clock(line.time, 1);
    percent_decode(line.key, key);
    // A miss has size 0, and an append that of the added part.
    let size = match batch.size(line.size)? {
        value if value > 0 && !is_append(&line) => value.saturating_add(key.len() as u64),
        _ => 0,
    };
    batch.key(op, key, size)
}

/// The lines that are not events.
fn parse_notice(text: &[u8], batch: &mut Batch) -> Parsed {
    if text.starts_with(b"skipped=") || text.starts_with(b"[skipped:") {
        batch.skip(Reason::Gap);
    } else if text != b"OK" && !text.starts_with(b"watch") && !is_from_telnet(text) {
        return Err("expected ts=, gid= and type=, as memcached's watch command writes".into());
    }
    Ok(())
}

fn is_from_telnet(text: &[u8]) -> bool {
    [&b"Trying "[..], b"Connected to ", b"Escape character", b"Connection closed"]
        .iter()
        .any(|start| text.starts_with(start))
}

fn is_append(line: &LogLine) -> bool {
    matches!(line.command, b"append" | b"prepend")
}

fn lifetime(line: &LogLine) -> Parsed<Lifetime> {
    if is_append(line) {
        return Ok(Lifetime::Unchanged);
    }
    // The server prints a deadline that has passed as a negative number, or as that number's 32 bits.
    let seconds = str::from_utf8(line.ttl).ok().and_then(|ttl| ttl.parse::<i64>().ok()).map(|seconds| seconds as i32);
    match seconds.ok_or_else(|| format!("the ttl {} is not a number of seconds", quote(line.ttl)))? {
        0 => Ok(Lifetime::Endless),
        seconds => Ok(Lifetime::Nanoseconds(i64::from(seconds) * SECOND - HALF_A_TICK)),
    }
}

fn percent_decode(mut encoded: &[u8], key: &mut Vec<u8>) {
    key.clear();
    while let Some((&first, rest)) = encoded.split_first() {
        let coded = rest.get(..2).filter(|_| first == b'%').and_then(hex_byte);
        key.push(coded.unwrap_or(first));
        encoded = if coded.is_some() { &rest[2..] } else { rest };
    }
}
