//! The hash table that numbers keys. `hashbrown` cannot prefetch a key's slot, and waiting for
//! memory is most of the cost of reading a trace, so this table is also as small as it can be.

use std::hash::BuildHasher;

use belady::Key;
use belady::internal::memory;

/// Slots are 32 bits wide, and at most half of them are used.
pub(crate) const MAX_KEYS: usize = 2_000_000_000;

/// What a key is looked up by: a number within a space, or the hash of its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub word: u64,
    pub space: u32,
}

/// Open addressing with linear probing. It holds no tags; whoever looks a key up confirms it.
pub(crate) struct KeyHashTable {
    /// A key plus one in the low `bits` bits, and more of its hash in the rest. Zero is an empty slot.
    slots: Vec<u32>,
    bits: u32,
    key_mask: u32,
    /// Random, so that no file can be made to collide.
    seed: u64,
}

impl KeyHashTable {
    pub fn new() -> Self {
        Self::with_bits(10, foldhash::fast::RandomState::default().hash_one(0))
    }

    fn with_bits(bits: u32, seed: u64) -> Self {
        Self { slots: memory::zeroed(1 << bits), bits, key_mask: u32::MAX >> (32 - bits), seed }
    }

    #[inline(always)]
    pub fn hash(&self, tag: Tag) -> u64 {
        let spaced = tag.word ^ self.seed ^ u64::from(tag.space).wrapping_mul(self.seed | 1);
        let product = u128::from(spaced) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash >> (64 - self.bits)) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        memory::prefetch(&self.slots, self.home(hash));
    }

    /// The key that a look-up will most likely have to confirm, or else 0. It is only worth prefetching.
    #[inline(always)]
    pub fn likely_key(&self, hash: u64) -> Key {
        let candidate = self.slots[self.home(hash)] ^ (hash as u32 & !self.key_mask);
        std::hint::select_unpredictable(candidate <= self.key_mask, candidate.saturating_sub(1), 0)
    }

    /// The slot of the key with this hash that `confirm` accepts, and that key; or else the slot for it.
    #[inline(always)]
    pub fn find(&self, hash: u64, confirm: impl Fn(Key) -> bool) -> (usize, Option<Key>) {
        let mut at = self.home(hash);
        loop {
            let slot = self.slots[at];
            let Some(key) = (slot & self.key_mask).checked_sub(1) else { return (at, None) };
            if slot ^ hash as u32 <= self.key_mask && confirm(key) {
                return (at, Some(key));
            }
            at = (at + 1) & self.key_mask as usize;
        }
    }

    /// Stores a key in the slot that [`find`](Self::find) just gave for its hash.
    #[inline(always)]
    pub fn set(&mut self, at: usize, hash: u64, key: Key) {
        self.slots[at] = hash as u32 & !self.key_mask | (key + 1);
    }

    /// Grows the table, if need be, to take every key below `key_count`.
    #[inline]
    pub fn reserve(&mut self, key_count: usize, tag_of: impl Fn(Key) -> Tag) -> belady::Result<()> {
        if key_count * 2 > self.slots.len() {
            // Zeroed memory cannot be asked for in a way that may fail, so first try whether there is as much.
            memory::try_reserve(&mut Vec::<u32>::new(), (key_count * 2).next_power_of_two() + key_count / 4)?;
            self.grow(key_count, tag_of);
        }
        Ok(())
    }

    #[cold]
    fn grow(&mut self, key_count: usize, tag_of: impl Fn(Key) -> Tag) {
        // Keys that were replaced, or that are found by their size, are not in the table.
        let mut is_stored = vec![false; key_count + 1];
        self.slots.iter().for_each(|slot| is_stored[(slot & self.key_mask) as usize] = true);
        *self = Self::with_bits((key_count * 2).next_power_of_two().ilog2(), self.seed);
        let mut keys = (0..key_count as Key).filter(|&key| is_stored[key as usize + 1]);
        let mut group = Vec::new();
        loop {
            group.extend(
                keys.by_ref()
                    .take(64)
                    .map(|key| (key, self.hash(tag_of(key))))
                    .inspect(|&(_, hash)| self.prefetch(hash)),
            );
            if group.is_empty() {
                return;
            }
            for (key, hash) in group.drain(..) {
                self.set(self.find(hash, |_| false).0, hash, key);
            }
        }
    }
}
