//! Shared by the reader's tests.

use std::io::Write;
use std::path::Path;

use belady_trace::internal::Compressor;
use belady_trace::internal::escape::display;
use belady_trace::{Input, Loaded, Reader, Sizes};
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1966), failure_persistence: None, ..Config::default() }
}

pub fn reader(content: impl AsRef<[u8]>) -> Reader {
    Reader::new([Input::bytes("trace", content.as_ref())])
}

/// The requests by name, with `=size` if the trace has sizes.
pub fn spell(loaded: &Loaded) -> String {
    let size = |key: u32| loaded.trace.sizes().map(|sizes| format!("={}", sizes[key as usize])).unwrap_or_default();
    let requests = loaded.trace.requests().iter().map(|&key| display(&loaded.names.get(key)) + &size(key));
    requests.collect::<Vec<_>>().join(" ")
}

pub fn keys(reader: Reader) -> String {
    spell(&reader.load().unwrap_or_else(|error| panic!("{error}")))
}

pub fn sized(reader: Reader) -> String {
    keys(reader.sizes(Sizes::Required))
}

pub fn refusal(reader: Reader) -> String {
    reader.load().map(|loaded| spell(&loaded)).unwrap_err().to_string()
}

pub fn compress(extension: &str, content: &[u8]) -> Vec<u8> {
    let mut compressor = Compressor::for_path(&Path::new("x").with_extension(extension), Vec::new()).unwrap();
    compressor.write_all(content).unwrap();
    compressor.finish().unwrap()
}

/// A binary record: `width` zeros, with little-endian `(offset, bytes, value)` fields set.
pub fn record(width: usize, fields: &[(usize, usize, i64)]) -> Vec<u8> {
    let mut record = vec![0; width];
    for &(offset, len, value) in fields {
        record[offset..offset + len].copy_from_slice(&value.to_le_bytes()[..len]);
    }
    record
}

/// A small trace in a format, what it means, and what is left out of it.
pub struct Sample {
    pub format: &'static str,
    pub content: Vec<u8>,
    pub requests: &'static str,
    pub left_out: &'static str,
}

pub fn binary(format: &'static str, content: Vec<u8>, requests: &'static str, left_out: &'static str) -> Sample {
    Sample { format, content, requests, left_out }
}

pub fn text(format: &'static str, content: &str, requests: &'static str, left_out: &'static str) -> Sample {
    binary(format, content.into(), requests, left_out)
}
