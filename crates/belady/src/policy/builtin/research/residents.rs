//! What the policies that sample their victims share.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use crate::policy::Cache;
use crate::{Key, memory};

/// The residents, each with a `T`, packed into slots so that looking at a sample touches one array.
pub(super) struct Residents<T> {
    pub(super) slots: Vec<T>,
    keys: Vec<Key>,
    /// Each resident's slot plus one, or 0.
    places: Vec<u32>,
}

impl<T> Residents<T> {
    pub(super) fn new(key_count: usize) -> Self {
        Self { slots: Vec::new(), keys: Vec::new(), places: memory::zeroed(key_count) }
    }

    #[inline]
    pub(super) fn slot_of(&self, key: Key) -> Option<usize> {
        (self.places[key as usize] as usize).checked_sub(1)
    }

    #[inline]
    pub(super) fn key_in(&self, slot: usize) -> Key {
        self.keys[slot]
    }

    #[inline]
    pub(super) fn get_mut(&mut self, key: Key) -> Option<&mut T> {
        self.slot_of(key).map(|slot| &mut self.slots[slot])
    }

    #[inline]
    pub(super) fn insert(&mut self, key: Key, value: T) {
        memory::reserve(&mut self.slots, 1);
        self.slots.push(value);
        self.keys.push(key);
        self.places[key as usize] = self.keys.len() as u32;
    }

    /// Takes a key out. The last resident moves into its slot.
    #[inline]
    pub(super) fn remove(&mut self, key: Key) -> Option<T> {
        let slot = self.slot_of(key)?;
        self.places[key as usize] = 0;
        self.keys.swap_remove(slot);
        if let Some(&moved) = self.keys.get(slot) {
            self.places[moved as usize] = slot as u32 + 1;
        }
        Some(self.slots.swap_remove(slot))
    }

    #[inline]
    pub(super) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.places, key as usize);
    }
}

/// An index below `len`. Scaling needs no retries, and favours no index by more than `len` in 2^64.
#[inline]
pub(super) fn random_index(random: &mut Pcg64Mcg, len: usize) -> usize {
    ((u128::from(random.next_u64()) * len as u128) >> 64) as usize
}

/// Gives sizes as multiples of the first object's. Equal objects then have size 1 exactly, so that
/// rounding cannot make a cache of bytes decide otherwise than a cache of objects.
#[derive(Default)]
pub(super) struct RelativeSizes {
    unit: Option<f32>,
}

impl RelativeSizes {
    #[inline]
    pub(super) fn of(&mut self, key: Key, cache: &Cache) -> f32 {
        let weight = cache.weight(key) as f32;
        weight / *self.unit.get_or_insert(weight)
    }
}
