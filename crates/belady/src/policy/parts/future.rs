use crate::policy::{Cache, Context};
use crate::{Key, NEVER, Trace};

/// What offline policies know of the requests to come.
pub(crate) struct Future {
    trace: Trace,
    initial_next_uses: Vec<u32>,
}

impl Future {
    pub(crate) fn new(context: &Context) -> Result<Self, String> {
        let trace = context.trace().ok_or("it needs to know the whole trace in advance")?.clone();
        Ok(Self { initial_next_uses: trace.initial_next_uses(), trace })
    }

    pub(crate) fn len(&self) -> usize {
        self.trace.len()
    }

    /// The index of the request being served; 0 while initial keys are loaded.
    #[inline]
    pub(crate) fn now(&self, cache: &Cache) -> usize {
        (cache.time() as usize).saturating_sub(self.initial_next_uses.len())
    }

    /// The index at which the key being served is next used.
    #[inline]
    pub(crate) fn next_use(&self, cache: &Cache) -> Option<usize> {
        let next =
            self.initial_next_uses.get(cache.time() as usize).or_else(|| self.trace.next_uses().get(self.now(cache)));
        next.filter(|&&next| next != NEVER).map(|&next| next as usize)
    }

    /// The next use of a request that comes soon, to prefetch. It may be [`NEVER`].
    #[inline]
    pub(crate) fn coming_next_use(&self, cache: &Cache) -> usize {
        const LOOKAHEAD: usize = 16;
        self.trace.next_uses().get(cache.time() as usize + LOOKAHEAD).map_or(0, |&next| next as usize)
    }

    #[inline]
    pub(crate) fn key_at(&self, index: usize) -> Key {
        self.trace.requests()[index]
    }
}
