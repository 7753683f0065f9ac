//! Writes a trace in forms that other tools read, and that read back here as the same trace.

use std::io::{self, Write};

use belady::curve::{LruProfiler, OptProfiler};
use belady::{Key, NEVER, Progress};

use crate::detect::SAMPLE_RECORDS;
use crate::error::{ErrorKind, ReadError};
use crate::events::choice;
use crate::formats::tables::keys::ESCAPED_KEYS_MARK;
use crate::formats::tables::roles::ESCAPED_COLUMN;
use crate::input::Input;
use crate::reader::{Loaded, Reader};
use crate::text::escape::{escaped, quote, to_cell};

choice! {
    /// What a trace is written as.
    Conversion for "to" {
        /// One key a line.
        Keys = "keys",
        /// CSV of `key`, and `size` and `time` where the trace has them.
        Csv = "csv",
        /// libCacheSim's binary format, with next uses computed afresh.
        OracleGeneral = "oracle-general",
        /// CSV of `position`, `key`, `next_use`, `opt_distance` and `lru_distance`.
        Labels = "labels",
    }
}

/// Enough lines to cover all that detection looks at.
const LINES_TO_CHECK: usize = 2 * SAMPLE_RECORDS;

impl Loaded {
    /// Writes the trace. `bypass` says whether OPT's distances in [`Conversion::Labels`] let it decline.
    pub fn write(&self, to: Conversion, bypass: bool, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
        progress.begin("writing", self.trace.len() as u64);
        let requests = self.trace.requests().iter().copied().enumerate().map(|(index, key)| {
            if index % 4096 == 4095 {
                progress.advance(4096).map_err(ReadError::from)?;
            }
            Ok((index, key))
        });
        match to {
            Conversion::Keys => self.write_keys(requests, out),
            Conversion::Csv => self.write_csv(requests, out),
            Conversion::OracleGeneral => self.write_oracle_general(requests, out),
            Conversion::Labels => self.write_labels(requests, bypass, out),
        }
    }

    fn keys(&self) -> impl Iterator<Item = Key> + use<> {
        0..self.trace.distinct() as Key
    }

    fn any_key(&self, test: impl Fn(&[u8]) -> bool) -> bool {
        self.keys().any(|key| self.names.number(key).is_none() && test(&self.names.get(key)))
    }

    /// Whether bare lines would be read back as these same keys.
    fn plain_lines_read_back(&self) -> bool {
        if self.any_key(|name| !is_safe_line(name)) {
            return false;
        }
        let (mut text, mut count) = (Vec::new(), 0);
        for &key in self.trace.requests().iter().take(LINES_TO_CHECK) {
            text.extend_from_slice(&self.names.get(key));
            text.push(b'\n');
            count += 1;
            if text.len() > 2 * crate::MAX_LINE_BYTES {
                break;
            }
        }
        Reader::new([Input::bytes("", text)])
            .load()
            .is_ok_and(|read| read.reading.format == "keys" && read.trace.requests() == &self.trace.requests()[..count])
    }

    fn write_keys(&self, requests: impl Requests, out: &mut dyn Write) -> io::Result<()> {
        let plain = self.plain_lines_read_back();
        if !plain {
            out.write_all(&[ESCAPED_KEYS_MARK, b"\n"].concat())?;
        }
        for request in requests {
            let name = self.names.get(request?.1);
            out.write_all(&if plain { (*name).into() } else { to_cell(&name) })?;
            out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn write_csv(&self, requests: impl Requests, out: &mut dyn Write) -> io::Result<()> {
        let (sizes, times) = (self.trace.sizes(), self.times.as_ref());
        let names = [sizes.map(|_| "size"), times.map(|_| "time")];
        let mut table = KeyTable::start(self, &[], &names.into_iter().flatten().collect::<Vec<_>>(), out)?;
        for request in requests {
            let (index, key) = request?;
            table.key(key)?;
            if let Some(sizes) = sizes {
                table.number(Some(sizes[key as usize]))?;
            }
            if let Some(time) = times.map(|times| times[index]) {
                table.csv.write_field(if time.is_nan() { String::new() } else { time.to_string() })?;
            }
            table.end_row()?;
        }
        table.csv.flush()
    }

    fn write_labels(&self, requests: impl Requests, bypass: bool, out: &mut dyn Write) -> io::Result<()> {
        let mut table = KeyTable::start(self, &["position"], &["next_use", "opt_distance", "lru_distance"], out)?;
        let (mut opt, mut lru) = (OptProfiler::new(bypass), LruProfiler::new());
        for request in requests {
            let (index, key) = request?;
            table.number(Some(index as u64 + 1))?;
            table.key(key)?;
            table.number(self.next_position(index))?;
            table.number(opt.push(key))?;
            table.number(lru.push(key))?;
            table.end_row()?;
        }
        table.csv.flush()
    }

    fn next_position(&self, index: usize) -> Option<u64> {
        Some(self.trace.next_uses()[index]).filter(|&next| next != NEVER).map(|next| u64::from(next) + 1)
    }

    fn write_oracle_general(&self, requests: impl Requests, out: &mut dyn Write) -> io::Result<()> {
        let size_of = |key: Key| self.trace.sizes().map_or(1, |sizes| sizes[key as usize]);
        if let Some(key) = self.keys().find(|&key| size_of(key) > u32::MAX.into()) {
            let (name, size) = (quote(&self.names.get(key)), size_of(key));
            let message =
                format!("the key {name} has {size} bytes, and oracle-general holds sizes below 2^32; use `to=csv`");
            return Err(ReadError::new(ErrorKind::TooLarge, message).into());
        }
        // Hashing text could merge keys, so unless all are numbers they are numbered from 1.
        let own_ids: Option<Vec<u64>> = self.keys().map(|key| self.names.number(key)).collect();
        let origin = self.reading.time_span.filter(|span| span.last > u32::MAX.into()).map_or(0.0, |span| span.first);
        for request in requests {
            let (index, key) = request?;
            let time = self.times.as_ref().map_or(0.0, |times| times[index] - origin) as u32;
            let id = own_ids.as_ref().map_or(u64::from(key) + 1, |ids| ids[key as usize]);
            let mut record = [0; 24];
            record[..4].copy_from_slice(&time.to_le_bytes());
            record[4..12].copy_from_slice(&id.to_le_bytes());
            record[12..16].copy_from_slice(&(size_of(key) as u32).to_le_bytes());
            record[16..].copy_from_slice(&self.next_position(index).map_or(-1, |next| next as i64).to_le_bytes());
            out.write_all(&record)?;
        }
        Ok(())
    }
}

trait Requests: Iterator<Item = io::Result<(usize, Key)>> {}
impl<I: Iterator<Item = io::Result<(usize, Key)>>> Requests for I {}

/// A key that is neither a marker, a comment nor dangerous, wherever in the file it stands.
fn is_safe_line(name: &[u8]) -> bool {
    name != b"*" && !name.starts_with(b"#") && to_cell(name) == name
}

/// CSV with a key column. Only if some key must be escaped does it gain a column that says which.
struct KeyTable<'a> {
    csv: csv::Writer<&'a mut dyn Write>,
    loaded: &'a Loaded,
    /// Whether this row's key is escaped, if there is a column for that.
    escaped: Option<bool>,
}

impl<'a> KeyTable<'a> {
    fn start(loaded: &'a Loaded, before: &[&str], after: &[&str], out: &'a mut dyn Write) -> io::Result<Self> {
        let escapes = loaded.any_key(needs_escape_in_csv);
        let mut csv = csv::WriterBuilder::new().buffer_capacity(64 << 10).from_writer(out);
        csv.write_record(before.iter().chain(&["key"]).chain(after).chain(escapes.then_some(&ESCAPED_COLUMN)))?;
        Ok(Self { csv, loaded, escaped: escapes.then_some(false) })
    }

    fn key(&mut self, key: Key) -> csv::Result<()> {
        let name = self.loaded.names.get(key);
        self.escaped = self.escaped.map(|_| needs_escape_in_csv(&name));
        self.csv.write_field(if self.escaped == Some(true) { escaped(&name).into() } else { name })
    }

    fn number(&mut self, number: Option<u64>) -> csv::Result<()> {
        let mut digits = itoa::Buffer::new();
        self.csv.write_field(number.map_or("", |number| digits.format(number)))
    }

    fn end_row(&mut self) -> csv::Result<()> {
        if let Some(escaped) = self.escaped {
            self.number(Some(escaped.into()))?;
        }
        self.csv.write_record(None::<&[u8]>)
    }
}

/// Beyond what is unsafe, a key must not pass for a comment or a header.
fn needs_escape_in_csv(name: &[u8]) -> bool {
    !is_safe_line(name) || name.eq_ignore_ascii_case(b"key")
}
