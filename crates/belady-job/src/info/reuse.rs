//! How soon keys come back.

use belady::{NEVER, Trace};
use rayon::slice::ParallelSliceMut;
use serde::Serialize;

use super::distribution::round_counts;
use super::{Clock, Distribution};

/// The distances from each request to the next one for the same key.
#[derive(Debug, Clone, Serialize)]
pub struct Reuse {
    /// The difference of their positions: 1 if the key is requested twice in a row.
    pub in_requests: Distribution<u64>,
    /// The difference of their times, on the timeline's [scale](super::Scale), if there are times.
    pub in_time: Option<Distribution<f64>>,
}

impl Reuse {
    pub(super) fn of(trace: &Trace, clock: Option<&Clock>) -> Option<Self> {
        Some(Self { in_requests: in_requests(trace)?, in_time: clock.and_then(|clock| in_time(trace, clock)) })
    }
}

/// The index of each request whose key comes back, and the index at which it does.
fn reuses(trace: &Trace) -> impl Iterator<Item = (u32, u32)> {
    (0..).zip(trace.next_uses().iter().copied()).filter(|&(_, next)| next != NEVER)
}

fn in_requests(trace: &Trace) -> Option<Distribution<u64>> {
    let mut distances = Vec::with_capacity(trace.len() - trace.distinct());
    distances.extend(reuses(trace).map(|(index, next)| next - index));
    distances.par_sort_unstable();
    Distribution::of(distances.iter().map(|&distance| (u64::from(distance), 1)), &round_counts())
}

fn in_time(trace: &Trace, clock: &Clock) -> Option<Distribution<f64>> {
    let mut waits = Vec::with_capacity(trace.len() - trace.distinct());
    waits.extend(reuses(trace).map(|(index, next)| clock.between(index as usize, next as usize)));
    waits.par_sort_unstable_by(f64::total_cmp);
    Distribution::of(waits.iter().map(|&wait| (wait, 1)), &clock.round_lengths())
}
