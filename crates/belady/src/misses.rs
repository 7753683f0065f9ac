use std::ops::Range;

use crate::memory::set_bits;

/// Which requests of a trace missed: a bit for each.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Misses {
    words: Vec<u64>,
    len: usize,
}

impl Misses {
    /// `len` requests, none of them missed yet.
    pub(crate) fn none(len: usize) -> Self {
        Self { words: vec![0; len.div_ceil(64)], len }
    }

    /// `len` requests, all of them missed.
    pub(crate) fn all(len: usize) -> Self {
        let mut words = vec![u64::MAX; len / 64];
        words.extend((!len.is_multiple_of(64)).then(|| (1 << (len % 64)) - 1));
        Self { words, len }
    }

    /// Marks a request as a miss if it is one, without a branch.
    #[inline]
    pub(crate) fn insert_if(&mut self, index: usize, is_miss: bool) {
        self.words[index / 64] |= u64::from(is_miss) << (index % 64);
    }

    /// These misses, and the others.
    pub(crate) fn with(&self, others: &Self) -> Self {
        Self { words: self.words.iter().zip(&others.words).map(|(own, other)| own | other).collect(), len: self.len }
    }

    /// These misses, less the others.
    pub(crate) fn without(&self, others: &Self) -> Self {
        Self { words: self.words.iter().zip(&others.words).map(|(own, other)| own & !other).collect(), len: self.len }
    }

    /// Marks a request as a hit if it is one, without a branch.
    #[inline]
    pub(crate) fn remove_if(&mut self, index: usize, is_hit: bool) {
        self.words[index / 64] &= !(u64::from(is_hit) << (index % 64));
    }

    pub(crate) fn from_words(words: Vec<u64>, len: usize) -> Self {
        Self { words, len }
    }

    #[inline]
    pub(crate) fn insert(&mut self, index: usize) {
        self.words[index / 64] |= 1 << (index % 64);
    }

    /// Bit `i` of word `w` stands for request `64 w + i`.
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// The bits of 64 requests, from index `64 * at`; none past the end.
    #[inline]
    pub(crate) fn word(&self, at: usize) -> u64 {
        self.words.get(at).copied().unwrap_or(0)
    }

    /// Whether the request at `index`, counted from 0, missed.
    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.words.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// The number of misses.
    pub fn count(&self) -> u64 {
        self.count_in(0..self.len)
    }

    /// The number of misses among these requests.
    pub fn count_in(&self, indexes: Range<usize>) -> u64 {
        self.words_in(indexes).map(|(_, word)| u64::from(word.count_ones())).sum()
    }

    /// The indexes of the misses among these requests, rising.
    pub fn iter_in(&self, indexes: Range<usize>) -> impl Iterator<Item = usize> {
        self.words_in(indexes).flat_map(|(base, word)| set_bits(word).map(move |bit| base + bit))
    }

    fn words_in(&self, indexes: Range<usize>) -> impl Iterator<Item = (usize, u64)> {
        let (start, end) = (indexes.start, indexes.end.min(self.len));
        (start / 64..end.div_ceil(64)).map(move |at| {
            let base = at * 64;
            let from_start = u64::MAX << start.saturating_sub(base);
            let before_end = u64::MAX >> (base + 64).saturating_sub(end);
            (base, self.words[at] & from_start & before_end)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_agrees_with_asking_one_request_at_a_time() {
        let mut misses = Misses::none(150);
        (0..150).filter(|index| index % 3 != 1).for_each(|index| misses.insert(index));
        for start in 0..160 {
            for end in start..160 {
                let expected: Vec<usize> = (start..end).filter(|&i| i < 150 && i % 3 != 1).collect();
                assert_eq!(misses.iter_in(start..end).collect::<Vec<_>>(), expected);
                assert_eq!(misses.count_in(start..end), expected.len() as u64);
            }
        }
    }
}
