//! Low inter-reference recency set (Jiang and Zhang, SIGMETRICS 2002), as in the authors' program.
//! Keys whose last two requests were close together (LIR) keep most of the cache; the rest (HIR)
//! pass through a small queue, and join them if requested again while still on the recency stack.

use crate::Key;
use crate::policy::parts::{Grain, Lists, Queues};
use crate::policy::{Cache, Context, Parameter, Policy, PolicyInfo};

const HIR_SHARE: Parameter = Parameter::share("hir", "the share for keys on trial", 0.01);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[HIR_SHARE],
    default: true,
    ..PolicyInfo::new("lirs", "Keeps the keys whose last two requests were closest", |context, values| {
        Ok(Box::new(Lirs::new(context, values.get(&HIR_SHARE))))
    })
};

/// The stack entry of each key.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    Absent,
    Hir,
    Lir,
}

struct Lirs {
    /// By recency, down to the oldest LIR key.
    stack: Lists<1>,
    entries: Vec<Entry>,
    resident_hir: Queues<1>,
    grain: Grain,
    hir_share: f64,
    lir_weight: u64,
    lir_limit: u64,
    previous: Option<Key>,
}

/// The weight of the LIR keys. As in the authors' program, it leaves room for two HIR keys or more.
fn lir_limit(grain: Grain, hir_share: f64) -> u64 {
    let hir_room = grain.share(hir_share).max(2 * grain.weight());
    grain.capacity().saturating_sub(hir_room).max(grain.weight())
}

impl Lirs {
    fn new(context: &Context, hir_share: f64) -> Self {
        let (keys, grain) = (context.key_count(), Grain::new(context));
        Self {
            stack: Lists::new(keys),
            entries: vec![Entry::Absent; keys],
            resident_hir: Queues::new(keys),
            grain,
            hir_share,
            lir_weight: 0,
            lir_limit: lir_limit(grain, hir_share),
            previous: None,
        }
    }

    /// Drops the entries below the oldest LIR key.
    fn prune(&mut self) {
        while let Some(oldest) = self.stack.oldest(0).filter(|&key| self.entries[key as usize] != Entry::Lir) {
            self.stack.remove(oldest);
            self.entries[oldest as usize] = Entry::Absent;
        }
    }

    fn demote_oldest(&mut self, cache: &Cache) {
        self.prune();
        if let Some(key) = self.stack.pop(0) {
            self.entries[key as usize] = Entry::Absent;
            self.lir_weight -= cache.weight(key);
            self.resident_hir.push(0, key, cache);
            self.prune();
        }
    }

    /// Serves a resident key that is not LIR.
    fn touch_hir(&mut self, key: Key, has_lir_room: bool, cache: &Cache) {
        let on_stack = self.entries[key as usize] == Entry::Hir;
        if on_stack {
            self.stack.remove(key);
        }
        self.stack.push(0, key);
        if !on_stack && !has_lir_room {
            self.entries[key as usize] = Entry::Hir;
            self.resident_hir.push(0, key, cache);
            // The stack may have no LIR key, if objects are unequal or keys were forgotten.
            return self.prune();
        }
        self.entries[key as usize] = Entry::Lir;
        self.resident_hir.remove(key, cache);
        self.lir_weight += cache.weight(key);
        while self.lir_weight > self.lir_limit {
            self.demote_oldest(cache);
        }
    }
}

impl Policy for Lirs {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        // An immediate repeat is one use, not a short reuse.
        if self.previous.replace(key) == Some(key) {
            return;
        }
        if self.entries[key as usize] == Entry::Lir {
            let was_oldest = self.stack.oldest(0) == Some(key);
            self.stack.refresh(0, key);
            if was_oldest {
                self.prune();
            }
        } else {
            self.touch_hir(key, false, cache);
        }
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        if self.resident_hir.weight(0) == 0 {
            self.demote_oldest(cache);
        }
        self.resident_hir.pop(0, cache).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        if self.grain.changes_with(key, cache) {
            self.lir_limit = lir_limit(self.grain, self.hir_share);
        }
        self.previous = Some(key);
        self.touch_hir(key, self.lir_weight + cache.weight(key) <= self.lir_limit, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        let entry = std::mem::replace(&mut self.entries[key as usize], Entry::Absent);
        if entry == Entry::Lir {
            self.lir_weight -= cache.weight(key);
        }
        if entry != Entry::Absent {
            self.stack.remove(key);
            self.prune();
        }
        self.resident_hir.remove(key, cache);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.resident_hir.oldest(0).or_else(|| self.stack.oldest(0))
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.stack.prefetch(key);
        crate::memory::prefetch(&self.entries, key as usize);
    }
}
