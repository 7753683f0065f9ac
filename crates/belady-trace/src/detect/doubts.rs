//! Checks a finished reading for signs that the keys or sizes are not what the user meant.

use super::options::Options;
use crate::formats::FormatInfo;
use crate::formats::plan::ParsePlan;
use crate::keys::Names;
use crate::reader::Reading;

/// What came of reading a trace, whether it was loaded or streamed.
pub(crate) struct Outcome<'a> {
    pub options: &'a Options,
    /// The format and plan of the first input that had records.
    pub format: &'static FormatInfo,
    pub plan: &'a ParsePlan,
    /// Requests, distinct keys, and the records left out by reason.
    pub reading: &'a Reading,
    /// The lines, or binary records, that were read.
    pub records: u64,
    /// The requests that were numbered: all of them, unless the trace was sampled.
    pub kept_requests: u64,
    /// A key that was deleted and requested again appears twice, under the same name.
    pub names: &'a Names,
    /// Each key's size, if sizes were read.
    pub sizes: Option<&'a [u64]>,
    /// The keys seen with more than one size.
    pub resized_keys: u64,
    /// The requests whose size differed from the one held for their key.
    pub size_changes: u64,
}

/// The doubts about a reading, each naming the setting that settles it.
pub(crate) fn doubts(outcome: &Outcome) -> Vec<String> {
    outcome.plan.doubts.clone()
}
