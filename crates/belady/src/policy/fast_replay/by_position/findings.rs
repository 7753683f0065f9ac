//! Marks on coming requests, which say what each will find.
//!
//! Most land far ahead, on memory that is in no cache. Such a mark waits in a ring while its place is prefetched.

use std::hint::select_unpredictable;

use crate::{Misses, memory};

/// The kind of mark that every replay has: the request finds its key absent.
pub(super) const ABSENT: usize = 0;

const WAITING: usize = 32;

/// The ring is emptied after this many blocks of 64 positions.
const BLOCKS_A_STRETCH: usize = 64;

/// `KINDS` bits for each position of a trace, kept together so that one load from memory serves all.
pub(super) struct Findings<const KINDS: usize> {
    /// A last, spare block takes the marks for keys that never come again.
    blocks: Vec<[u64; KINDS]>,
    /// Marks, each as the number of its bit among all. Making one twice does no harm.
    waiting: [usize; WAITING],
    turn: usize,
    /// The end of the present stretch. Marks before it are made at once.
    horizon: usize,
}

impl<const KINDS: usize> Findings<KINDS> {
    /// The first request for each key has these kinds of mark.
    pub(super) fn at_first_requests(first_requests: &Misses, kinds: &[usize]) -> Self {
        let spare_block = first_requests.words().len();
        let mut blocks = memory::filled([0; KINDS], spare_block + 1);
        for (block, &first) in blocks.iter_mut().zip(first_requests.words()) {
            kinds.iter().for_each(|&kind| block[kind] = first);
        }
        Self { blocks, waiting: [64 * KINDS * spare_block; WAITING], turn: 0, horizon: 0 }
    }

    /// Must be called for each block in turn, before its marks are read.
    #[inline(always)]
    pub(super) fn begin_block(&mut self, block: usize) {
        if block.is_multiple_of(BLOCKS_A_STRETCH) {
            self.waiting.into_iter().for_each(|bit| self.make(bit));
            self.horizon = block + BLOCKS_A_STRETCH;
        }
    }

    /// The marks of the 64 positions from `64 * block`.
    #[inline(always)]
    pub(super) fn block(&self, block: usize) -> [u64; KINDS] {
        self.blocks[block]
    }

    #[inline(always)]
    pub(super) fn has(&self, kind: usize, position: usize) -> bool {
        self.blocks[position / 64][kind] >> (position % 64) & 1 == 1
    }

    /// Takes any position, or [`NEVER`](crate::NEVER).
    #[inline(always)]
    pub(super) fn set(&mut self, kind: usize, position: u32) {
        let block = (position as usize / 64).min(self.blocks.len() - 1);
        let word = block * KINDS + kind;
        memory::prefetch_far(self.blocks.as_flattened(), word);
        let (bit, is_near) = (64 * word + position as usize % 64, block < self.horizon);
        let oldest = self.waiting[self.turn % WAITING];
        self.waiting[self.turn % WAITING] = select_unpredictable(is_near, oldest, bit);
        self.turn += 1;
        self.make(select_unpredictable(is_near, bit, oldest));
    }

    #[inline(always)]
    fn make(&mut self, bit: usize) {
        self.blocks.as_flattened_mut()[bit / 64] |= 1 << (bit % 64);
    }

    pub(super) fn into_misses(self, len: usize) -> Misses {
        Misses::from_words(self.blocks[..len.div_ceil(64)].iter().map(|block| block[ABSENT]).collect(), len)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::Findings;
    use crate::{Misses, NEVER};

    #[test]
    fn every_mark_is_there_when_its_request_comes_however_few_follow_it() {
        const LEN: usize = 30_000;
        let mut random = rand_pcg::Pcg64::seed_from_u64(3);
        for chance in [0.001, 0.05, 1.0] {
            let (mut fast, mut plain) =
                (Findings::<3>::at_first_requests(&Misses::none(LEN), &[]), vec![[false; 3]; LEN]);
            for now in 0..LEN {
                if now.is_multiple_of(64) {
                    fast.begin_block(now / 64);
                }
                if random.random_bool(chance) {
                    let (kind, farthest) = (random.random_range(0..3), 1 << random.random_range(0..15));
                    match now + random.random_range(0..farthest) {
                        LEN.. => fast.set(kind, NEVER),
                        position => {
                            fast.set(kind, position as u32);
                            plain[position][kind] = true;
                        }
                    }
                }
                assert_eq!([0, 1, 2].map(|kind| fast.has(kind, now)), plain[now], "at {now}");
            }
        }
    }
}
