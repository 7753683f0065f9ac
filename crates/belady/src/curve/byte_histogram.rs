use rayon::slice::ParallelSliceMut;

use super::Curve;
use crate::Result;
use crate::available_memory::try_reserve;

/// The most distances that have a counter of their own.
const MOST_COUNTERS: usize = 1 << 19;

/// The requests and the bytes that had each distance in bytes.
pub(super) struct ByteHistogram {
    /// For the short distances, which are most, the requests and their bytes.
    near: Vec<(u64, u64)>,
    /// The distance and the size of each other request.
    far: Vec<(u64, u64)>,
}

impl ByteHistogram {
    /// With room for this many requests.
    pub(super) fn new(requests: usize) -> Result<Self> {
        if requests > MOST_COUNTERS {
            crate::memory::release_freed();
        }
        let mut far = Vec::new();
        try_reserve(&mut far, requests)?;
        Ok(Self { near: vec![(0, 0); (requests / 2).min(MOST_COUNTERS)], far })
    }

    #[inline(always)]
    pub(super) fn add(&mut self, distance: u64, size: u64) {
        match usize::try_from(distance).ok().and_then(|distance| self.near.get_mut(distance)) {
            Some((requests, bytes)) => (*requests, *bytes) = (*requests + 1, *bytes + size),
            None => self.far.push((distance, size)),
        }
    }

    /// The curve of a trace with this many requests and bytes, those that never hit included.
    pub(super) fn into_curve(self, requests: u64, bytes: u64) -> Curve {
        let Self { near, mut far } = self;
        let (mut misses, mut missed_bytes, mut misses_by_step) = (requests, bytes, vec![requests]);
        let mut step = |distance: u64, hits: u64, hit_bytes: u64| {
            (misses, missed_bytes) = (misses - hits, missed_bytes - hit_bytes);
            misses_by_step.push(misses);
            (distance, missed_bytes)
        };
        let mut first_steps = vec![(0, bytes)];
        let counted = (0..).zip(near).filter(|&(_, (hits, _))| hits > 0);
        first_steps.extend(counted.map(|(distance, (hits, hit_bytes))| step(distance, hits, hit_bytes)));

        // The other steps overwrite the requests that they are made from, which halves the memory.
        far.par_sort_unstable_by_key(|&(distance, _)| distance);
        let (mut steps, mut read) = (0, 0);
        while let Some(equal) = far[read..].chunk_by(|one, other| one.0 == other.0).next() {
            read += equal.len();
            far[steps] = step(equal[0].0, equal.len() as u64, equal.iter().map(|&(_, size)| size).sum());
            steps += 1;
        }
        far.truncate(steps);
        far.splice(..0, first_steps);
        far.shrink_to_fit();
        Curve::of_bytes(misses_by_step, far)
    }
}
