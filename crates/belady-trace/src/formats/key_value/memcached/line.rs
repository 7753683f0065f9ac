//! One line of memcached's log stream: `ts=1797790261.820026 gid=2001 type=item_get key=user%3A67 ...`.

use crate::events::SECOND;
use crate::text::{decimal, split_once, words};

/// The fields that matter here. One that the line lacks is empty.
#[derive(Default)]
pub(super) struct LogLine<'a> {
    /// In nanoseconds.
    pub time: i64,
    /// Counts the server's events, across its threads.
    pub sequence: u64,
    pub kind: &'a [u8],
    /// Percent-encoded.
    pub key: &'a [u8],
    pub status: &'a [u8],
    pub command: &'a [u8],
    pub ttl: &'a [u8],
    pub connection: &'a [u8],
    pub size: &'a [u8],
}

impl<'a> LogLine<'a> {
    pub fn split(text: &'a [u8]) -> Option<Self> {
        let mut words = words(text);
        let (seconds, microseconds) = split_once(words.next()?.strip_prefix(b"ts=")?, b".")?;
        // Microseconds are not padded, so `.5` is 5 of them.
        let microseconds = decimal(microseconds).filter(|&count| count < 1_000_000)? as i64;
        let time = i64::try_from(decimal(seconds)?).ok()?.checked_mul(SECOND)?.checked_add(microseconds * 1000)?;
        let sequence = decimal(words.next()?.strip_prefix(b"gid=")?)?;
        let mut line = Self { time, sequence, ..Self::default() };
        for (name, value) in words.filter_map(|word| split_once(word, b"=")) {
            match name {
                b"type" => line.kind = value,
                b"key" => line.key = value,
                b"status" => line.status = value,
                b"cmd" => line.command = value,
                b"ttl" => line.ttl = value,
                b"cfd" => line.connection = value,
                b"size" => line.size = value,
                _ => {}
            }
        }
        Some(line)
    }
}
