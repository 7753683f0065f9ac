//! How to read a trace.

use belady_trace::{Accesses, Ops, Reader, SizeChange, TimeUnit};
use clap::Args;

use super::{parse_bytes, parse_count};

/// How to read a trace. With none of these, everything is found from the content.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Reading the trace", about = None, long_about = None)]
pub struct ReadSettings {
    /// The format, if it is not recognised; see `belady formats`
    #[arg(long)]
    format: Option<String>,
    /// Read any text by a regular expression's named groups: key, and optionally size, op, time and ttl
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pattern: Option<String>,
    /// Read a web log by its own nginx log_format or Apache LogFormat string
    #[arg(long, value_name = "FORMAT", allow_hyphen_values = true)]
    log_format: Option<String>,
    /// The key's column, by name or number from 1; list several for a compound key
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    key_column: Vec<String>,
    /// The column of sizes in bytes; several between commas are added up, and length*512 gives a unit
    #[arg(long, value_name = "COLUMN")]
    size_column: Option<String>,
    /// The column of times
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The unit of times that are bare numbers [default: from the format, or from their magnitude]
    #[arg(long, value_name = "s|ms|us|ns")]
    time_unit: Option<TimeUnit>,
    /// The column of lifetimes, in seconds unless its name gives a unit
    #[arg(long, value_name = "COLUMN")]
    ttl_column: Option<String>,
    /// The column in which the real cache recorded a hit or a miss
    #[arg(long, value_name = "COLUMN")]
    hit_column: Option<String>,
    /// Consecutive records that agree in these columns are looked up together
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    pub(crate) batch_column: Vec<String>,
    /// The column of operations (get, set, delete, read, write)
    #[arg(long, value_name = "COLUMN")]
    op_column: Option<String>,
    /// The column that says how many requests in a row a record stands for
    #[arg(long, value_name = "COLUMN")]
    count_column: Option<String>,
    /// The character between fields, or tab, or space
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,
    /// The first row is a header
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// There is no header
    #[arg(long)]
    no_header: bool,
    /// The text encoding, such as windows-1252 or utf-16le
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// libCacheSim's reader parameters, such as "obj-id-col=5, obj-size-col=4"
    #[arg(short = 't', long, value_name = "PARAMS")]
    trace_params: Option<String>,
    /// Turn byte addresses and ranges into blocks [default: 4096 for disks, 64 for memory]
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    block_size: Option<u64>,
    /// Which operations count [default: all for disks and memory, reads for stores and web logs]
    #[arg(long, value_name = "reads|all")]
    pub(crate) ops: Option<Ops>,
    /// Which accesses of a memory trace count [default: all]
    #[arg(long, value_name = "all|data|instructions")]
    accesses: Option<Accesses>,
    /// The one size of a key whose requests differ [default: first; max for web logs]
    #[arg(long, value_name = "first|max|new-object")]
    size_change: Option<SizeChange>,
    /// Stop after this many requests
    #[arg(long, value_name = "N", value_parser = parse_count)]
    limit: Option<u64>,
    /// Leave malformed records out and count them, in place of stopping
    #[arg(long)]
    skip_bad: bool,
}

impl ReadSettings {
    /// Passes each setting that was given on to the reader.
    pub(crate) fn apply(&self, mut reader: Reader) -> Reader {
        for column in &self.key_column {
            reader = reader.key_column(column.trim());
        }
        for column in &self.batch_column {
            reader = reader.batch_column(column.trim());
        }
        if self.header || self.no_header {
            reader = reader.header(self.header);
        }
        reader = set(reader, Reader::format, self.format.as_deref());
        reader = set(reader, Reader::size_column, self.size_column.as_deref());
        reader = set(reader, Reader::time_column, self.time_column.as_deref());
        reader = set(reader, Reader::op_column, self.op_column.as_deref());
        reader = set(reader, Reader::count_column, self.count_column.as_deref());
        reader = set(reader, Reader::delimiter, self.delimiter.as_deref());
        reader = set(reader, Reader::encoding, self.encoding.as_deref());
        reader = set(reader, Reader::trace_params, self.trace_params.as_deref());
        reader = set(reader, Reader::block_size, self.block_size);
        reader = set(reader, Reader::ops, self.ops);
        reader = set(reader, Reader::accesses, self.accesses);
        reader = set(reader, Reader::size_change, self.size_change);
        reader = set(reader, Reader::limit, self.limit);
        reader = set(reader, Reader::pattern, self.pattern.as_deref());
        reader = set(reader, Reader::log_format, self.log_format.as_deref());
        reader = set(reader, Reader::ttl_column, self.ttl_column.as_deref());
        reader = set(reader, Reader::hit_column, self.hit_column.as_deref());
        reader = set(reader, Reader::time_unit, self.time_unit);
        reader.skip_bad(self.skip_bad)
    }
}

fn set<T>(reader: Reader, setter: impl FnOnce(Reader, T) -> Reader, value: Option<T>) -> Reader {
    match value {
        Some(value) => setter(reader, value),
        None => reader,
    }
}
