//! Mooncake's LLM serving traces (Qin et al., FAST 2025). Each 512-token block of a prompt is a request.

use crate::events::{Batch, Op, Parsed, TimeUnit};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::json::{for_each_field, value_text};
use crate::text::split_once;

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "mooncake",
    description: "Mooncake LLM traces: each of a line's hash_ids is a request",
    binary: false,
    recognise: |head| {
        Fit::Certain.when(head.most_lines(|line| {
            line.trim_ascii_start().starts_with(b"{") && split_once(line, b"\"hash_ids\"").is_some()
        }))
    },
    open: |_, _| {
        Ok(ParsePlan::lines(parse).key("each of hash_ids").field("time", "timestamp").time_unit(TimeUnit::Milliseconds))
    },
};

fn parse(line: &[u8], batch: &mut Batch) -> Parsed {
    let (mut ids, mut milliseconds) = (None, None);
    let keep = |name: &str, raw| *(if name == "hash_ids" { &mut ids } else { &mut milliseconds }) = Some(raw);
    for_each_field(line, |name| matches!(name, "hash_ids" | "timestamp"), keep)?;
    batch.time_text(milliseconds.unwrap_or_default().as_bytes());
    let ids = ids.ok_or("the field \"hash_ids\" is missing")?;
    let ids: Vec<&serde_json::value::RawValue> = serde_json::from_str(ids).map_err(|_| "hash_ids is not a list")?;
    ids.iter().try_for_each(|id| batch.key(Op::Read, value_text(id.get())?.as_bytes(), 0))
}
