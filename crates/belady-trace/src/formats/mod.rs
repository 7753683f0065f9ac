//! Every trace format, a file each, grouped by family.
//!
//! A new format is one file with an `INFO`, listed in its family's `mod.rs`. Detection, help text and
//! the tests over all formats read these lists.

pub(crate) mod binary;
pub(crate) mod block;
pub(crate) mod info;
pub(crate) mod key_value;
pub(crate) mod llm;
pub(crate) mod memory;
pub(crate) mod plan;
pub(crate) mod tables;
pub(crate) mod web;

use std::sync::LazyLock;

pub(crate) use self::info::Fit;
pub use self::info::FormatInfo;

/// The formats that can be read.
pub fn formats() -> &'static [FormatInfo] {
    static ALL: LazyLock<Vec<FormatInfo>> = LazyLock::new(|| {
        [tables::FORMATS, web::FORMATS, key_value::FORMATS, block::FORMATS, memory::FORMATS, llm::FORMATS].concat()
    });
    &ALL
}
