//! Low inter-reference recency set (Jiang and Zhang, SIGMETRICS 2002), as in the authors' program.
//! Keys whose last two requests were close together (LIR) keep most of the cache; the rest (HIR)
//! pass through a small queue, and join them if requested again while still on the recency stack.

use crate::policy::parts::{Grain, Queues};
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const HIR_SHARE: Parameter = Parameter::share("hir", "the share for keys on trial", 0.01);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[HIR_SHARE],
    default: true,
    ..PolicyInfo::new("lirs", "Keeps the keys whose last two requests were closest", |context, values| {
        Ok(Box::new(Lirs::new(context, values.get(&HIR_SHARE))))
    })
};

const LIR: usize = 0;
const RESIDENT_HIR: usize = 1;

/// The paper's stack holds every key used since the oldest LIR key was. So times of use stand in
/// for it here, and nothing needs pruning.
struct Lirs {
    queues: Queues<2>,
    /// The time of each key's last use, plus one; 0 if it has none that counts.
    last_uses: Vec<u64>,
    grain: Grain,
    hir_share: f64,
    lir_limit: u64,
    previous: Option<Key>,
}

/// The weight of the LIR keys. As in the authors' program, it leaves room for two HIR keys or more.
fn lir_limit(grain: Grain, hir_share: f64) -> u64 {
    let hir_room = grain.share(hir_share).max(2 * grain.weight());
    grain.capacity().saturating_sub(hir_room).max(grain.weight())
}

/// The weight of the LIR keys under the default parameters, among unequal objects.
pub(in crate::policy) fn default_lir_limit(context: &Context) -> u64 {
    lir_limit(Grain::new(context), HIR_SHARE.default)
}

impl Lirs {
    fn new(context: &Context, hir_share: f64) -> Self {
        let (keys, grain) = (context.key_count(), Grain::new(context));
        let (queues, last_uses) = (Queues::new(keys), memory::zeroed(keys));
        Self { queues, last_uses, grain, hir_share, lir_limit: lir_limit(grain, hir_share), previous: None }
    }

    #[inline(always)]
    fn is_on_stack(&self, key: Key) -> bool {
        let last_use = self.last_uses[key as usize];
        last_use != 0 && self.queues.oldest(LIR).is_some_and(|oldest| last_use > self.last_uses[oldest as usize])
    }

    /// Serves a resident key that is not LIR.
    #[inline(always)]
    fn touch_hir(&mut self, key: Key, has_lir_room: bool, cache: &Cache) {
        let becomes_lir = has_lir_room || self.is_on_stack(key);
        self.last_uses[key as usize] = cache.time() + 1;
        if !becomes_lir {
            return self.queues.push(RESIDENT_HIR, key, cache);
        }
        self.queues.push(LIR, key, cache);
        while self.queues.weight(LIR) > self.lir_limit
            && let Some(oldest) = self.queues.pop(LIR, cache)
        {
            self.queues.push(RESIDENT_HIR, oldest, cache);
        }
    }
}

impl Policy for Lirs {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        let previous = self.previous.replace(key);
        if self.queues.place(key) == Some(LIR) {
            self.last_uses[key as usize] = cache.time() + 1;
            self.queues.push(LIR, key, cache);
        } else if previous != Some(key) {
            // An immediate repeat is one use, not a short reuse.
            self.touch_hir(key, false, cache);
        }
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.queues.pop(RESIDENT_HIR, cache).or_else(|| self.queues.pop(LIR, cache)).unwrap_or(incoming)
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, cache: &mut Cache) {
        if self.grain.changes_with(key, cache) {
            self.lir_limit = lir_limit(self.grain, self.hir_share);
        }
        self.previous = Some(key);
        self.touch_hir(key, self.queues.weight(LIR) + cache.weight(key) <= self.lir_limit, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
        self.last_uses[key as usize] = 0;
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.queues.oldest(RESIDENT_HIR).or_else(|| self.queues.oldest(LIR))
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.queues.prefetch(key);
        memory::prefetch(&self.last_uses, key as usize);
    }
}
