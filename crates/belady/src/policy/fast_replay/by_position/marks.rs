use crate::memory;

/// `KINDS` bits for each position of a trace, which say what the request there did.
pub(super) struct Marks<const KINDS: usize>(Vec<[u64; KINDS]>);

impl<const KINDS: usize> Marks<KINDS> {
    pub(super) fn none(len: usize) -> Self {
        Self(memory::filled([0; KINDS], len.div_ceil(64)))
    }

    /// The marks of the 64 positions from `64 * block`.
    #[inline(always)]
    pub(super) fn block(&self, block: usize) -> [u64; KINDS] {
        self.0[block]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, kind: usize, position: u32) {
        self.0[position as usize / 64][kind] |= 1 << (position % 64);
    }
}
