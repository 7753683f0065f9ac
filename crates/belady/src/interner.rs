use std::hash::Hash;

use hashbrown::HashMap;

use crate::Key;

/// Numbers any hashable keys from 0, in the order in which they are first seen.
#[derive(Debug, Clone)]
pub struct Interner<K>(HashMap<K, Key>);

impl<K: Hash + Eq> Default for Interner<K> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Hash + Eq> Interner<K> {
    /// An interner that has seen no key.
    pub fn new() -> Self {
        Self(HashMap::new())
    }

    /// The key's number.
    pub fn number(&mut self, key: K) -> Key {
        let fresh = self.0.len() as Key;
        *self.0.entry(key).or_insert(fresh)
    }

    /// The keys, each at its number.
    pub fn into_keys(self) -> Vec<K> {
        let mut keys: Vec<(K, Key)> = self.0.into_iter().collect();
        keys.sort_unstable_by_key(|&(_, number)| number);
        keys.into_iter().map(|(key, _)| key).collect()
    }
}
