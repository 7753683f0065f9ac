//! The account of how a trace was read.

use std::collections::BTreeMap;

use serde::Serialize;

/// How a trace was read. Field names are those of the JSON output.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reading {
    /// The format's name.
    pub format: String,
    /// The inputs, in order.
    pub files: Vec<String>,
    /// The layers of compression that were undone.
    pub compression: Vec<String>,
    /// The text encoding, if it was not UTF-8 or ASCII-compatible bytes.
    pub encoding: Option<String>,
    /// Where the key, size, operation and so on were found in the first input.
    pub columns: BTreeMap<String, String>,
    /// The size of the blocks that addresses were turned into.
    pub block_size: Option<u64>,
    /// The requests read, before any sampling.
    pub requests: u64,
    /// The different keys among those that were kept.
    pub distinct: u64,
    /// The records left out.
    pub skipped: u64,
    /// The same, by reason.
    pub skipped_by_reason: BTreeMap<String, u64>,
    /// The times that the requests span, if they were asked for and the trace has them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_span: Option<TimeSpan>,
    /// The first few different keys, safe to print, so that a misreading shows at a glance.
    pub first_keys: Vec<String>,
    /// What the real cache did, if the log says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recorded: Option<Recorded>,
    /// What the trace has that was left out because [operations](crate::Reader::operations) were not asked for.
    #[serde(skip)]
    pub unused: Unused,
    /// What may not be as the user meant, each with the setting that changes it.
    pub warnings: Vec<String>,
    /// Those of the warnings that put the keys or sizes themselves in doubt, and so any advice.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
}

/// The earliest and latest time of any request.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimeSpan {
    /// The earliest.
    pub first: f64,
    /// The latest.
    pub last: f64,
    /// Whether the format says that these are seconds; otherwise they are as the file has them.
    pub seconds: bool,
}

/// The hits and misses that a log records for its requests, before any sampling. Some requests may have neither.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Recorded {
    /// The requests that the real cache served.
    pub hits: u64,
    /// The requests that it did not.
    pub misses: u64,
}

/// Counts of the records that a model of writes and lifetimes would use.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unused {
    /// Writes that were left out, apart from a web log's.
    pub stores: u64,
    /// Reads and writes that name a lifetime.
    pub lifetimes: u64,
    /// Deletes and flushes. Each made new objects, and freed no room.
    pub deletes: u64,
}
