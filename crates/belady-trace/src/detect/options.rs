//! What the user said about an input's format and columns.

use crate::error::{ReadError, Result};
use crate::events::EventOptions;

/// Everything that [`Reader`](crate::Reader) was told about how to read.
#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub format: Option<String>,
    pub encoding: Option<String>,
    /// The delimiter as the user wrote it.
    pub delimiter_name: Option<String>,
    pub delimiter: Option<u8>,
    pub header: Option<bool>,
    pub columns: Columns,
    /// A regular expression whose named groups are the columns.
    pub pattern: Option<String>,
    /// An nginx `log_format` or an Apache `LogFormat`.
    pub log_format: Option<String>,
    /// libCacheSim's reader parameters, which stand for some of these options.
    pub trace_params: Option<String>,
    /// Keys are numbers by C's rules, as libCacheSim's `obj-id-is-num` asks.
    pub c_numbers: bool,
    /// No column is taken for operations unasked, as in libCacheSim.
    pub every_row_counts: bool,
    pub events: EventOptions,
}

impl Options {
    /// Whether the user named a format, which is then believed.
    pub fn names_format(&self) -> bool {
        self.format.as_deref().is_some_and(|name| name != "auto")
    }
}

/// Columns as the user named or numbered them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Columns {
    pub key: Vec<String>,
    pub size: Option<String>,
    pub time: Option<String>,
    pub op: Option<String>,
    pub count: Option<String>,
    pub ttl: Option<String>,
    pub hit: Option<String>,
    pub batch: Vec<String>,
}

impl Columns {
    pub fn all(&self) -> impl Iterator<Item = &String> {
        let single = [&self.size, &self.time, &self.op, &self.count, &self.ttl, &self.hit];
        self.key.iter().chain(&self.batch).chain(single.into_iter().flatten())
    }
}

/// One character, or a name for one.
pub(crate) fn parse_delimiter(text: &str) -> Result<u8, ReadError> {
    match text.as_bytes() {
        b"\\t" | b"tab" => Ok(b'\t'),
        b"space" => Ok(b' '),
        [byte] if !b"\"\r\n".contains(byte) => Ok(*byte),
        _ => Err(ReadError::invalid(format!(
            "the delimiter is {text:?}; expected one ASCII character, or tab, or space"
        ))),
    }
}
