//! Farthest in future (Belady, IBM Systems Journal, 1966) as a policy that names its victims.
//! Among equal objects it is OPT. Among unequal ones it is only a heuristic, which online policies can beat.

use std::collections::VecDeque;

use crate::Key;
use crate::policy::parts::Future;
use crate::policy::{Cache, Context, Policy, PolicyInfo};
use crate::position_set::PositionSet;

pub(super) const INFO: PolicyInfo = PolicyInfo {
    offline: true,
    ..PolicyInfo::new(
        "belady",
        "Offline: evicts the key needed farthest ahead; in bytes, only a heuristic",
        |context, _| Ok(Box::new(Farthest::new(context, false)?)),
    )
};

pub(in crate::policy) static OPT: PolicyInfo = PolicyInfo { name: "opt", ..INFO };

pub(in crate::policy) static OPT_WITH_BYPASS: PolicyInfo =
    PolicyInfo { name: "opt", declines: true, build: |context, _| Ok(Box::new(Farthest::new(context, true)?)), ..INFO };

struct Farthest {
    future: Future,
    /// The residents' next uses, and past ones, which are never the largest.
    awaited: PositionSet,
    /// Residents that are never used again, by last use.
    finished: VecDeque<Key>,
    bypass: bool,
    has_forgotten: bool,
}

impl Farthest {
    fn new(context: &Context, bypass: bool) -> Result<Self, String> {
        let future = Future::new(context)?;
        Ok(Self {
            awaited: PositionSet::new(future.len()),
            future,
            finished: VecDeque::new(),
            bypass,
            has_forgotten: false,
        })
    }

    /// A forgotten key cannot return before its next use, so its entry is simply dropped when it comes up.
    #[inline]
    fn skip_forgotten(&mut self, cache: &Cache) {
        if !self.has_forgotten {
            return;
        }
        while self.finished.front().is_some_and(|&key| !cache.contains(key)) {
            self.finished.pop_front();
        }
        while self.awaited.last().is_some_and(|next| !cache.contains(self.future.key_at(next))) {
            self.awaited.pop_last();
        }
    }
}

impl Policy for Farthest {
    #[inline]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.awaited.prefetch(self.future.coming_next_use(cache));
        match self.future.next_use(cache) {
            Some(next) => self.awaited.insert(next),
            None => self.finished.push_back(key),
        }
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.skip_forgotten(cache);
        let is_farthest = |next| self.finished.is_empty() && Some(next) > self.awaited.last();
        if self.bypass && self.future.next_use(cache).is_none_or(is_farthest) {
            return incoming;
        }
        let farthest = || self.awaited.pop_last().map(|next| self.future.key_at(next));
        self.finished.pop_front().or_else(farthest).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.hit(key, cache);
    }

    fn forget(&mut self, _: Key, _: &mut Cache) {
        self.has_forgotten = true;
    }
}
