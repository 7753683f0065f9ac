//! Traces of key-value stores and object caches.

mod cache2k;
mod cachelib;
mod lcs;
mod memcached;
mod oracle_general;
mod redis;
mod rocksdb;
mod scarab;
mod twitter;

use crate::formats::FormatInfo;
use crate::input::Stream;

pub(super) const FORMATS: &[FormatInfo] = &[
    redis::INFO,
    memcached::INFO,
    twitter::INFO,
    cachelib::INFO,
    oracle_general::INFO,
    lcs::INFO,
    rocksdb::INFO,
    cache2k::INFO,
    scarab::INFO,
];

/// The records in the order in which they happened, for a format whose lines depend on each other.
pub(crate) fn in_order(format: &FormatInfo, records: Stream) -> Stream {
    if format.name == memcached::INFO.name { memcached::in_order(records) } else { records }
}
