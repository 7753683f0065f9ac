//! Traces of key-value stores and object caches.

mod cache2k;
mod cachelib;
mod lcs;
mod oracle_general;
mod redis;
mod rocksdb;
mod scarab;
mod twitter;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[
    redis::INFO,
    twitter::INFO,
    cachelib::INFO,
    oracle_general::INFO,
    lcs::INFO,
    rocksdb::INFO,
    cache2k::INFO,
    scarab::INFO,
];
