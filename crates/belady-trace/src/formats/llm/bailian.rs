//! Alibaba's Qwen Bailian traces. They look like Mooncake's, but have smaller blocks and times in seconds.

use super::Dialect;
use crate::events::TimeUnit;
use crate::formats::{Fit, FormatInfo};

pub(super) const DIALECT: Dialect = Dialect {
    name: "bailian",
    list: "hash_ids",
    mark: Some("chat_id"),
    usual_block_tokens: 16,
    time_unit: TimeUnit::Seconds,
};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: DIALECT.name,
    description: "Qwen Bailian LLM traces: each of a line's hash_ids is a request",
    binary: false,
    recognise: |head| Fit::Certain.when(DIALECT.is_in(head)),
    open: |_, _| Ok(DIALECT.plan()),
};
