//! The ways of one set, each with its 2-bit prediction.

use crate::Key;

/// How soon a key is expected again: 0 is at once and 3 is never.
pub(super) type Prediction = u8;

pub(super) const NEAR: Prediction = 0;
pub(super) const LONG: Prediction = 2;
pub(super) const DISTANT: Prediction = 3;

/// The mark of an empty way. The four lower bits mark the predictions.
const EMPTY: u8 = 1 << 4;

/// Decides as hardware does, which scans and ages all ways, but in time logarithmic in their number.
pub(super) struct Ways {
    keys: Vec<Key>,
    /// A binary tree with its root at 1. A leaf holds its way's mark, and a node those of all leaves below.
    marks: Vec<u8>,
    /// How often all ways have aged. Ageing changes what the marks mean, and rewrites none.
    ageings: u8,
}

impl Ways {
    /// A set that will hold at most `most` keys at once.
    pub(super) fn new(most: usize) -> Self {
        let leaves = most.next_power_of_two();
        Self { keys: vec![0; leaves], marks: vec![EMPTY; 2 * leaves], ageings: 0 }
    }

    /// Puts `key` in the first empty way, and returns that.
    #[inline]
    pub(super) fn fill(&mut self, key: Key, prediction: Prediction) -> u32 {
        let way = self.first_with(EMPTY);
        self.keys[way as usize] = key;
        self.predict(way, prediction);
        way
    }

    #[inline]
    pub(super) fn predict(&mut self, way: u32, prediction: Prediction) {
        self.set_mark(way, self.mark_of(prediction));
    }

    #[inline]
    pub(super) fn clear(&mut self, way: u32) {
        self.set_mark(way, EMPTY);
    }

    /// Ages all ways until one is distant, and empties the first such.
    #[inline]
    pub(super) fn evict(&mut self) -> Option<Key> {
        if self.marks[1] == EMPTY {
            return None;
        }
        while self.marks[1] & self.mark_of(DISTANT) == 0 {
            self.ageings = self.ageings.wrapping_add(1);
        }
        let way = self.first_with(self.mark_of(DISTANT));
        self.clear(way);
        Some(self.keys[way as usize])
    }

    fn mark_of(&self, prediction: Prediction) -> u8 {
        1 << (prediction.wrapping_sub(self.ageings) % 4)
    }

    fn first_with(&self, mark: u8) -> u32 {
        let mut node = 1;
        while node < self.keys.len() {
            node = 2 * node + usize::from(self.marks[2 * node] & mark == 0);
        }
        (node - self.keys.len()) as u32
    }

    #[inline]
    fn set_mark(&mut self, way: u32, mark: u8) {
        let (mut node, mut marks) = (self.keys.len() + way as usize, mark);
        while node > 0 && self.marks[node] != marks {
            self.marks[node] = marks;
            marks |= self.marks[node ^ 1];
            node /= 2;
        }
    }
}
