//! Remembers which keys were deleted, for traces in which a delete makes the next request a new object.

use belady::Key;
use hashbrown::{HashMap, HashSet};

use super::names::{Names, database_of};

/// The requested keys that have been deleted since.
#[derive(Default)]
pub(super) struct Deletions {
    pub keys: HashSet<Key>,
    /// A flush deletes all keys numbered before it, so it only needs to note where the numbers stood.
    all_below: Key,
    below_by_prefix: HashMap<Vec<u8>, Key>,
}

impl Deletions {
    pub fn flush(&mut self, prefix: &[u8], key_count: Key) {
        if prefix.is_empty() {
            self.all_below = key_count;
        } else {
            self.below_by_prefix.insert(prefix.to_vec(), key_count);
        }
    }

    /// Whether `key` was deleted. Its name passes to a new key then, so the note is dropped.
    pub fn take(&mut self, key: Key, names: &Names) -> bool {
        self.keys.remove(&key)
            || key < self.all_below
            || !self.below_by_prefix.is_empty()
                && self.below_by_prefix.get(database_of(names.text_of(key))).is_some_and(|&below| key < below)
    }
}

/// The deletes that came before a key's first request. They matter only if the cache starts with that key.
#[derive(Default)]
pub(crate) struct EarlyDeletions {
    names: HashSet<Vec<u8>>,
    /// For each prefix, the number of keys at its first flush.
    first_flushes: HashMap<Vec<u8>, Key>,
}

impl EarlyDeletions {
    pub(super) fn delete(&mut self, name: Vec<u8>) {
        self.names.insert(name);
    }

    pub(super) fn flush(&mut self, prefix: &[u8], key_count: Key) {
        self.first_flushes.entry(prefix.to_vec()).or_insert(key_count);
    }

    /// The first keys with these names, where the name had been deleted before it was requested.
    pub fn among(&self, wanted: &[String], names: &Names) -> Vec<Key> {
        let mut unseen: HashSet<&[u8]> = wanted.iter().map(String::as_bytes).collect();
        let was_deleted = |&key: &Key| {
            let name = names.get(key);
            let was_flushed = |prefix: &[u8]| self.first_flushes.get(prefix).is_some_and(|&count| key >= count);
            unseen.remove(&*name)
                && (self.names.contains(&*name) || was_flushed(b"") || was_flushed(database_of(&name)))
        };
        (0..names.len() as Key).filter(was_deleted).collect()
    }
}
