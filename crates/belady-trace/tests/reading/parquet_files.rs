//! Parquet files, written here with the Parquet library.

use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArrayType, DataType, Int32Type, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use crate::common::{compress, keys, reader, refusal, sized};

const SCHEMA: &str = "message trace {
    required int64 at (TIMESTAMP(MILLIS, true));
    required binary key (STRING);
    optional int32 size;
    required group user { required int64 number (INTEGER(64, false)); }
    optional group blocks (LIST) { repeated group list { required int64 element; } }
}";

type Levels<'a> = Option<&'a [i16]>;

fn write<T: DataType>(
    group: &mut SerializedRowGroupWriter<Vec<u8>>,
    values: &[T::T],
    defined: Levels,
    repeated: Levels,
) {
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<T>().write_batch(values, defined, repeated).unwrap();
    column.close().unwrap();
}

/// A file with the same three rows in each of its row groups.
pub fn file(groups: usize, compression: Compression) -> Vec<u8> {
    let properties = WriterProperties::builder().set_compression(compression).build();
    let schema = Arc::new(parse_message_type(SCHEMA).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties)).unwrap();
    for _ in 0..groups {
        let mut group = writer.next_row_group().unwrap();
        write::<Int64Type>(&mut group, &[1000, 1500, 3000], None, None);
        write::<ByteArrayType>(&mut group, &["a\"".into(), "b".into(), "a\"".into()], None, None);
        write::<Int32Type>(&mut group, &[20, 10], Some(&[0, 1, 1]), None);
        write::<Int64Type>(&mut group, &[-1, 2, -1], None, None);
        write::<Int64Type>(&mut group, &[7, 8, 7], Some(&[2, 2, 1, 2]), Some(&[0, 1, 0, 0]));
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn every_usual_compression_is_read_in_every_row_group() {
    let (gzip, zstd) = (Compression::GZIP(Default::default()), Compression::ZSTD(Default::default()));
    for compression in [Compression::SNAPPY, Compression::LZ4_RAW, gzip, zstd] {
        assert_eq!(sized(reader(file(2, compression))), "a\"=10 b=20 a\"=10 a\"=10 b=20 a\"=10");
    }
    assert_eq!(keys(reader(compress("gz", &file(1, Compression::SNAPPY)))), "a\" b a\"");
    assert_eq!(reader(file(400, Compression::UNCOMPRESSED)).load().unwrap().trace.len(), 1200);
}

#[test]
fn lists_nested_fields_and_times_keep_their_meaning() {
    let table = || reader(file(1, Compression::UNCOMPRESSED));
    assert_eq!(keys(table().key_column("blocks")), "7 8 7");
    assert_eq!(keys(table().key_column("user.number")), "18446744073709551615 2 18446744073709551615");
    let trace = table().require_times(true).load().unwrap().trace;
    assert_eq!(trace.times().unwrap()[2] - trace.times().unwrap()[0], 2_000_000_000);
}

#[test]
fn a_file_that_is_cut_off_or_has_no_rows_says_so() {
    let whole = file(1, Compression::SNAPPY);
    for len in (5..whole.len()).step_by(17) {
        assert!(refusal(reader(&whole[..len])).contains("cut off"), "{len}");
    }
    assert!(refusal(reader(file(0, Compression::SNAPPY))).contains("no rows"));
    assert!(refusal(reader("key\na\n").format("parquet")).contains("not a Parquet file"));
}
