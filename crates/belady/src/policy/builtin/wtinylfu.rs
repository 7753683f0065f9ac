//! W-TinyLFU (Einziger, Friedman and Manes, ACM TOS, 2017), with a fixed window and no doorkeeper.
//! A key leaving a small LRU window enters the main cache only if a sketch of recent requests
//! finds it more popular than the key it would replace.

use crate::Key;
use crate::policy::parts::{Grain, Popularity, Queues};
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};

const WINDOW_SHARE: Parameter = Parameter::share("window", "the window's share", 0.01);
const PROTECTED_SHARE: Parameter = Parameter::share("protected", "the share of the main cache for keys hit there", 0.8);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[WINDOW_SHARE, PROTECTED_SHARE],
    default: true,
    ..PolicyInfo::new("wtinylfu", "An LRU window, then admission by estimated frequency", |context, values| {
        Ok(Box::new(WTinyLfu::new(context, values.get(&WINDOW_SHARE), values.get(&PROTECTED_SHARE))))
    })
};

pub(super) const WINDOW: usize = 0;
pub(super) const PROBATION: usize = 1;
pub(super) const PROTECTED: usize = 2;

/// The window, and the main cache's two LRU lists: probation for newcomers, and protected for keys hit there.
pub(super) struct Segments {
    pub(super) queues: Queues<3>,
    pub(super) window_limit: u64,
    pub(super) protected_limit: u64,
}

impl Segments {
    pub(super) fn new(context: &Context) -> Self {
        Self { queues: Queues::new(context.key_count()), window_limit: 0, protected_limit: 0 }
    }

    /// Gives the window its room, and the protected list a share of the rest.
    pub(super) fn divide(&mut self, window_limit: u64, protected_share: f64, grain: Grain) {
        self.window_limit = window_limit;
        self.protected_limit = protected_limit(window_limit, protected_share, grain);
    }

    /// Moves a list's surplus to probation.
    #[inline(always)]
    pub(super) fn spill(&mut self, queue: usize, cache: &Cache) {
        let limit = if queue == WINDOW { self.window_limit } else { self.protected_limit };
        while self.queues.weight(queue) > limit
            && let Some(oldest) = self.queues.oldest(queue)
        {
            self.queues.push(PROBATION, oldest, cache);
        }
    }

    #[inline(always)]
    pub(super) fn hit(&mut self, key: Key, cache: &Cache) {
        self.queues.push(if self.queues.place(key) == Some(WINDOW) { WINDOW } else { PROTECTED }, key, cache);
        self.spill(PROTECTED, cache);
    }

    /// The main cache's next victim.
    pub(super) fn defender(&self) -> Option<Key> {
        self.queues.oldest(PROBATION).or_else(|| self.queues.oldest(PROTECTED))
    }

    /// Evicts the key that leaves the window, unless it `beats` the defender.
    #[inline]
    pub(super) fn evict(&mut self, incoming: Key, cache: &Cache, beats: impl FnOnce(Key, Key) -> bool) -> Key {
        // The key that the newcomer pushes out of the window: itself, if it is larger than the window.
        let overflows = self.queues.weight(WINDOW) + cache.weight(incoming) > self.window_limit;
        let candidate = overflows.then(|| self.queues.oldest(WINDOW).unwrap_or(incoming));
        let loser = match (candidate, self.defender()) {
            (Some(candidate), Some(defender)) if beats(candidate, defender) => defender,
            (candidate, defender) => candidate.or(defender).unwrap_or(incoming),
        };
        self.queues.remove(loser, cache);
        loser
    }

    #[inline]
    pub(super) fn insert(&mut self, key: Key, cache: &Cache) {
        self.queues.push(WINDOW, key, cache);
        self.spill(WINDOW, cache);
    }
}

/// The room of the window and of the protected list under the default parameters, among unequal objects.
pub(in crate::policy) fn default_segment_limits(context: &Context) -> [u64; 2] {
    let grain = Grain::new(context);
    let window = grain.share(WINDOW_SHARE.default);
    [window, protected_limit(window, PROTECTED_SHARE.default, grain)]
}

fn protected_limit(window_limit: u64, share: f64, grain: Grain) -> u64 {
    grain.share_of(grain.capacity() - window_limit, share)
}

struct WTinyLfu {
    segments: Segments,
    popularity: Popularity,
    grain: Grain,
    window_share: f64,
    protected_share: f64,
}

impl WTinyLfu {
    fn new(context: &Context, window_share: f64, protected_share: f64) -> Self {
        let (segments, popularity, grain) = (Segments::new(context), Popularity::new(context), Grain::new(context));
        let mut policy = Self { segments, popularity, grain, window_share, protected_share };
        policy.set_limits();
        policy
    }

    fn set_limits(&mut self) {
        self.segments.divide(self.grain.share(self.window_share), self.protected_share, self.grain);
    }
}

impl Policy for WTinyLfu {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.popularity.sketch.add(key);
        self.segments.hit(key, cache);
    }

    #[inline(always)]
    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) {
            self.set_limits();
        }
        self.popularity.fit(key, cache);
        self.popularity.sketch.add(key);
        true
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.prefetch(self.segments.queues.coming(WINDOW));
        let sketch = &self.popularity.sketch;
        self.segments
            .evict(incoming, cache, |candidate, defender| sketch.estimate(candidate) > sketch.estimate(defender))
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.segments.insert(key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.segments.queues.remove(key, cache);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.segments.queues.prefetch(key);
        self.popularity.sketch.prefetch(key);
    }
}
