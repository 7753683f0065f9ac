use crate::{Key, memory};

/// A first-in, first-out queue with a fixed amount of room. Its user knows when it is empty or full.
pub(super) struct Ring {
    /// A power of two long.
    keys: Vec<Key>,
    pushed: usize,
    popped: usize,
}

impl Ring {
    #[inline(always)]
    pub(super) fn with_room_for(keys: usize) -> Self {
        Self { keys: memory::zeroed(keys.next_power_of_two()), pushed: 0, popped: 0 }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.pushed - self.popped
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.len() == self.keys.len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, key: Key) {
        let at = self.pushed & (self.keys.len() - 1);
        self.keys[at] = key;
        self.pushed += 1;
    }

    /// Takes out the oldest key, and starts loading the state of one that follows it.
    #[inline(always)]
    pub(super) fn pop(&mut self, states: &[u8]) -> Key {
        let mask = self.keys.len() - 1;
        memory::prefetch(states, self.keys[(self.popped + 8) & mask] as usize);
        self.popped += 1;
        self.keys[(self.popped - 1) & mask]
    }
}
