//! Curves straight from a reader, without holding the trace.

use belady::curve::{Curves, Profile};
use belady::{Unit, Warmup};

use super::Reader;
use super::summary::Reading;
use crate::error::Result;
use crate::events::Sizes;

impl Reader {
    /// Computes curves over `by` as the trace is read; these two arguments replace the profile's own.
    ///
    /// A warm-up in percent reads the trace twice, so not from a pipe. Curves over bytes hold the
    /// trace, because a key's one size is only settled at its end.
    pub fn curves(&self, profile: Profile, by: Unit, mut warmup: Warmup) -> Result<(Curves, Reading)> {
        if by == Unit::Bytes {
            let loaded = self.clone().sizes(Sizes::Required).load()?;
            return Ok((profile.by(by).warmup(warmup).run(&loaded.trace)?, loaded.reading));
        }
        if warmup.fixed().is_none() && self.can_reread() {
            warmup = Warmup::requests(warmup.resolve(self.stream(|_, _| Ok(()))?.requests)?);
        }
        let mut profiling = profile.by(by).warmup(warmup).start()?;
        let reading = self.stream_pausing_at(warmup.fixed().unwrap_or(0), |keys, read| profiling.push(keys, read))?;
        Ok((profiling.finish(self.sampling(&reading))?, reading))
    }
}
