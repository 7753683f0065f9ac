use std::path::PathBuf;

use anyhow::Result;
use belady_trace::internal::split_keys;
use belady_trace::{Accesses, Input, Loaded, Ops, Reader, SizeChange};
use clap::Args;

use super::{parse_bytes, parse_count};
use crate::terminal::Console;

#[derive(Args)]
#[command(next_help_heading = "Reading the trace")]
pub struct TraceArgs {
    /// Trace files, read in order as one trace; - is standard input
    #[arg(value_name = "TRACE", required_unless_present = "keys", help_heading = None::<&str>)]
    pub paths: Vec<PathBuf>,
    /// A short trace in place of a file, such as "a b c a"
    #[arg(long, allow_hyphen_values = true, conflicts_with_all = ["paths", "format", "delimiter", "encoding"])]
    keys: Option<String>,
    /// The format, if it is not recognised; see `belady formats`
    #[arg(long)]
    format: Option<String>,
    /// The key's column, by name or number from 1; list several for a compound key
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    key_column: Vec<String>,
    /// The column of object sizes in bytes
    #[arg(long, value_name = "COLUMN")]
    size_column: Option<String>,
    /// The column of times
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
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
    ops: Option<Ops>,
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

impl TraceArgs {
    pub fn reader(&self, console: &Console) -> Reader {
        let mut reader = match &self.keys {
            Some(keys) => Reader::inline(keys),
            None => Reader::new(self.paths.iter().map(Input::path)),
        };
        type SetText = fn(Reader, &str) -> Reader;
        let texts: [(&Option<String>, SetText); 8] = [
            (&self.format, Reader::format),
            (&self.size_column, Reader::size_column),
            (&self.time_column, Reader::time_column),
            (&self.op_column, Reader::op_column),
            (&self.count_column, Reader::count_column),
            (&self.delimiter, Reader::delimiter),
            (&self.encoding, Reader::encoding),
            (&self.trace_params, Reader::trace_params),
        ];
        for (value, set) in texts {
            reader = value.as_deref().into_iter().fold(reader, set);
        }
        reader = self.key_column.iter().map(|column| column.trim()).fold(reader, Reader::key_column);
        reader = (self.header || self.no_header).then_some(self.header).into_iter().fold(reader, Reader::header);
        reader = self.block_size.into_iter().fold(reader, Reader::block_size);
        reader = self.ops.into_iter().fold(reader, Reader::ops);
        reader = self.accesses.into_iter().fold(reader, Reader::accesses);
        reader = self.size_change.into_iter().fold(reader, Reader::size_change);
        reader = self.limit.into_iter().fold(reader, Reader::limit);
        reader.skip_bad(self.skip_bad).threads(rayon::current_num_threads()).progress(&console.progress)
    }

    /// Reads the whole trace and shows its warnings. `adjust` adds what the command needs.
    pub fn load(&self, console: &Console, adjust: impl FnOnce(Reader) -> Reader) -> Result<Loaded> {
        let loaded = console.working(|| adjust(self.reader(console)).load())?;
        console.warn(&loaded.reading.warnings);
        Ok(loaded)
    }
}

#[derive(Args)]
pub struct InitialArgs {
    /// Start with these keys resident, oldest first, such as "a b"
    #[arg(long, value_name = "KEYS", allow_hyphen_values = true)]
    initial: Option<String>,
}

impl InitialArgs {
    pub fn is_empty(&self) -> bool {
        self.initial.is_none()
    }

    pub fn apply(&self, reader: Reader) -> Reader {
        reader.initial(split_keys(self.initial.as_deref().unwrap_or_default()))
    }
}
