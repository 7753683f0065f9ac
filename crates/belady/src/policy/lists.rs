//! Doubly linked lists of dense keys, linked by index in one slab.

use crate::{Key, memory};

/// `N` lists, each running from oldest to newest. A key is in at most one.
pub(super) struct Lists<const N: usize> {
    /// `[older, newer]` for each key, then for each list's sentinel, which closes its ring.
    links: Vec<[u32; 2]>,
    first_sentinel: u32,
}

const OLDER: usize = 0;
const NEWER: usize = 1;

impl<const N: usize> Lists<N> {
    pub(super) fn new(key_count: usize) -> Self {
        let mut links = memory::zeroed(key_count + N);
        for (sentinel, link) in links.iter_mut().enumerate().skip(key_count) {
            *link = [sentinel as u32; 2];
        }
        Self { links, first_sentinel: key_count as u32 }
    }

    /// Adds a key that is in no list at the newest end of `list`.
    #[inline]
    pub(super) fn push(&mut self, list: usize, key: Key) {
        let sentinel = self.first_sentinel + list as u32;
        let newest = std::mem::replace(&mut self.links[sentinel as usize][OLDER], key);
        self.links[newest as usize][NEWER] = key;
        self.links[key as usize] = [newest, sentinel];
    }

    /// Takes a key out of the list it is in.
    #[inline]
    pub(super) fn remove(&mut self, key: Key) {
        let [older, newer] = self.links[key as usize];
        self.links[older as usize][NEWER] = newer;
        self.links[newer as usize][OLDER] = older;
    }

    /// Takes out the oldest key of `list`.
    #[inline]
    pub(super) fn pop(&mut self, list: usize) -> Option<Key> {
        let oldest = self.links[self.first_sentinel as usize + list][NEWER];
        (oldest < self.first_sentinel).then(|| {
            self.remove(oldest);
            oldest
        })
    }

    #[inline]
    pub(super) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.links, key as usize);
    }
}
