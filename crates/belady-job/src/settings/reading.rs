//! How to read a trace.

use belady_trace::{Accesses, Ops, Reader, SizeChange, TimeUnit};
use clap::Args;

use super::{parse_bytes, parse_count};

/// How to read a trace. With none of these, everything is found from the content.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Reading the trace", about = None, long_about = None)]
pub struct ReadSettings {
    /// The format, if it is not recognised from the content. `belady formats` lists them
    #[arg(long)]
    format: Option<String>,
    /// Read each line with a regular expression. Name a group key, and optionally size, op, time and ttl
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pattern: Option<String>,
    /// Read a web log by its own nginx log_format or Apache LogFormat string
    #[arg(long, value_name = "FORMAT", allow_hyphen_values = true)]
    log_format: Option<String>,
    /// The column of keys, by name or by number from 1. List several to join them into one key
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',', help_heading = "Columns of a table")]
    key_column: Vec<String>,
    /// The column of sizes in bytes. List several to add them up, or multiply one as in length*512
    #[arg(long, value_name = "COLUMN", help_heading = "Columns of a table")]
    size_column: Option<String>,
    /// The column of times
    #[arg(long, value_name = "COLUMN", help_heading = "Columns of a table")]
    time_column: Option<String>,
    /// The unit of times that are bare numbers [default: from the format, or from their magnitude]
    #[arg(long, value_name = "s|ms|us|ns")]
    time_unit: Option<TimeUnit>,
    /// The column of lifetimes, in seconds unless its name gives a unit
    #[arg(long, value_name = "COLUMN", help_heading = "Columns of a table")]
    ttl_column: Option<String>,
    /// The column in which the real cache recorded a hit or a miss
    #[arg(long, value_name = "COLUMN", help_heading = "Columns of a table")]
    hit_column: Option<String>,
    /// Look up consecutive records as one batch while these columns stay the same
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',', help_heading = "Columns of a table")]
    pub(crate) batch_column: Vec<String>,
    /// The column of operations (get, set, delete, read, write)
    #[arg(long, value_name = "COLUMN", help_heading = "Columns of a table")]
    op_column: Option<String>,
    /// The column that says how many times each request is repeated
    #[arg(long, value_name = "COLUMN", help_heading = "Columns of a table")]
    count_column: Option<String>,
    /// The character between fields, or the word tab or space
    #[arg(long, value_name = "CHAR", help_heading = "Columns of a table")]
    delimiter: Option<String>,
    /// The first row is a header
    #[arg(long, conflicts_with = "no_header", help_heading = "Columns of a table")]
    header: bool,
    /// There is no header
    #[arg(long, help_heading = "Columns of a table")]
    no_header: bool,
    /// The text encoding, such as windows-1252 or utf-16le
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// libCacheSim's reader parameters, such as "obj-id-col=5, obj-size-col=4"
    #[arg(short = 't', long, value_name = "PARAMS", help_heading = "Columns of a table")]
    trace_params: Option<String>,
    /// Turn byte addresses and ranges into blocks of this size [default: 4096 for disks, 64 for memory]
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes, help_heading = "What counts as a request")]
    block_size: Option<u64>,
    /// Which operations are requests [default: all for disks and memory, reads for key-value stores and web logs]
    #[arg(long, value_name = "reads|all", help_heading = "What counts as a request")]
    pub(crate) ops: Option<Ops>,
    /// Which accesses of a memory trace are requests [default: all]
    #[arg(long, value_name = "all|data|instructions", help_heading = "What counts as a request")]
    accesses: Option<Accesses>,
    /// Which size to use when a key appears with several [default: first; max for web logs]
    #[arg(long, value_name = "first|max|new-object", help_heading = "What counts as a request")]
    size_change: Option<SizeChange>,
    /// Stop after this many requests
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = "What counts as a request")]
    limit: Option<u64>,
    /// Skip and count malformed records, instead of stopping at the first
    #[arg(long, help_heading = "What counts as a request")]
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
