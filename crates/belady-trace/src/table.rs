//! The hash table that numbers keys. `hashbrown` cannot prefetch a key's slot, and waiting for
//! slots is most of the cost of reading a trace; docs/performance.md gives the measured gain.

use std::hash::BuildHasher;

use belady::{Key, memory};

/// Lookups between a slot's prefetch and its use.
pub(crate) const LOOKAHEAD: usize = 16;

/// What a key is looked up by: a number within a space, or the hash of its text.
#[derive(Clone, Copy)]
pub(crate) struct Tag {
    pub word: u64,
    pub space: u32,
}

impl Tag {
    fn packed(self) -> u128 {
        u128::from(self.word) << 64 | u128::from(self.space) << 32
    }
}

/// Open addressing with linear probing, at most half full.
pub(crate) struct Table {
    /// A packed tag over its key plus one; zero is an empty slot.
    slots: Vec<u128>,
    len: usize,
    /// Random, so that no file can be made to collide.
    seed: u64,
}

const KEY_BITS: u128 = u32::MAX as u128;

impl Table {
    pub fn new() -> Self {
        let seed = foldhash::fast::RandomState::default().hash_one(0);
        Self { slots: vec![0; 1024], len: 0, seed }
    }

    /// The hash's top bits, so that growing the table writes the new one from start to end.
    #[inline(always)]
    fn home(&self, tag: Tag) -> usize {
        let spaced = tag.word ^ self.seed ^ u64::from(tag.space).wrapping_mul(self.seed | 1);
        let product = u128::from(spaced) * 0x9e37_79b9_7f4a_7c15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
        (hash >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, tag: Tag) {
        memory::prefetch(&self.slots, self.home(tag));
    }

    /// The slot of the key with this tag that `confirm` accepts, and that key; or else the slot for it.
    #[inline(always)]
    pub fn find(&self, tag: Tag, confirm: impl Fn(Key) -> bool) -> (usize, Option<Key>) {
        let mut at = self.home(tag);
        loop {
            let slot = self.slots[at];
            let Some(key) = (slot as u32).checked_sub(1) else { return (at, None) };
            if slot & !KEY_BITS == tag.packed() && confirm(key) {
                return (at, Some(key));
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    /// Stores a key in the slot that [`find`](Self::find) just gave for its tag.
    #[inline]
    pub fn set(&mut self, at: usize, tag: Tag, key: Key) {
        self.len += usize::from(self.slots[at] == 0);
        self.slots[at] = tag.packed() | u128::from(key + 1);
        if self.len * 2 > self.slots.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = memory::zeroed(self.slots.len() * 2);
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|&slot| slot != 0) {
            let tag = Tag { word: (slot >> 64) as u64, space: (slot >> 32) as u32 };
            let (at, _) = self.find(tag, |_| false);
            self.slots[at] = slot;
        }
    }
}
