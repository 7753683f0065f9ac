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

    /// Adds a column to the key, by name or by number from 1.
    pub fn key_column(mut self, column: &str) -> Self {
        self.options.columns.key.push(column.into());
        self
    }

    /// The column of object sizes in bytes.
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

    /// libCacheSim's reader parameters, such as `obj-id-col=5, obj-size-col=4`.
    pub fn trace_params(mut self, parameters: &str) -> Self {
        self.options.trace_params = Some(parameters.into());
        self
    }
}
