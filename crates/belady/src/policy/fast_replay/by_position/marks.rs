use crate::{Misses, memory};

/// The kind of mark that every replay has: the request finds its key absent.
pub(super) const ABSENT: usize = 0;

/// `KINDS` bits for each position of a trace, kept together so that one load from memory serves all.
/// A last, spare block takes the marks for keys that never come again.
pub(super) struct Marks<const KINDS: usize>(Vec<[u64; KINDS]>);

impl<const KINDS: usize> Marks<KINDS> {
    pub(super) fn none(len: usize) -> Self {
        Self(memory::filled([0; KINDS], len.div_ceil(64) + 1))
    }

    /// The first request for each key has these kinds of mark.
    pub(super) fn at_first_requests(first_requests: &Misses, kinds: &[usize]) -> Self {
        let mut marks = Self::none(64 * first_requests.words().len());
        for (block, &first) in marks.0.iter_mut().zip(first_requests.words()) {
            kinds.iter().for_each(|&kind| block[kind] = first);
        }
        marks
    }

    /// The marks of the 64 positions from `64 * block`.
    #[inline(always)]
    pub(super) fn block(&self, block: usize) -> [u64; KINDS] {
        self.0[block]
    }

    #[inline(always)]
    pub(super) fn has(&self, kind: usize, position: usize) -> bool {
        self.0[position / 64][kind] >> (position % 64) & 1 == 1
    }

    /// Takes any position, or [`NEVER`](crate::NEVER).
    #[inline(always)]
    pub(super) fn set(&mut self, kind: usize, position: u32) {
        let block = self.block_of(position);
        self.0[block][kind] |= 1 << (position % 64);
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, position: u32) {
        memory::prefetch(&self.0, self.block_of(position));
    }

    #[inline(always)]
    fn block_of(&self, position: u32) -> usize {
        (position as usize / 64).min(self.0.len() - 1)
    }

    pub(super) fn into_misses(self, len: usize) -> Misses {
        Misses::from_words(self.0[..len.div_ceil(64)].iter().map(|block| block[ABSENT]).collect(), len)
    }
}
