//! Traces of the prompts that a language model served.
//!
//! As formats, they make each id of a prompt a request of its own. [`crate::prompts`] reads them as prompts.

mod bailian;
mod dialect;
mod lmcache;
mod mooncake;

pub(crate) use self::dialect::Dialect;
use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[mooncake::INFO, bailian::INFO, lmcache::INFO];

/// One that adds fields to another comes before it.
pub(crate) const DIALECTS: &[Dialect] = &[bailian::DIALECT, mooncake::DIALECT, lmcache::DIALECT];
