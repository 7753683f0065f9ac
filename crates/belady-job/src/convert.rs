//! The trace that `convert` writes: as it is read, or as it comes out of some caches.

use belady::internal::filter_with_misses;
use belady::model::{FrontCache, Level};
use belady_trace::{Loaded, Sizes};

use crate::settings::ReadSettings;
use crate::{Context, Result, Source};

/// Reads the trace, with its sizes and times if `keeps_columns`, and passes it through the caches in front.
pub fn load(
    source: &Source,
    reading: &ReadSettings,
    behind: &[FrontCache],
    keeps_columns: bool,
    context: &Context,
) -> Result<(Loaded, Vec<Level>)> {
    let needs_sizes = behind.iter().any(|front| front.size().unit() == Some(belady::Unit::Bytes));
    let sizes = match (needs_sizes, keeps_columns) {
        (true, _) => Sizes::Required,
        (false, true) => Sizes::IfReadable,
        (false, false) => Sizes::Ignored,
    };
    let reader = source.reader(reading, context).sizes(sizes).times(keeps_columns);
    let reader = reader.block_numbers(behind.iter().any(|front| front.ways().is_some()));
    let mut loaded = reader.require_times(behind.iter().any(|front| front.policy().needs_clock())).load()?;
    context.report(&mut loaded.reading);
    let mut levels = Vec::new();
    for front in behind {
        let (passed_on, level, missed) = filter_with_misses(front, &loaded.trace, &context.progress)?;
        let indexes = 0..loaded.trace.len();
        loaded.times = loaded.times.map(|times| missed.iter_in(indexes).map(|index| times[index]).collect());
        loaded.trace = passed_on;
        levels.push(level);
    }
    Ok((loaded, levels))
}
