//! CLOCK-Pro (Jiang, Chen and Zhang, USENIX 2005): LIRS on a clock. A cold page that is requested
//! again during its test period turns hot, and the room for cold pages adapts to how often that happens.
//!
//! The hot hand is the oldest end of `ring`. The cold and test hands each stand at the oldest page
//! of their kind, so each has its own list in ring order and never scans.

use crate::policy::parts::{Grain, Queues, Recency};
use crate::policy::{Cache, Policy, PolicyInfo};
use crate::{Key, memory};

pub(super) const INFO: PolicyInfo =
    PolicyInfo::new("clock-pro", "LIRS on a clock, with an adaptive share of cold pages", |context, _| {
        let (keys, grain) = (context.key_count(), Grain::new(context));
        Ok(Box::new(ClockPro {
            ring: Recency::new(keys),
            kinds: Queues::new(keys),
            tests: Queues::new(keys),
            referenced: vec![false; keys],
            grain,
            least_cold: least_cold(grain),
            cold_target: least_cold(grain),
            has_evicted: false,
            came_back: false,
        }))
    });

const HOT: usize = 0;
const COLD: usize = 1;
const GHOSTS: usize = 2;

struct ClockPro {
    ring: Recency,
    kinds: Queues<3>,
    /// Cold pages and ghosts in their test period.
    tests: Queues<1>,
    referenced: Vec<bool>,
    grain: Grain,
    least_cold: u64,
    /// The room for cold pages. Hot pages may have the rest.
    cold_target: u64,
    has_evicted: bool,
    came_back: bool,
}

/// The least room for cold pages: 1% of the cache, and two pages if it has them.
fn least_cold(grain: Grain) -> u64 {
    grain.share(0.01).max(2 * grain.weight()).min(grain.capacity())
}

impl ClockPro {
    /// Prefetches all that a hand will read of a page.
    fn prefetch_page(&self, key: Key) {
        self.ring.prefetch(key);
        self.kinds.prefetch(key);
        self.tests.prefetch(key);
        memory::prefetch(&self.referenced, key as usize);
    }

    fn drop_page(&mut self, key: Key, cache: &Cache) {
        self.ring.remove(key);
        self.kinds.remove(key, cache);
    }

    fn move_to_head(&mut self, kind: usize, key: Key, cache: &Cache) {
        self.ring.remove(key);
        self.ring.push(key);
        self.kinds.push(kind, key, cache);
    }

    /// Ends the key's test, if it is on one, as passed.
    fn pass_test(&mut self, key: Key, cache: &Cache) -> bool {
        let on_test = self.tests.remove(key, cache).is_some();
        if on_test {
            self.cold_target = (self.cold_target + cache.weight(key)).min(self.grain.capacity());
        }
        on_test
    }

    fn expire_test(&mut self, key: Key, cache: &Cache) {
        if self.tests.remove(key, cache).is_some() {
            self.cold_target = self.cold_target.saturating_sub(cache.weight(key)).max(self.least_cold);
        }
        if self.kinds.place(key) == Some(GHOSTS) {
            self.drop_page(key, cache);
        }
    }

    fn step_hot_hand(&mut self, cache: &Cache) {
        let Some(key) = self.ring.oldest() else { return };
        self.prefetch_page(self.ring.coming());
        self.expire_test(key, cache);
        match self.kinds.place(key) {
            Some(HOT) if std::mem::take(&mut self.referenced[key as usize]) => self.move_to_head(HOT, key, cache),
            Some(_) => self.move_to_head(COLD, key, cache),
            None => {}
        }
    }

    fn limit_hot_pages(&mut self, cache: &Cache) {
        while self.kinds.weight(HOT) > cache.capacity() - self.cold_target {
            self.step_hot_hand(cache);
        }
    }
}

impl Policy for ClockPro {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.referenced[key as usize] = true;
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) {
            self.least_cold = least_cold(self.grain);
            self.cold_target = if self.has_evicted { self.cold_target.max(self.least_cold) } else { self.least_cold };
        }
        self.came_back = self.pass_test(key, cache);
        if self.came_back {
            self.drop_page(key, cache);
            self.limit_hot_pages(cache);
        }
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.has_evicted = true;
        while cache.used() > 0 {
            let Some(key) = self.kinds.oldest(COLD) else {
                self.step_hot_hand(cache);
                continue;
            };
            self.prefetch_page(self.kinds.coming(COLD));
            if !std::mem::take(&mut self.referenced[key as usize]) {
                match self.tests.place(key) {
                    Some(_) => self.kinds.push(GHOSTS, key, cache),
                    None => self.drop_page(key, cache),
                }
                return key;
            }
            if self.pass_test(key, cache) {
                self.move_to_head(HOT, key, cache);
                self.limit_hot_pages(cache);
            } else {
                self.move_to_head(COLD, key, cache);
                self.tests.push(0, key, cache);
            }
        }
        incoming
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.ring.push(key);
        // An empty cache fills with hot pages. Otherwise no page of a long loop would ever turn hot.
        let hot_room = cache.capacity() - self.cold_target;
        let fills_up = !self.has_evicted && self.kinds.weight(HOT) + cache.weight(key) <= hot_room;
        if self.came_back || fills_up {
            self.kinds.push(HOT, key, cache);
        } else {
            self.kinds.push(COLD, key, cache);
            self.tests.push(0, key, cache);
        }
        self.limit_hot_pages(cache);
        while self.kinds.weight(GHOSTS) > cache.capacity()
            && let Some(oldest) = self.tests.oldest(0)
        {
            self.prefetch_page(self.tests.coming(0));
            self.expire_test(oldest, cache);
        }
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.tests.remove(key, cache);
        self.referenced[key as usize] = false;
        self.drop_page(key, cache);
    }

    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.referenced, key as usize);
    }
}
