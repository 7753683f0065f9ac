use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Key, memory};

/// A priority in the upper half, and a time that breaks ties in the lower.
type Rank = u128;

/// The rank of a key that has left.
const ABSENT: Rank = Rank::MAX;

/// One part in this many of the entries is sorted at a time.
const BATCHES: usize = 8;

/// The entries that a batch's cutoff is estimated from.
const SAMPLED: usize = 128;

fn rank_of(priority: u64, time: u64) -> Rank {
    Rank::from(priority) << 64 | Rank::from(time)
}

fn priority_of(rank: Rank) -> u64 {
    (rank >> 64) as u64
}

/// A key with a rank that it has had. Packed, since all of them are gone through for each batch.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Distant {
    rank: Rank,
    key: Key,
}

/// Residents by rank, lowest first, for ranks that only rise while a key is resident.
///
/// A hit just notes the new rank, and a removal that the key has left. Its entry is corrected or dropped
/// when it comes up. Only the lowest entries are kept in order, which is far quicker than one large heap.
pub(crate) struct Ranking {
    ranks: Vec<Rank>,
    /// The entries that were at most `cutoff` when it was set, highest first.
    sorted: Vec<(Rank, Key)>,
    /// Those at most `cutoff` that have come since.
    latecomers: BinaryHeap<Reverse<(Rank, Key)>>,
    /// The entries above `cutoff`, in no order.
    distant: Vec<Distant>,
    cutoff: Rank,
    len: usize,
}

impl Ranking {
    pub(crate) fn new(key_count: usize) -> Self {
        let ranks = memory::zeroed(key_count);
        Self { ranks, sorted: Vec::new(), latecomers: BinaryHeap::new(), distant: Vec::new(), cutoff: 0, len: 0 }
    }

    #[inline]
    pub(crate) fn insert(&mut self, key: Key, priority: u64, time: u64) {
        self.raise(key, priority, time);
        self.add_entry(key, rank_of(priority, time));
        self.len += 1;
    }

    #[inline]
    pub(crate) fn raise(&mut self, key: Key, priority: u64, time: u64) {
        self.ranks[key as usize] = rank_of(priority, time);
    }

    #[inline]
    fn add_entry(&mut self, key: Key, rank: Rank) {
        if rank <= self.cutoff {
            self.latecomers.push(Reverse((rank, key)));
        } else if rank != ABSENT {
            self.distant.push(Distant { rank, key });
        }
    }

    /// Takes out the lowest entry that is up to date.
    #[inline]
    fn take_lowest(&mut self) -> Option<(Rank, Key)> {
        while self.len > 0 {
            let (rank, key) = match (self.sorted.last(), self.latecomers.peek()) {
                (None, None) => {
                    self.sort_next_batch();
                    continue;
                }
                (Some(sorted), latecomer) if latecomer.is_none_or(|Reverse(latecomer)| sorted < latecomer) => {
                    self.sorted.pop()?
                }
                _ => self.latecomers.pop()?.0,
            };
            if let Some(&(_, coming)) = self.sorted.iter().nth_back(8) {
                self.prefetch(coming);
            }
            let current = self.ranks[key as usize];
            if current == rank {
                return Some((rank, key));
            }
            self.add_entry(key, current);
        }
        None
    }

    /// Raises the cutoff, and sorts the distant keys that fall under it.
    fn sort_next_batch(&mut self) {
        let stride = self.distant.len().div_ceil(SAMPLED);
        let mut sample: Vec<Rank> = self.distant.iter().step_by(stride).map(|entry| entry.rank).collect();
        let lowest_part = sample.len() / BATCHES;
        self.cutoff = *sample.select_nth_unstable(lowest_part).1;
        // Those under the cutoff go to the front, without a branch.
        let mut under = 0;
        for at in 0..self.distant.len() {
            let is_under = self.distant[at].rank <= self.cutoff;
            self.distant.swap(at, under);
            under += usize::from(is_under);
        }
        // Only their ranks are looked up, as that is a wait for memory each.
        for at in (0..under).rev() {
            self.prefetch(self.distant[at.saturating_sub(12)].key);
            let key = self.distant[at].key;
            match self.ranks[key as usize] {
                rank if rank <= self.cutoff => self.sorted.push((rank, self.distant.swap_remove(at).key)),
                ABSENT => _ = self.distant.swap_remove(at),
                rank => self.distant[at].rank = rank,
            }
        }
        self.sorted.sort_unstable_by_key(|&(rank, _)| Reverse(rank));
    }

    /// The key with the lowest rank.
    pub(crate) fn lowest(&mut self) -> Option<Key> {
        let (rank, key) = self.take_lowest()?;
        self.sorted.push((rank, key));
        Some(key)
    }

    /// Removes the lowest key, and returns it with its priority.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(Key, u64)> {
        let (rank, key) = self.take_lowest()?;
        self.ranks[key as usize] = ABSENT;
        self.len -= 1;
        Some((key, priority_of(rank)))
    }

    /// Takes out a key that is ranked.
    pub(crate) fn remove(&mut self, key: Key) {
        self.ranks[key as usize] = ABSENT;
        self.len -= 1;
        if self.sorted.len() + self.latecomers.len() + self.distant.len() > 2 * self.len {
            self.change_priorities(|priority| priority);
        }
    }

    /// Gives every key a new priority, and starts afresh with one entry for each.
    pub(crate) fn change_priorities(&mut self, change: impl Fn(u64) -> u64) {
        let mut keys: Vec<Key> = self.distant.drain(..).map(|entry| entry.key).collect();
        keys.extend(self.sorted.drain(..).map(|(_, key)| key));
        keys.extend(self.latecomers.drain().map(|Reverse((_, key))| key));
        keys.retain(|&key| self.ranks[key as usize] != ABSENT);
        keys.sort_unstable();
        keys.dedup();
        self.cutoff = 0;
        for key in keys {
            let rank = self.ranks[key as usize];
            self.raise(key, change(priority_of(rank)), rank as u64);
            self.add_entry(key, self.ranks[key as usize]);
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.ranks, key as usize);
    }
}
