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
        let Some(index) = std::mem::take(&mut self.places[key as usize]).checked_sub(1) else { return false };
        self.members.swap_remove(index as usize);
        if let Some(&moved) = self.members.get(index as usize) {
            self.places[moved as usize] = index + 1;
        }
        true
    }

    /// A member, each as likely as any other.
    #[inline]
    pub(crate) fn pick(&mut self) -> Option<Key> {
        let len = Some(self.members.len() as u32).filter(|&len| len > 0)?;
        Some(self.members[self.random.random_range(0..len) as usize])
    }

    /// Removes a member, each as likely as any other.
    pub(crate) fn draw(&mut self) -> Option<Key> {
        self.pick().filter(|&key| self.remove(key))
    }
}
