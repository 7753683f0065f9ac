//! Mooncake's LLM serving traces (Qin et al., FAST 2025), and the many that copy their layout.

use super::Dialect;
use crate::events::TimeUnit;
use crate::formats::{Fit, FormatInfo};

pub(super) const DIALECT: Dialect = Dialect {
    name: "mooncake",
    list: "hash_ids",
    mark: None,
    usual_block_tokens: 512,
    time_unit: TimeUnit::Milliseconds,
};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: DIALECT.name,
    description: "Mooncake LLM traces: each of a line's hash_ids is a request",
    binary: false,
    recognise: |head| Fit::Certain.when(DIALECT.is_in(head) && !super::bailian::DIALECT.is_in(head)),
    open: |_, _| Ok(DIALECT.plan()),
};
