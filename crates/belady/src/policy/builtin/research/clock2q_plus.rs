//! Clock2Q+, with the rules of libCacheSim 0.3.5. Like S3-FIFO it tries new keys in a small FIFO.
//! Hits that closely follow a key's arrival are taken for one burst, and do not earn it a place in
//! the main CLOCK.

use crate::policy::parts::{Grain, Queues};
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const SMALL_SHARE: Parameter = Parameter::share("small", "the small queue's share", 0.1);
const GHOST_SHARE: Parameter =
    Parameter { max: 100.0, ..Parameter::share("ghost", "the ghosts, as a share of the size", 0.9) };
const WINDOW_SHARE: Parameter = Parameter::share("window", "the share of the small queue that ignores hits", 0.5);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[SMALL_SHARE, GHOST_SHARE, WINDOW_SHARE],
    ..PolicyInfo::new("clock2q-plus", "A small FIFO that ignores bursts filters keys for a CLOCK", |context, values| {
        Ok(Box::new(Clock2QPlus {
            queues: Queues::new(context.key_count()),
            referenced: vec![false; context.key_count()],
            arrivals: memory::zeroed(context.key_count()),
            arrived: 0,
            grain: Grain::new(context),
            small_share: values.get(&SMALL_SHARE),
            ghost_share: values.get(&GHOST_SHARE),
            window_share: values.get(&WINDOW_SHARE),
            small_target: 0,
            ghost_limit: 0,
            came_back: false,
            has_evicted: false,
        }))
    })
};

const SMALL: usize = 0;
const MAIN: usize = 1;
const GHOSTS: usize = 2;

struct Clock2QPlus {
    queues: Queues<3>,
    referenced: Vec<bool>,
    /// For a key in the small queue, what `arrived` was once it had entered.
    arrivals: Vec<u64>,
    /// The weight that has ever entered the small queue. It wraps, as only differences matter.
    arrived: u64,
    grain: Grain,
    small_share: f64,
    ghost_share: f64,
    window_share: f64,
    small_target: u64,
    ghost_limit: u64,
    came_back: bool,
    has_evicted: bool,
}

impl Clock2QPlus {
    /// Whether `key` would take the small queue past its share. An empty queue has room for anything.
    fn small_is_full(&self, key: Key, cache: &Cache) -> bool {
        let held = self.queues.weight(SMALL);
        held > 0 && held.saturating_add(cache.weight(key)) > self.small_target
    }

    /// Whether the keys that entered the small queue after `key` fill the window.
    fn has_left_window(&self, key: Key, cache: &Cache) -> bool {
        let behind = self.arrived.wrapping_sub(self.arrivals[key as usize]);
        behind as f64 > self.window_share * (self.small_target as f64 - cache.weight(key) as f64)
    }

    /// Sends referenced keys on to the main queue, and takes out the first that is not.
    fn pop_unreferenced(&mut self, queue: usize, cache: &Cache) -> Option<Key> {
        loop {
            let key = self.queues.pop(queue, cache)?;
            if !std::mem::take(&mut self.referenced[key as usize]) {
                return Some(key);
            }
            self.queues.push(MAIN, key, cache);
        }
    }
}

impl Policy for Clock2QPlus {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        if !self.referenced[key as usize] {
            self.referenced[key as usize] = self.queues.place(key) == Some(MAIN) || self.has_left_window(key, cache);
        }
    }

    fn admit(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.grain.changes_with(key, cache) || cache.used() == 0 {
            self.small_target = self.grain.share_of(cache.capacity(), self.small_share);
            self.ghost_limit = self.grain.share_of(cache.capacity(), self.ghost_share);
        }
        self.came_back = self.queues.remove(key, cache).is_some();
        true
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.has_evicted = true;
        let small_gives_way = self.small_is_full(incoming, cache) || self.queues.weight(MAIN) == 0;
        if small_gives_way && let Some(victim) = self.pop_unreferenced(SMALL, cache) {
            self.queues.remember(GHOSTS, victim, self.ghost_limit, cache);
            return victim;
        }
        self.pop_unreferenced(MAIN, cache).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        let filling_up = !self.has_evicted && self.small_is_full(key, cache);
        if self.came_back || filling_up {
            self.queues.push(MAIN, key, cache);
        } else {
            self.queues.push(SMALL, key, cache);
            self.arrived = self.arrived.wrapping_add(cache.weight(key));
            self.arrivals[key as usize] = self.arrived;
        }
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.queues.remove(key, cache);
        self.referenced[key as usize] = false;
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.referenced, key as usize);
    }
}
