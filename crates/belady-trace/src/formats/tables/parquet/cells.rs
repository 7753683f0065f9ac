//! One column of a Parquet row group, as JSON values.

use std::io::Write;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::RowGroupReader;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};

const ROWS_AT_A_TIME: usize = 2048;

/// A column's dotted name, without the levels that only make it a list. Lists of lists have none, and are not offered.
pub(super) fn name(column: &ColumnDescriptor) -> Option<String> {
    let mut parts = column.path().parts();
    if column.max_rep_level() == 1 {
        let is_list_level =
            |part: &String| matches!(part.as_str(), "list" | "element" | "item" | "array" | "bag" | "array_element");
        let levels = parts.iter().skip(1).rev().take(2).take_while(|part| is_list_level(part)).count();
        parts = &parts[..parts.len() - levels];
    }
    (column.max_rep_level() <= 1).then(|| parts.join("."))
}

pub(super) struct Cells {
    reader: ColumnReader,
    written: Written,
}

/// The cells of the rows that were read last.
struct Written {
    column: ColumnDescPtr,
    text: Vec<u8>,
    /// Where each cell starts, and where the last ends.
    bounds: Vec<usize>,
}

/// What a column's integers stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Signed,
    Unsigned,
    /// Times since 1970, in units of so many nanoseconds.
    Time(i128),
    /// Numbers with so many decimal places.
    Decimal(u32),
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        match (column.converted_type(), column.logical_type_ref()) {
            (ConvertedType::UINT_8 | ConvertedType::UINT_16 | ConvertedType::UINT_32 | ConvertedType::UINT_64, _) => {
                Self::Unsigned
            }
            (ConvertedType::DECIMAL, _) => Self::Decimal(column.type_scale().clamp(0, 38) as u32),
            (ConvertedType::DATE, _) => Self::Time(86_400_000_000_000),
            (ConvertedType::TIMESTAMP_MILLIS, _) => Self::Time(1_000_000),
            (ConvertedType::TIMESTAMP_MICROS, _) => Self::Time(1_000),
            (_, Some(LogicalType::Timestamp(time))) => Self::Time(match time.unit {
                TimeUnit::MILLIS => 1_000_000,
                TimeUnit::MICROS => 1_000,
                TimeUnit::NANOS => 1,
            }),
            _ => Self::Signed,
        }
    }

    fn write(self, signed: i128, unsigned: u64, out: &mut Vec<u8>) -> std::io::Result<()> {
        match self {
            Self::Unsigned => out.write_all(itoa::Buffer::new().format(unsigned).as_bytes()),
            Self::Time(unit) => match jiff::Timestamp::from_nanosecond(signed.saturating_mul(unit)) {
                Ok(time) => write!(out, "\"{time}\""),
                Err(_) => write!(out, "{signed}"),
            },
            Self::Decimal(places) if signed % 10i128.pow(places) != 0 => {
                let (sign, digits, one) =
                    (if signed < 0 { "-" } else { "" }, signed.unsigned_abs(), 10u128.pow(places));
                write!(out, "{sign}{}.{:02$}", digits / one, digits % one, places as usize)
            }
            Self::Decimal(places) => write!(out, "{}", signed / 10i128.pow(places)),
            Self::Signed => out.write_all(itoa::Buffer::new().format(signed as i64).as_bytes()),
        }
    }

    /// Text as a string, a decimal as a number, and any other bytes in hexadecimal.
    fn write_bytes(self, bytes: &[u8], out: &mut Vec<u8>) -> std::io::Result<()> {
        match (self, str::from_utf8(bytes)) {
            (Self::Decimal(_), _) if (1..=16).contains(&bytes.len()) => {
                let sign = i128::from(bytes[0] as i8 >> 7);
                self.write(bytes.iter().fold(sign, |number, &byte| number << 8 | i128::from(byte)), 0, out)
            }
            (_, Ok(text)) => Ok(serde_json::to_writer(out, text)?),
            _ => {
                out.extend_from_slice(b"\"0x");
                bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
                out.write_all(b"\"")
            }
        }
    }
}

fn write_real(number: f64, out: &mut Vec<u8>) -> std::io::Result<()> {
    if number.is_finite() { write!(out, "{number}") } else { out.write_all(b"null") }
}

impl Cells {
    pub fn new(group: &dyn RowGroupReader, leaf: usize) -> Result<Self> {
        let column = group.metadata().schema_descr().column(leaf);
        let written = Written { column, text: Vec::new(), bounds: Vec::new() };
        Ok(Self { reader: group.get_column_reader(leaf)?, written })
    }

    /// Replaces the cells with those of the next rows, and returns how many there are.
    pub fn read_more(&mut self) -> Result<usize> {
        let (meaning, cells) = (Meaning::of(&self.written.column), &mut self.written);
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => cells.fill(reader, |value, out| write!(out, "{value}")),
            ColumnReader::Int32ColumnReader(reader) => {
                cells.fill(reader, |&value, out| meaning.write(value.into(), value.cast_unsigned().into(), out))
            }
            ColumnReader::Int64ColumnReader(reader) => {
                cells.fill(reader, |&value, out| meaning.write(value.into(), value.cast_unsigned(), out))
            }
            ColumnReader::Int96ColumnReader(reader) => {
                cells.fill(reader, |value, out| Meaning::Time(1).write(value.to_nanos().into(), 0, out))
            }
            ColumnReader::FloatColumnReader(reader) => cells.fill(reader, |&value, out| write_real(value.into(), out)),
            ColumnReader::DoubleColumnReader(reader) => cells.fill(reader, |&value, out| write_real(value, out)),
            ColumnReader::ByteArrayColumnReader(reader) => {
                cells.fill(reader, |value, out| meaning.write_bytes(value.data(), out))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                cells.fill(reader, |value, out| meaning.write_bytes(value.data(), out))
            }
        }
    }

    pub fn cell(&self, row: usize) -> &[u8] {
        let Written { text, bounds, .. } = &self.written;
        &text[bounds[row]..bounds[row + 1]]
    }
}

impl Written {
    /// Parquet stores only the values that are there. For each place, its definition level says whether one is,
    /// and its repetition level is 0 where a new row starts.
    fn fill<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        write: impl Fn(&T::T, &mut Vec<u8>) -> std::io::Result<()>,
    ) -> Result<usize> {
        let (mut definitions, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (_, _, places) =
            reader.read_records(ROWS_AT_A_TIME, Some(&mut definitions), Some(&mut repetitions), &mut values)?;
        let (is_list, mut values) = (self.column.max_rep_level() > 0, values.iter());
        let starts_row = |place: usize| repetitions.get(place).is_none_or(|&level| level == 0);
        self.text.clear();
        self.bounds = vec![0];
        for place in 0..places {
            if is_list && starts_row(place) {
                self.text.push(b'[');
            }
            if definitions.get(place).is_none_or(|&level| level == self.column.max_def_level()) {
                if is_list && self.text.last() != Some(&b'[') {
                    self.text.push(b',');
                }
                write(
                    values.next().ok_or_else(|| ParquetError::General("a value is missing".into()))?,
                    &mut self.text,
                )?;
            } else if !is_list {
                self.text.extend_from_slice(b"null");
            }
            if starts_row(place + 1) {
                self.text.extend(is_list.then_some(b']'));
                self.bounds.push(self.text.len());
            }
        }
        Ok(self.bounds.len() - 1)
    }
}
