//! LMCache's log of look-ups, whose ids are strings.

use super::Dialect;
use crate::events::TimeUnit;
use crate::formats::{Fit, FormatInfo};

pub(super) const DIALECT: Dialect = Dialect {
    name: "lmcache",
    list: "chunk_hashes",
    mark: Some("chunk_size"),
    usual_block_tokens: 256,
    time_unit: TimeUnit::Seconds,
};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: DIALECT.name,
    description: "LMCache look-up logs: each of a line's chunk_hashes is a request",
    binary: false,
    recognise: |head| Fit::Certain.when(DIALECT.is_in(head)),
    open: |_, _| Ok(DIALECT.plan()),
};
