//! Doubly linked lists of dense keys, linked by index in one slab.

use crate::{Key, memory};

/// `N` lists, each running from oldest to newest. A key is in at most one.
pub(crate) struct Lists<const N: usize> {
    /// `[older, newer]` for each key, then for each list's sentinel, which closes its ring.
    links: Vec<[u32; 2]>,
    first_sentinel: u32,
}

const OLDER: usize = 0;
const NEWER: usize = 1;

impl<const N: usize> Lists<N> {
    pub(crate) fn new(key_count: usize) -> Self {
        let mut links = memory::zeroed(key_count + N);
        for (sentinel, link) in links.iter_mut().enumerate().skip(key_count) {
            *link = [sentinel as u32; 2];
        }
        Self { links, first_sentinel: key_count as u32 }
    }

    /// Adds a key that is in no list at the newest end of `list`.
    #[inline]
    pub(crate) fn push(&mut self, list: usize, key: Key) {
        self.link_beside(self.first_sentinel + list as u32, OLDER, key);
    }

    /// Adds a key that is in no list at the oldest end of `list`.
    #[inline]
    pub(crate) fn push_oldest(&mut self, list: usize, key: Key) {
        self.link_beside(self.first_sentinel + list as u32, NEWER, key);
    }

    /// Adds a key that is in no list just after `older`.
    #[inline]
    pub(crate) fn insert_after(&mut self, older: Key, key: Key) {
        self.link_beside(older, NEWER, key);
    }

    #[inline(always)]
    fn link_beside(&mut self, anchor: u32, side: usize, key: Key) {
        let neighbour = std::mem::replace(&mut self.links[anchor as usize][side], key);
        self.links[neighbour as usize][1 - side] = key;
        self.links[key as usize] = if side == OLDER { [neighbour, anchor] } else { [anchor, neighbour] };
    }

    /// Moves a key from the list it is in to the newest end of `list`.
    #[inline(always)]
    pub(crate) fn refresh(&mut self, list: usize, key: Key) {
        // All loads come before the stores, which some processors would make them wait for.
        let (links, sentinel) = (&mut self.links[..], self.first_sentinel + list as u32);
        let ([older, newer], newest) = (links[key as usize], links[sentinel as usize][OLDER]);
        if newest != key {
            links[older as usize][NEWER] = newer;
            links[newer as usize][OLDER] = older;
            links[newest as usize][NEWER] = key;
            links[sentinel as usize][OLDER] = key;
            links[key as usize] = [newest, sentinel];
        }
    }

    #[inline]
    pub(crate) fn oldest(&self, list: usize) -> Option<Key> {
        self.newer(self.first_sentinel + list as u32)
    }

    #[inline]
    pub(crate) fn newer(&self, key: Key) -> Option<Key> {
        Some(self.links[key as usize][NEWER]).filter(|&newer| newer < self.first_sentinel)
    }

    #[inline]
    pub(crate) fn older(&self, key: Key) -> Option<Key> {
        Some(self.links[key as usize][OLDER]).filter(|&older| older < self.first_sentinel)
    }

    /// Takes a key out of the list it is in.
    #[inline]
    pub(crate) fn remove(&mut self, key: Key) {
        let [older, newer] = self.links[key as usize];
        self.links[older as usize][NEWER] = newer;
        self.links[newer as usize][OLDER] = older;
    }

    /// Takes out the oldest key of `list`.
    #[inline]
    pub(crate) fn pop(&mut self, list: usize) -> Option<Key> {
        self.oldest(list).inspect(|&oldest| self.remove(oldest))
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.links, key as usize);
    }
}
