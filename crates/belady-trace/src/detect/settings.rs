//! The [`Reader`]'s settings for formats and columns.

use crate::reader::Reader;

impl Reader {
    /// Names the format, in place of detection.
    pub fn format(mut self, name: &str) -> Self {
        self.options.format = Some(name.into());
        self
    }

    /// Names the text encoding, such as `windows-1252`. A byte-order mark still wins.
    pub fn encoding(mut self, label: &str) -> Self {
        self.options.encoding = Some(label.into());
        self
    }

    /// The character between fields, or `tab` or `space`.
    pub fn delimiter(mut self, delimiter: &str) -> Self {
        self.options.delimiter_name = Some(delimiter.into());
        self
    }

    /// Says whether a table has a header.
    pub fn header(mut self, header: bool) -> Self {
        self.options.header = Some(header);
        self
    }

    /// Adds a column to the key, by name or by number from 1. With a [block size](Self::block_size), the last is an
    /// address, and may have a unit, as in `offset*512`.
    pub fn key_column(mut self, column: &str) -> Self {
        self.options.columns.key.push(column.into());
        self
    }

    /// The column of object sizes in bytes. Several between commas are added up, and each may have a unit, as in
    /// `length*512`.
    pub fn size_column(mut self, column: &str) -> Self {
        self.options.columns.size = Some(column.into());
        self
    }

    /// The column of times.
    pub fn time_column(mut self, column: &str) -> Self {
        self.options.columns.time = Some(column.into());
        self
    }

    /// The column of operations, such as `get`, `set`, `delete`, `read` and `write`.
    pub fn op_column(mut self, column: &str) -> Self {
        self.options.columns.op = Some(column.into());
        self
    }

    /// The column that says how many requests in a row each record stands for.
    pub fn count_column(mut self, column: &str) -> Self {
        self.options.columns.count = Some(column.into());
        self
    }

    /// The column that says how long each record's key lives, in seconds unless its name gives another unit.
    pub fn ttl_column(mut self, column: &str) -> Self {
        self.options.columns.ttl = Some(column.into());
        self
    }

    /// The column in which the real cache recorded a hit or a miss.
    pub fn hit_column(mut self, column: &str) -> Self {
        self.options.columns.hit = Some(column.into());
        self
    }

    /// Adds a column to those that mark a batch: consecutive records that agree in them are looked up together.
    pub fn batch_column(mut self, column: &str) -> Self {
        self.options.columns.batch.push(column.into());
        self
    }

    /// Reads any text by a regular expression with named groups: `key`, and perhaps `size`, `op`, `time`, `ttl`,
    /// `count`, `hit` and `batch`. Lines that do not match are left out and counted.
    pub fn pattern(mut self, pattern: &str) -> Self {
        self.options.pattern = Some(pattern.into());
        self
    }

    /// Reads a web log by its own nginx `log_format` or Apache `LogFormat` string.
    pub fn log_format(mut self, format: &str) -> Self {
        self.options.log_format = Some(format.into());
        self
    }

    /// libCacheSim's reader parameters, such as `obj-id-col=5, obj-size-col=4`.
    pub fn trace_params(mut self, parameters: &str) -> Self {
        self.options.trace_params = Some(parameters.into());
        self
    }
}
