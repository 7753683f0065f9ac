//! Numbers integer keys that are already in memory, as the Python package has them.

use belady::internal::memory;
use belady::{Key, Progress, Trace};

use super::numbering::Numbering;
use crate::events::SizeChange;

/// Numbers integer keys, several times faster than [`Trace::from_keys`], and returns the original
/// of each dense key. `initial` is as for [`Trace::from_keys_and_initial`].
pub fn number_integers(keys: &[u64], initial: &[u64], progress: &Progress) -> belady::Result<(Trace, Vec<u64>)> {
    belady::internal::check_len(keys.len())?;
    let (mut numbering, mut requests, mut resident) = (Numbering::new(), Vec::new(), Vec::new());
    memory::try_reserve(&mut requests, keys.len())?;
    let mut number_into = |words: &[u64], dense: &mut Vec<Key>| {
        numbering.stream(words, |keys| progress.advance(0).map(|()| dense.extend_from_slice(keys)))
    };
    let distinct = number_into(keys, &mut requests)?;
    number_into(initial, &mut resident)?;
    let trace = belady::internal::trace_from_numbered(requests, distinct).with_initial(resident)?;
    let originals = (0..trace.key_count() as Key).filter_map(|key| numbering.names.number(key)).collect();
    Ok((trace, originals))
}

/// Numbers integer keys without keeping them, and returns how many are distinct.
pub fn stream_integers(keys: &[u64], sink: impl FnMut(&[Key]) -> belady::Result<()>) -> belady::Result<usize> {
    Numbering::new().stream(keys, sink)
}

/// Gives each key of a trace the first size that is not zero among its requests' `sizes`.
pub fn with_request_sizes(trace: Trace, sizes: &[u64]) -> belady::Result<Trace> {
    if sizes.len() != trace.len() {
        let message = format!("there are {} sizes for {} requests; give one for each", sizes.len(), trace.len());
        return Err(belady::Error::InvalidArgument(message));
    }
    let mut numbering = Numbering::new();
    numbering.weigh_all(trace.requests(), sizes, SizeChange::First);
    numbering.sizes.resize(trace.key_count(), 1);
    trace.with_sizes(numbering.sizes)
}
