//! An online policy that learns, from the past alone, when keys come back.
//!
//! Two experts each run a shadow: a cache of the same size that holds only keys. One is the
//! [`Learner`]. The other is LIRS, which is right about loops before there is anything to learn from.
//! The real cache evicts only keys that the expert with more recent hits has already let go.

mod ages;
mod examples;
mod features;
mod learner;
mod model;

use self::learner::Learner;
use crate::Key;
use crate::policy::builtin::lirs;
use crate::policy::parameter::Values;
use crate::policy::parts::Lists;
use crate::policy::serving::CompiledPolicy;
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};

const HISTORY: Parameter = Parameter::count("history", "the keys remembered, as a multiple of the residents", 16, 1000);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[HISTORY],
    random: true,
    ..PolicyInfo::new("learned", "Learns from the past when keys come back", |context, values| {
        let lirs = (lirs::INFO.build)(context, &Values::defaults(lirs::INFO.parameters))?;
        Ok(Box::new(Learned {
            learner: Expert::new(Box::new(Learner::new(context)), context),
            lirs: Expert::new(lirs, context),
            lead: 0.0,
            history: values.get(&HISTORY) as u64,
        }))
    })
};

/// The spans over which a hit fades from the contest. Changing experts costs up to a cache's worth
/// of misses, so a short run of luck should not cause it.
const CONTEST_MEMORY: f64 = 20.0;

struct Expert<P: ?Sized> {
    policy: Box<P>,
    shadow: Cache,
    /// The real residents that the shadow does not hold, starting with the one that it let go last.
    unwanted: Lists<1>,
}

impl<P: CompiledPolicy + ?Sized> Expert<P> {
    fn new(policy: Box<P>, context: &Context) -> Self {
        let mut shadow = Cache::new(context, false);
        shadow.lists_victims = true;
        Self { policy, shadow, unwanted: Lists::new(context.key_count()) }
    }

    /// Returns whether the key hit in the shadow. Either way it is there afterwards.
    #[inline(always)]
    fn serve(&mut self, key: Key, real: &Cache) -> bool {
        let hit = self.policy.serve(key, &mut self.shadow);
        if !hit && real.contains(key) {
            self.unwanted.remove(key);
        }
        for victim in self.shadow.evicted.drain(..).filter(|&victim| real.contains(victim)) {
            self.unwanted.push_oldest(0, victim);
        }
        hit
    }

    /// Notes that a key has left the real cache.
    #[inline(always)]
    fn note_departure(&mut self, key: Key) {
        if !self.shadow.contains(key) {
            self.unwanted.remove(key);
        }
    }

    /// Drops a real resident. Both experts can also forget a key of which they hold only the past.
    fn forget(&mut self, key: Key) {
        self.note_departure(key);
        if self.shadow.contains(key) {
            self.shadow.release(key);
        }
        self.policy.forget(key, &mut self.shadow);
    }
}

struct Learned {
    learner: Expert<Learner>,
    lirs: Expert<dyn CompiledPolicy>,
    /// The learner's recent hits, less those of LIRS.
    lead: f64,
    history: u64,
}

impl Learned {
    fn consult_experts(&mut self, key: Key, real: &Cache) {
        let advantage = f64::from(self.learner.serve(key, real)) - f64::from(self.lirs.serve(key, real));
        let span = self.learner.policy.span();
        self.lead = self.lead * (1.0 - 1.0 / (CONTEST_MEMORY * span as f64)) + advantage;

        // LIRS alone could come to remember every key. It shares the learner's limit.
        while let Some(dropped) = self.learner.policy.history.drop_oldest_beyond(span.saturating_mul(self.history)) {
            if !self.lirs.shadow.contains(dropped) {
                self.lirs.policy.forget(dropped, &mut self.lirs.shadow);
            }
        }
    }
}

impl Policy for Learned {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.consult_experts(key, cache);
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        self.consult_experts(key, cache);
        true
    }

    /// Each shadow has made room for `incoming`, so if the real cache has none, it holds a key that the shadow lacks.
    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        let unwanted = if self.lead > 0.0 { &self.learner.unwanted } else { &self.lirs.unwanted };
        let Some(victim) = unwanted.oldest(0) else { return incoming };
        self.learner.note_departure(victim);
        self.lirs.note_departure(victim);
        victim
    }

    fn insert(&mut self, _: Key, _: &mut Cache) {}

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.learner.forget(key);
        self.lirs.forget(key);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.learner.policy.prefetch(key);
        self.lirs.policy.prefetch(key);
    }
}
