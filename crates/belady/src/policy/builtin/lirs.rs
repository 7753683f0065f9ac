//! Low inter-reference recency set (Jiang and Zhang, SIGMETRICS 2002), as in the authors' program.
//! Keys whose last two requests were close together (LIR) keep most of the cache; the rest (HIR)
//! pass through a small queue, and join them if requested again while still on the recency stack.

use crate::Key;
use crate::policy::parts::{Lists, Queues};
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
    lir_weight: u64,
    lir_limit: u64,
    previous: Option<Key>,
}

impl Lirs {
    fn new(context: &Context, hir_share: f64) -> Self {
        let keys = context.key_count();
        Self {
            stack: Lists::new(keys),
            entries: vec![Entry::Absent; keys],
            resident_hir: Queues::new(keys),
            lir_weight: 0,
            lir_limit: context.capacity().saturating_sub(context.share(hir_share).max(2)).max(1),
            previous: None,
        }
    }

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
            // Among unequal objects the stack may have had no LIR key to stand on.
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
        self.previous = Some(key);
        self.touch_hir(key, self.lir_weight + cache.weight(key) <= self.lir_limit, cache);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.stack.prefetch(key);
        crate::memory::prefetch(&self.entries, key as usize);
    }
}
