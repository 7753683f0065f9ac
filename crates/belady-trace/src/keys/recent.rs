//! The numbers seen lately, and their keys. They fit the processor's caches, as the hash table does not.

use belady::Key;

const BITS: u32 = 15;

/// Packed, so that more of them fit.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Entry {
    number: u64,
    key: Key,
}

/// Each number has one place, which it shares with others.
pub(super) struct RecentNumbers(Vec<Entry>);

#[inline(always)]
fn place(number: u64) -> usize {
    (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BITS)) as usize
}

impl RecentNumbers {
    pub fn new() -> Self {
        let mut entries = vec![Entry::default(); 1 << BITS];
        // No number may seem to be there: 0 belongs in place 0, and 1 does not.
        entries[0].number = 1;
        Self(entries)
    }

    /// Writes the keys of at most 64 numbers, and returns a bit for each number that is absent, whose key is wrong.
    #[inline(always)]
    pub fn look_up(&self, numbers: &[u64], keys: &mut [Key]) -> u64 {
        let (entries, mut absent) = (&self.0[..1 << BITS], 0u64);
        for (&number, key) in numbers.iter().zip(keys).rev() {
            let entry = entries[place(number)];
            *key = entry.key;
            absent = absent + absent + u64::from(entry.number != number);
        }
        absent
    }

    #[inline(always)]
    pub fn remember(&mut self, number: u64, key: Key) {
        self.0[place(number)] = Entry { number, key };
    }
}
