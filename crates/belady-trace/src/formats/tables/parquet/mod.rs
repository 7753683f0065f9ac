//! Parquet files. The columns that have a role are written out as JSON Lines, a line for each row, and read as such.

mod cells;

use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parquet::file::reader::{FileReader, SerializedFileReader};

use self::cells::Cells;
use super::json;
use super::roles::Roles;
use crate::detect::{Head, Options, SAMPLE_RECORDS};
use crate::error::{ReadError, Result};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::input::{Input, Stream};

pub(crate) const INFO: FormatInfo = FormatInfo {
    name: "parquet",
    description: "A Parquet table, with the key found by name",
    binary: true,
    recognise: |head| Fit::Certain.when(has_magic(head.bytes)),
    // A file that has the mark needs more than its start, and goes to `open` below.
    open: |_, _| Err(ReadError::malformed("is not a Parquet file: it does not begin with PAR1")),
};

/// The mark, and the start of a page header or of the footer.
pub(crate) fn has_magic(start: &[u8]) -> bool {
    start.starts_with(b"PAR1\x15")
}

/// The plan for a Parquet file, and the text that it applies to.
pub(crate) fn open(input: &Input, stream: Stream, options: &Options) -> Result<(ParsePlan, Stream)> {
    let file = open_file(input, stream)?;
    let schema = file.metadata().file_metadata().schema_descr();
    let readable = (0..schema.num_columns()).filter_map(|leaf| Some((leaf, cells::name(&schema.column(leaf))?)));
    let readable: Vec<(usize, String)> = readable.collect();

    let mut first_rows = Rows::new(&file, readable.clone());
    while first_rows.rows_written < SAMPLE_RECORDS && first_rows.write_more()? {}
    if first_rows.rows_written == 0 || readable.is_empty() {
        return Err(ReadError::malformed("has no rows; a trace needs at least one request"));
    }
    let head = Head::new(&first_rows.text, true, input.name());
    let (sample, _) = json::sample(&head);
    let candidates = sample.candidates(&head);
    let roles = Roles::assign(&candidates, options)?;

    let used = roles.columns_read(options);
    let is_used = |(_, name): &(usize, String)| used.iter().any(|&column| sample.names[column] == name.as_bytes());
    let mut rows = Rows::new(&file, readable.into_iter().filter(is_used).collect());
    rows.write_more()?;
    let first_line = rows.text.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let plan = json::plan(&sample.names, &roles, options, first_line);
    Ok((roles.describe(&candidates, plan), Box::new(rows)))
}

/// The index is at the end of the file, so one that cannot be read in place is held in memory.
fn open_file(input: &Input, mut stream: Stream) -> Result<Arc<dyn FileReader>> {
    if let Some(path) = input.plain_path().filter(|path| path.is_file()) {
        let (mut file, mut start) = (File::open(path)?, [0; 5]);
        if file.read_exact(&mut start).is_ok() && has_magic(&start) {
            return Ok(Arc::new(guarded(|| SerializedFileReader::new(file))?));
        }
    }
    let mut content = Vec::new();
    stream.read_to_end(&mut content)?;
    Ok(Arc::new(guarded(|| SerializedFileReader::new(bytes::Bytes::from(content)))?))
}

/// Runs a call into the Parquet library, which panics on some kinds of damage.
fn guarded<T>(call: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    let cause = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => crate::text::escape::display(error.to_string().as_bytes()),
        Err(_) => "its data contradict its index".into(),
    };
    Err(ReadError::malformed(format!("is a Parquet file that is cut off, damaged or compressed with Brotli ({cause})")))
}

/// Some columns of a file, as JSON Lines.
struct Rows {
    file: Arc<dyn FileReader>,
    /// Each column's number among the leaves, and its name in JSON with the colon.
    leaves: Vec<(usize, String)>,
    next_group: usize,
    columns: Vec<Cells>,
    text: Vec<u8>,
    delivered: usize,
    rows_written: usize,
}

impl Rows {
    fn new(file: &Arc<dyn FileReader>, leaves: Vec<(usize, String)>) -> Self {
        let leaves = leaves.into_iter().map(|(leaf, name)| (leaf, format!("{}:", serde_json::Value::from(name))));
        let (columns, text) = (Vec::new(), Vec::new());
        Self {
            file: file.clone(),
            leaves: leaves.collect(),
            next_group: 0,
            columns,
            text,
            delivered: 0,
            rows_written: 0,
        }
    }

    /// Appends the next rows to `text`. Returns false if there are none.
    fn write_more(&mut self) -> Result<bool> {
        loop {
            let counts: Vec<usize> = guarded(|| self.columns.iter_mut().map(Cells::read_more).collect())?;
            let rows = counts.first().copied().unwrap_or(0);
            if counts.iter().any(|&count| count != rows) {
                return Err(ReadError::malformed("is a damaged Parquet file: its columns differ in length"));
            }
            if rows > 0 {
                (0..rows).for_each(|row| self.write_row(row));
                return Ok(true);
            }
            if self.next_group == self.file.num_row_groups() {
                return Ok(false);
            }
            self.columns = guarded(|| {
                let group = self.file.get_row_group(self.next_group)?;
                self.leaves.iter().map(|(leaf, _)| Cells::new(&*group, *leaf)).collect()
            })?;
            self.next_group += 1;
        }
    }

    fn write_row(&mut self, row: usize) {
        for (index, (column, (_, name))) in self.columns.iter().zip(&self.leaves).enumerate() {
            self.text.push(if index == 0 { b'{' } else { b',' });
            self.text.extend_from_slice(name.as_bytes());
            self.text.extend_from_slice(column.cell(row));
        }
        self.text.extend_from_slice(b"}\n");
        self.rows_written += 1;
    }
}

impl Read for Rows {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.delivered == self.text.len() {
            self.text.clear();
            self.delivered = 0;
            self.write_more()?;
        }
        let len = (&self.text[self.delivered..]).read(buffer)?;
        self.delivered += len;
        Ok(len)
    }
}
