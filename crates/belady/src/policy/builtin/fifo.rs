//! First in, first out: evict the key loaded longest ago. More room can cost it more misses
//! (Belady, Nelson and Shedler, CACM, 1969).

use std::collections::VecDeque;

use crate::Key;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("k"),
    default: true,
    ..PolicyInfo::new("fifo", "Evicts the key loaded longest ago", |_, _| Ok(Box::new(Fifo::default())))
};

#[derive(Default)]
struct Fifo(VecDeque<Key>);

impl Policy for Fifo {
    fn hit(&mut self, _: Key, _: &mut Cache) {}

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        self.0.pop_front().unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.0.push_back(key);
    }
}
