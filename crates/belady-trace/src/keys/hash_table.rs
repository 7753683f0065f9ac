//! The hash table that numbers keys. `hashbrown` cannot prefetch a key's slot, and waiting for memory is most of the
//! cost of reading a trace. Here a look-up of a plain number touches one cache line, and nothing else.

use std::hash::BuildHasher;
use std::hint::select_unpredictable;

use belady::Key;
use belady::internal::memory::{self, Vectors};

use super::names::NUMBERS;

/// A key takes 31 bits of its slot.
pub(crate) const MAX_KEYS: usize = 2_000_000_000;

/// The other bit. Without it, the key is the only one with its hash.
const NEEDS_CONFIRMING: u32 = 1 << 31;

const SLOTS: usize = 5;

/// The table grows before its buckets hold more than 3.5 keys on average.
const MOST_KEYS_IN_TWO_BUCKETS: usize = 7;

/// What a key is looked up by: a number within a space, or the hash of its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub word: u64,
    pub space: u32,
}

/// One cache line. Keys that find it full go to the next.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Bucket {
    hashes: [u64; SLOTS],
    keys: [u32; SLOTS],
    len: u32,
}

impl Bucket {
    /// A bit for each slot that has this hash.
    #[inline(always)]
    fn matches(&self, hash: u64) -> u32 {
        let all = self.hashes.iter().rev().fold(0, |bits, &other| bits + bits + u32::from(other == hash));
        all & ((1 << self.len) - 1)
    }
}

/// Where a key is in the table, or would go.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    bucket: usize,
    index: usize,
}

pub(crate) struct KeyHashTable {
    buckets: Vec<Bucket>,
    bits: u32,
    /// Random, so that no file can be made to collide.
    seed: u64,
}

impl KeyHashTable {
    pub fn new() -> Self {
        Self { buckets: vec![Bucket::default(); 2], bits: 1, seed: foldhash::fast::RandomState::default().hash_one(0) }
    }

    /// Every step can be undone, so no two words of one space have the same hash.
    #[inline(always)]
    pub fn hash(&self, tag: Tag) -> u64 {
        let spaced = tag.word ^ self.seed ^ u64::from(tag.space).wrapping_mul(self.seed | 1);
        let mixed = (spaced ^ spaced >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        (hash >> (64 - self.bits)) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        memory::prefetch(&self.buckets, self.home(hash));
    }

    #[inline(always)]
    pub fn prefetch_far(&self, hash: u64) {
        memory::prefetch_far(&self.buckets, self.home(hash));
    }

    /// Starts loading the next bucket, if a look-up may have to go on to it.
    #[inline(always)]
    pub fn prefetch_overflow(&self, hash: u64) {
        let home = self.home(hash);
        memory::prefetch(&self.buckets, home + usize::from(self.buckets[home].len as usize == SLOTS));
    }

    /// The key that a look-up will most likely have to confirm, or else 0. It is only worth prefetching.
    #[inline(always)]
    pub fn likely_key(&self, hash: u64) -> Key {
        let bucket = &self.buckets[self.home(hash)];
        let index = bucket.matches(hash).trailing_zeros() as usize;
        select_unpredictable(index < SLOTS, bucket.keys[index.min(SLOTS - 1)] & !NEEDS_CONFIRMING, 0)
    }

    /// The slot of the key with this hash, and that key; or else the slot for it.
    /// Outside the space of plain numbers, it must be a key that `confirm` accepts.
    #[inline(always)]
    pub fn find(&self, hash: u64, space: u32, confirm: impl Fn(Key) -> bool) -> (Slot, Option<Key>) {
        let mut at = self.home(hash);
        loop {
            let bucket = &self.buckets[at];
            for index in memory::set_bits(bucket.matches(hash).into()) {
                let key = bucket.keys[index] ^ flag_of(space);
                if key < NEEDS_CONFIRMING && (space == NUMBERS || confirm(key)) {
                    return (Slot { bucket: at, index }, Some(key));
                }
            }
            if (bucket.len as usize) < SLOTS {
                return (Slot { bucket: at, index: bucket.len as usize }, None);
            }
            at = (at + 1) & (self.buckets.len() - 1);
        }
    }

    /// The key of the plain number with this hash, which becomes `new_key` if it has none.
    ///
    /// Whether a number is new cannot be predicted, so both cases take the same steps.
    #[inline(always)]
    pub fn find_or_add_number(&mut self, vectors: Vectors, hash: u64, new_key: Key) -> Key {
        let mut at = self.home(hash);
        loop {
            let bucket = &mut self.buckets[at];
            let len = bucket.len as usize;
            // Empty slots hold the hash 0, and the first of them is at `len`.
            let [first @ .., last] = &bucket.hashes;
            let matches = vectors.equal_bits(first, hash) | u32::from(*last == hash) << (SLOTS - 1);
            let index = (matches | 1 << len).trailing_zeros() as usize;
            if index < SLOTS {
                let key = select_unpredictable(index == len, new_key, bucket.keys[index]);
                if key >= NEEDS_CONFIRMING {
                    return self.find_or_add_past_other_space(hash, new_key);
                }
                (bucket.hashes[index], bucket.keys[index]) = (hash, key);
                bucket.len += u32::from(index == len);
                return key;
            }
            at = (at + 1) & (self.buckets.len() - 1);
        }
    }

    /// For a number whose hash is also that of a text or a block.
    #[cold]
    fn find_or_add_past_other_space(&mut self, hash: u64, new_key: Key) -> Key {
        let (slot, known) = self.find(hash, NUMBERS, |_| true);
        let key = known.unwrap_or(new_key);
        self.set(slot, hash, NUMBERS, key);
        key
    }

    /// Stores a key in the slot that [`find`](Self::find) just gave for its hash.
    #[inline(always)]
    pub fn set(&mut self, slot: Slot, hash: u64, space: u32, key: Key) {
        let bucket = &mut self.buckets[slot.bucket];
        (bucket.hashes[slot.index], bucket.keys[slot.index]) = (hash, key | flag_of(space));
        bucket.len = bucket.len.max(slot.index as u32 + 1);
    }

    /// Grows the table, if need be, to take this many keys.
    #[inline]
    pub fn reserve(&mut self, key_count: usize) -> belady::Result<()> {
        let needed = (2 * key_count).div_ceil(MOST_KEYS_IN_TWO_BUCKETS);
        if needed > self.buckets.len() { self.grow(needed.next_power_of_two()) } else { Ok(()) }
    }

    /// A bucket is picked by the top bits of a hash, so both tables are gone through in order.
    #[cold]
    fn grow(&mut self, least: usize) -> belady::Result<()> {
        // While the table is small, it grows fourfold, which saves more time than it costs memory.
        let len = if least < 1 << 18 { 1 << least.ilog2().next_multiple_of(2) } else { least };
        let mut buckets = Vec::new();
        memory::try_reserve(&mut buckets, len)?;
        buckets.resize(len, Bucket::default());
        self.bits = len.ilog2();
        for old in std::mem::replace(&mut self.buckets, buckets) {
            for index in 0..old.len as usize {
                let mut at = self.home(old.hashes[index]);
                while self.buckets[at].len as usize == SLOTS {
                    at = (at + 1) & (len - 1);
                }
                let new = &mut self.buckets[at];
                (new.hashes[new.len as usize], new.keys[new.len as usize]) = (old.hashes[index], old.keys[index]);
                new.len += 1;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn flag_of(space: u32) -> u32 {
    if space == NUMBERS { 0 } else { NEEDS_CONFIRMING }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keys::names::TEXTS;

    #[test]
    fn a_number_keeps_its_key_among_texts_with_the_same_hash() {
        add_and_find_numbers(Vectors::default());
        memory::accelerated_with(add_and_find_numbers);
    }

    fn add_and_find_numbers(vectors: Vectors) {
        let mut table = KeyHashTable::new();
        table.reserve(100).unwrap();
        // 0 is also what an empty slot holds.
        let hashes = [0, 1, 2, 3, 4, 5, u64::MAX, u64::MAX - 1, u64::MAX - 2, u64::MAX - 3];
        for (text_key, &hash) in (100..).zip(hashes.iter().skip(1).step_by(2)) {
            table.set(table.find(hash, TEXTS, |_| false).0, hash, TEXTS, text_key);
        }
        for (key, hash) in (0..).zip(hashes) {
            assert_eq!(table.find_or_add_number(vectors, hash, key), key);
        }
        for (key, hash) in (0..).zip(hashes) {
            assert_eq!(table.find_or_add_number(vectors, hash, 99), key);
            assert_eq!(table.find(hash, NUMBERS, |_| true).1, Some(key));
        }
        assert_eq!(table.find(1, TEXTS, |_| true).1, Some(100));
    }

    #[test]
    fn keys_that_share_a_hash_are_told_apart_by_their_space_and_by_confirming() {
        let mut table = KeyHashTable::new();
        // Hashes at the very end, so that the buckets overflow and wrap around.
        let entry = |key: Key| (u64::MAX - u64::from(key / 8), if key.is_multiple_of(8) { NUMBERS } else { TEXTS });
        for key in 0..200 {
            table.reserve(key as usize + 1).unwrap();
            let (hash, space) = entry(key);
            let (slot, known) = table.find(hash, space, |other| other == key);
            assert_eq!(known, None);
            table.set(slot, hash, space, key);
        }
        for key in 0..200 {
            let (hash, space) = entry(key);
            assert_eq!(table.find(hash, space, |other| other == key).1, Some(key));
        }
    }
}
