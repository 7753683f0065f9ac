//! Starting a policy on a cache.

use super::{PolicySpec, Source};
use crate::policy::admission::Filtered;
use crate::policy::serving::CompiledPolicy;
use crate::policy::{Context, Simulator};
use crate::progress::STRIDE;
use crate::{Error, Key, Misses, Progress, Result, Trace};

/// Serves keys, setting a bit for each miss.
type Replay = dyn FnMut(&[Key], &mut [u64]) -> Result<()>;

impl PolicySpec {
    /// A fresh cache under this policy, to serve a request at a time.
    pub fn start(&self, context: &Context) -> Result<Simulator> {
        crate::trace::check_room(0, context.capacity())?;
        let policy = self.build(context).map_err(|reason| Error::CannotRun { policy: self.label.clone(), reason })?;
        Simulator::new(self, policy, context)
    }

    /// Makes the policy, or says why it cannot run.
    fn build(&self, context: &Context) -> Result<Box<dyn CompiledPolicy>, String> {
        if self.needs_clock && context.trace().and_then(Trace::times).is_none() {
            return Err("it needs the time of each request; give the requests a second with `rate`".into());
        }
        let policy = match &self.source {
            Source::BuiltIn(info, values) => (info.build)(context, values)?,
            Source::Custom(make) => make(context),
            Source::BlackBox(_) => return Err("it shows only its hits, not its evictions".into()),
        };
        match &self.filter {
            Some(filter) => Ok(Box::new(Filtered::new(policy, filter.build(context)?, context))),
            None => Ok(policy),
        }
    }

    /// Replays the context's whole trace, advancing `progress` by one step a request.
    pub fn run(&self, context: &Context, progress: &Progress) -> Result<Misses> {
        let requests = context.trace().map_or(&[][..], Trace::requests);
        let mut replay = self.replayer(context)?;
        let mut misses = Misses::none(requests.len());
        for (keys, missed) in requests.chunks(STRIDE).zip(misses.words_mut().chunks_mut(STRIDE / 64)) {
            replay(keys, missed)?;
            progress.advance(keys.len() as u64)?;
        }
        Ok(misses)
    }

    fn replayer(&self, context: &Context) -> Result<Box<Replay>> {
        let Source::BlackBox(make) = &self.source else {
            let mut simulator = self.start(context)?;
            return Ok(Box::new(move |keys, missed| simulator.replay(keys, missed)));
        };
        let mut hits = make(context);
        for &key in context.trace().map_or(&[][..], Trace::initial) {
            hits(key);
        }
        Ok(Box::new(move |keys, missed| {
            for (index, &key) in keys.iter().enumerate() {
                missed[index / 64] |= u64::from(!hits(key)) << (index % 64);
            }
            Ok(())
        }))
    }
}
