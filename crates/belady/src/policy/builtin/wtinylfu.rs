//! W-TinyLFU (Einziger, Friedman and Manes, ACM TOS, 2017), with a fixed window and no doorkeeper.
//! A key leaving a small LRU window enters the main cache only if a sketch of recent requests
//! finds it more popular than the key it would replace.

use crate::Key;
use crate::policy::context::share_of;
use crate::policy::parts::{Queues, Sketch};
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

const WINDOW: usize = 0;
const PROBATION: usize = 1;
const PROTECTED: usize = 2;

struct WTinyLfu {
    queues: Queues<3>,
    sketch: Sketch,
    window_limit: u64,
    protected_limit: u64,
}

impl WTinyLfu {
    fn new(context: &Context, window: f64, protected: f64) -> Self {
        let window_limit = context.share(window);
        Self {
            queues: Queues::new(context.key_count()),
            sketch: Sketch::new(context.typical_residents()),
            window_limit,
            protected_limit: share_of(context.capacity() - window_limit, protected),
        }
    }

    fn spill(&mut self, queue: usize, limit: u64, cache: &Cache) {
        while self.queues.weight(queue) > limit
            && let Some(oldest) = self.queues.oldest(queue)
        {
            self.queues.push(PROBATION, oldest, cache);
        }
    }
}

impl Policy for WTinyLfu {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.sketch.add(key);
        self.queues.push(if self.queues.place(key) == Some(WINDOW) { WINDOW } else { PROTECTED }, key, cache);
        self.spill(PROTECTED, self.protected_limit, cache);
    }

    fn admit(&mut self, key: Key, _: &mut Cache) -> bool {
        self.sketch.add(key);
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        // The key that the newcomer pushes out of the window: itself, if it is larger than the window.
        let overflows = self.queues.weight(WINDOW) + cache.weight(incoming) > self.window_limit;
        let candidate = overflows.then(|| self.queues.oldest(WINDOW).unwrap_or(incoming));
        let defender = self.queues.oldest(PROBATION).or_else(|| self.queues.oldest(PROTECTED));
        let loser = match candidate.zip(defender) {
            Some((candidate, defender)) if self.sketch.estimate(candidate) > self.sketch.estimate(defender) => defender,
            _ => candidate.or(defender).unwrap_or(incoming),
        };
        self.queues.remove(loser, cache);
        loser
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.queues.push(WINDOW, key, cache);
        self.spill(WINDOW, self.window_limit, cache);
    }

    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
        self.sketch.prefetch(key);
    }
}
