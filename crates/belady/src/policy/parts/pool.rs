use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::Key;
use crate::policy::Context;

/// A set of keys to draw from at random.
pub(crate) struct Pool {
    members: Vec<Key>,
    /// Each member's index plus one, or 0.
    places: Vec<u32>,
    random: Pcg64Mcg,
}

impl Pool {
    pub(crate) fn new(context: &Context) -> Self {
        Self {
            members: Vec::new(),
            places: crate::memory::zeroed(context.key_count()),
            random: Pcg64Mcg::seed_from_u64(context.seed()),
        }
    }

    pub(crate) fn members(&self) -> &[Key] {
        &self.members
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: Key) {
        self.members.push(key);
        self.places[key as usize] = self.members.len() as u32;
    }

    /// Moves every member to `other`, in order.
    pub(crate) fn move_all_to(&mut self, other: &mut Self) {
        for key in self.members.drain(..) {
            self.places[key as usize] = 0;
            other.insert(key);
        }
    }

    /// Returns whether the key was a member.
    #[inline]
    pub(crate) fn remove(&mut self, key: Key) -> bool {
        let Some(index) = self.places[key as usize].checked_sub(1) else { return false };
        self.remove_at(index);
        true
    }

    #[inline]
    fn remove_at(&mut self, index: u32) -> Key {
        let key = self.members.swap_remove(index as usize);
        self.places[key as usize] = 0;
        if let Some(&moved) = self.members.get(index as usize) {
            self.places[moved as usize] = index + 1;
        }
        key
    }

    #[inline]
    fn random_index(&mut self) -> Option<u32> {
        let len = self.members.len() as u32;
        (len > 0).then(|| self.random.random_range(0..len))
    }

    /// A member, each as likely as any other.
    #[inline]
    pub(crate) fn pick(&mut self) -> Option<Key> {
        self.random_index().map(|index| self.members[index as usize])
    }

    /// Removes a member, each as likely as any other.
    #[inline]
    pub(crate) fn draw(&mut self) -> Option<Key> {
        self.random_index().map(|index| self.remove_at(index))
    }
}
