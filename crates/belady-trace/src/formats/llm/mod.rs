//! Traces of the prompts that a language model served.

mod mooncake;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[mooncake::INFO];
