//! Queues whose entries lapse by themselves, when their key is requested again.

use std::collections::VecDeque;

use super::marks::Marks;
use super::{Entry, Requests};
use crate::Key;
use crate::memory::{bits_where, set_bits};

/// Which positions of the trace put their key in a queue.
#[derive(Clone, Copy)]
pub(super) enum Members<'a> {
    Marked(&'a Marks<2>, usize),
    Unmarked(&'a Marks<2>, usize),
}

impl Members<'_> {
    #[inline(always)]
    fn block(self, block: usize) -> u64 {
        match self {
            Self::Marked(marks, kind) => marks.block(block)[kind],
            Self::Unmarked(marks, kind) => !marks.block(block)[kind],
        }
    }
}

/// The old end of a queue that is ordered by last request: a pointer into the trace.
///
/// It does not know when its queue is empty. The caller does, from the queue's weight.
#[derive(Clone, Copy)]
pub(super) struct Tail {
    /// The blocks of 64 positions that have been looked at.
    blocks: usize,
    /// The positions in the last of them that may still be in the queue.
    candidates: u64,
    /// The same for the block after it.
    coming: u64,
    to_prefetch: u64,
}

impl Default for Tail {
    fn default() -> Self {
        Self { blocks: 0, candidates: 0, coming: u64::MAX, to_prefetch: 0 }
    }
}

impl Tail {
    /// The position of the oldest key's last request. The request at `now` has taken its key out of all queues.
    #[inline(always)]
    pub(super) fn oldest(&mut self, requests: &Requests, members: Members, now: usize) -> usize {
        loop {
            while self.candidates == 0 {
                self.enter_next_block(requests, members, now);
            }
            let (block, bit) = (self.blocks - 1, self.candidates.trailing_zeros());
            let position = 64 * block + bit as usize;
            if requests.next_uses[position] as usize > now && members.block(block) >> bit & 1 == 1 {
                return position;
            }
            self.pass();
        }
    }

    /// Drops the key that [`oldest`](Self::oldest) has just found.
    #[inline(always)]
    pub(super) fn pass(&mut self) {
        self.candidates &= self.candidates - 1;
    }

    /// The keys that may soon be the oldest, to prefetch for. Each is given once.
    #[inline(always)]
    pub(super) fn coming<'a>(&mut self, requests: &Requests<'a>) -> impl Iterator<Item = Key> + use<'a> {
        let (keys, start) = (requests.keys, 64 * self.blocks);
        set_bits(std::mem::take(&mut self.to_prefetch)).map(move |bit| keys[start + bit])
    }

    #[inline(always)]
    pub(super) fn pop(&mut self, requests: &Requests, members: Members, now: usize) -> Entry {
        let position = self.oldest(requests, members, now);
        self.pass();
        requests.at(position)
    }

    #[inline(always)]
    fn enter_next_block(&mut self, requests: &Requests, members: Members, now: usize) {
        self.blocks += 1;
        // Who joins the queue in the present block or later is not known yet.
        (self.candidates, self.to_prefetch) = (std::mem::replace(&mut self.coming, u64::MAX), 0);
        if let Some(next_uses) = requests.next_uses[..now].get(64 * self.blocks..).and_then(<[u32]>::first_chunk) {
            self.coming = bits_where(next_uses, |_, next| next > now as u32) & members.block(self.blocks);
            self.to_prefetch = self.coming;
            requests.prefetch_after(self.blocks);
        }
    }
}

/// A first-in, first-out queue.
#[derive(Default)]
pub(super) struct Line {
    entries: VecDeque<Entry>,
}

impl Line {
    #[inline(always)]
    pub(super) fn push(&mut self, entry: Entry, now: usize) {
        if self.entries.len() == self.entries.capacity() {
            self.make_room(now);
        }
        self.entries.push_back(entry);
    }

    #[cold]
    fn make_room(&mut self, now: usize) {
        self.entries.retain(|entry| entry.next as usize > now);
        self.entries.reserve(self.entries.len().max(64));
    }

    #[inline(always)]
    pub(super) fn oldest(&mut self, now: usize) -> Option<Entry> {
        while self.entries.front()?.next as usize <= now {
            self.pass();
        }
        self.entries.front().copied()
    }

    /// Drops the key that [`oldest`](Self::oldest) has just found.
    #[inline(always)]
    pub(super) fn pass(&mut self) {
        self.entries.pop_front();
    }

    /// An entry that may soon be the oldest, to prefetch for.
    #[inline(always)]
    pub(super) fn coming(&self) -> Option<&Entry> {
        self.entries.get(6)
    }
}
