//! CLOCK (Corbató, 1968): FIFO, but a key that was hit gets a second round. Keys enter with their bit clear.

use std::collections::VecDeque;

use crate::Key;
use crate::policy::{Cache, Policy, PolicyInfo};

pub(super) const INFO: PolicyInfo =
    PolicyInfo::new("clock", "FIFO with a second chance for keys that were hit", |context, _| {
        Ok(Box::new(Clock { ring: VecDeque::new(), referenced: vec![false; context.key_count()] }))
    });

struct Clock {
    ring: VecDeque<Key>,
    referenced: Vec<bool>,
}

impl Policy for Clock {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.referenced[key as usize] = true;
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        while let Some(key) = self.ring.pop_front() {
            if !std::mem::take(&mut self.referenced[key as usize]) {
                return key;
            }
            self.ring.push_back(key);
        }
        incoming
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.ring.push_back(key);
    }
}
