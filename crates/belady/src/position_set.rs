/// A set of request indexes that quickly gives up its largest: a bitset under 64-way summaries.
pub(crate) struct PositionSet {
    bits: Vec<u64>,
    /// Bit `i` of each level says that word `i` of the level below is not zero. The last is one word.
    summaries: Vec<Vec<u64>>,
    /// The word of `bits` that holds the largest member, or 0.
    top_word: usize,
}

impl PositionSet {
    /// An empty set for indexes below `len`.
    pub(crate) fn new(len: usize) -> Self {
        let mut words = len / 64 + 1;
        let bits = vec![0; words];
        let mut summaries = Vec::new();
        while summaries.is_empty() || words > 1 {
            words = words.div_ceil(64);
            summaries.push(vec![0; words]);
        }
        Self { bits, summaries, top_word: 0 }
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, index: usize) {
        let mut word = index / 64;
        self.bits[word] |= 1 << (index % 64);
        self.top_word = self.top_word.max(word);
        for level in &mut self.summaries {
            let before = level[word / 64];
            level[word / 64] = before | 1 << (word % 64);
            if before != 0 {
                break;
            }
            word /= 64;
        }
    }

    #[inline(always)]
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.bits[index / 64] >> (index % 64) & 1 == 1
    }

    /// The members, as requests of a trace of this length.
    pub(crate) fn into_misses(mut self, len: usize) -> crate::Misses {
        self.bits.truncate(len.div_ceil(64));
        crate::Misses::from_words(self.bits, len)
    }

    /// Hints that `index` will be inserted soon.
    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        crate::memory::prefetch(&self.bits, index / 64);
    }

    #[inline(always)]
    pub(crate) fn last(&self) -> Option<usize> {
        Some(self.top_word * 64 + self.bits[self.top_word].checked_ilog2()? as usize)
    }

    /// Removes and returns the largest member.
    #[inline(always)]
    pub(crate) fn pop_last(&mut self) -> Option<usize> {
        let last = self.last()?;
        self.bits[self.top_word] ^= 1 << (last % 64);
        if self.bits[self.top_word] == 0 {
            self.lower_top_word();
        }
        Some(last)
    }

    /// Clears the summaries of the emptied top word, and finds the next one down.
    #[inline]
    fn lower_top_word(&mut self) {
        let mut at = self.top_word;
        self.top_word = 0;
        for height in 0..self.summaries.len() {
            let word = &mut self.summaries[height][at / 64];
            *word &= !(1 << (at % 64));
            at /= 64;
            if *word != 0 {
                let levels = self.summaries[..=height].iter().rev();
                self.top_word = levels.fold(at, |at, level| at * 64 + level[at].ilog2() as usize);
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::PositionSet;

    #[test]
    fn it_behaves_as_an_ordered_set_at_every_depth() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for len in [1, 64, 65, 4096, 4097, 300_000, 20_000_000] {
            let (mut fast, mut plain) = (PositionSet::new(len), BTreeSet::new());
            for _ in 0..5000 {
                let index = random.random_range(0..len);
                assert_eq!(fast.last(), plain.last().copied());
                if random.random_bool(0.52) {
                    fast.insert(index);
                    plain.insert(index);
                } else {
                    assert_eq!(fast.pop_last(), plain.pop_last());
                }
            }
        }
    }
}
