//! Google's Thesios traces (Phothilimthana et al., ASPLOS 2024): ranges of bytes within files.

use crate::detect::{Head, Options};
use crate::error::Result;
use crate::formats::plan::ParsePlan;
use crate::formats::tables::delimited;
use crate::formats::{Fit, FormatInfo};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "thesios",
    description: "Google's Thesios storage traces",
    binary: false,
    recognise: |head| Fit::Certain.when(head.first_line_has(&["filename", "file_offset", "request_io_size_bytes"])),
    open,
};

const BLOCK_SIZE: u64 = 4096;

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let mut options = options.clone();
    options.events.block_size.get_or_insert(BLOCK_SIZE);
    options.columns.key = vec!["filename".into(), "file_offset".into()];
    options.columns.size.get_or_insert("request_io_size_bytes".into());
    Ok(delimited::open(head, &options, |_, _| {})?.blocks_of(BLOCK_SIZE))
}
