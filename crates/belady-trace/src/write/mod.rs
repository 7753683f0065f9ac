//! The files that belady writes: converted traces and schedules, compressed if asked.

mod compressor;
mod convert;
mod schedule_file;

pub use self::compressor::Compressor;
pub use self::convert::Conversion;
pub use self::schedule_file::{read_certificate, read_schedule, write_schedule};
