//! A trace for a textbook cache whose misses give those of another kind of cache.

use std::sync::Arc;

use crate::{Key, Misses, NEVER, Trace};

/// The stand-in's requests are called *accesses*, to tell them from those of the real trace.
pub(crate) struct Reduction {
    /// The accesses, with sizes if the real trace has them.
    pub accesses: Trace,
    /// For each access, the index of the real request that it decides, or [`NEVER`]. `None` if that is its own index.
    /// A request that no access decides misses at every size.
    pub decides: Option<Arc<Vec<u32>>>,
    /// Keys that leave the cache by themselves, each with the index of the access that it precedes, in order.
    pub departures: Vec<(u32, Key)>,
    /// The number of real requests.
    pub requests: usize,
}

impl Reduction {
    /// The index of the real request that an access decides, or [`NEVER`].
    pub fn decided_by(&self, access: usize) -> u32 {
        self.decides.as_ref().map_or(access as u32, |requests| requests[access])
    }

    /// The real requests that miss, given the accesses that do.
    pub fn real_misses(&self, missed_accesses: Misses) -> Misses {
        let Some(decides) = &self.decides else { return missed_accesses };
        let mut misses = Misses::all(self.requests);
        for (access, &request) in decides.iter().enumerate() {
            if request != NEVER {
                misses.remove_if(request as usize, !missed_accesses.contains(access));
            }
        }
        misses
    }
}
