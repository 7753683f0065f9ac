use crate::memory::{self, set_bits};

/// The slots that hold keys between their requests, known only by the position at which each was last busy.
///
/// No two end at the same position, so they are a bitset. Its summaries may say that a word has
/// members when it no longer does, and are corrected when a search finds that out.
pub(crate) struct Tracks {
    /// Position `p` is bit `p + 64`, so that every word has one before it.
    ends: Vec<u64>,
    summaries: Vec<Vec<u64>>,
    /// The words before this one are in the summaries.
    summarised: usize,
    /// No track ends before this position, or ever will.
    floor: usize,
    count: u64,
    unused: u64,
}

impl Tracks {
    pub(crate) fn new(count: u64) -> Self {
        Self { ends: Vec::new(), summaries: Vec::new(), summarised: 0, floor: 0, count, unused: count }
    }

    pub(crate) fn make_room_for(&mut self, positions: usize) {
        if self.ends.len() < positions / 64 + 3 {
            self.ends.resize((positions / 64 + 3).next_power_of_two(), 0);
            let sizes = std::iter::successors(Some(self.ends.len()), |&words| (words > 1).then(|| words.div_ceil(64)));
            (self.summaries, self.summarised) = (sizes.skip(1).map(|words| vec![0; words]).collect(), 0);
        }
    }

    /// Tries to hold a key over each span `first(bit)..=base + bit`, for the bits set in `spans`, in order.
    /// Each takes the track that became free latest before it. `refused` gets the `bit` of one for which
    /// none is free. `base` is a multiple of 64 that rises from call to call.
    #[inline(always)]
    pub(crate) fn hold(
        &mut self,
        base: usize,
        spans: u64,
        first: impl Fn(usize) -> usize,
        mut refused: impl FnMut(&mut Self, usize),
    ) {
        // A span only sees ends before its own start, so all can be noted at once, and taken back if refused.
        self.ends[base / 64 + 1] = spans;
        let mut bits = set_bits(spans);
        loop {
            let ends = &mut self.ends[..];
            let Some(bit) = bits.find(|&bit| !Self::take_nearby(ends, first(bit))) else { return };
            if !self.take_distant(first(bit)) {
                self.ends[base / 64 + 1] ^= 1 << bit;
                refused(self, bit);
            }
        }
    }

    #[inline(always)]
    fn take_nearby(ends: &mut [u64], first: usize) -> bool {
        let mut take_latest = |word: usize, allowed: u64| {
            (ends[word] & allowed).checked_ilog2().map(|bit| ends[word] ^= 1 << bit).is_some()
        };
        take_latest(first / 64 + 1, (1 << (first % 64)) - 1) || take_latest(first / 64, u64::MAX)
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, first: usize) {
        memory::prefetch(&self.ends, first / 64 + 1);
    }

    #[inline]
    fn take_distant(&mut self, first: usize) -> bool {
        if first > self.floor {
            if let Some(word) = self.word_below(first / 64) {
                self.ends[word] ^= 1 << self.ends[word].ilog2();
                return true;
            }
            self.floor = first;
        }
        self.unused.checked_sub(1).map(|unused| self.unused = unused).is_some()
    }

    /// The nearest word before `limit` that has a member. No member is added to those words any more.
    fn word_below(&mut self, limit: usize) -> Option<usize> {
        for word in (self.summarised..limit).filter(|&word| self.ends[word] != 0) {
            self.summaries.iter_mut().fold(word, |at, level| {
                level[at / 64] |= 1 << (at % 64);
                at / 64
            });
        }
        self.summarised = self.summarised.max(limit);
        let (mut height, mut at) = (0, limit);
        loop {
            let Some(bit) = (self.summaries.get(height)?[at / 64] & ((1 << (at % 64)) - 1)).checked_ilog2() else {
                (height, at) = (height + 1, at / 64);
                continue;
            };
            at = at / 64 * 64 + bit as usize;
            loop {
                let below = if height == 0 { self.ends[at] } else { self.summaries[height - 1][at] };
                match below.checked_ilog2() {
                    Some(_) if height == 0 => return Some(at),
                    Some(bit) => (height, at) = (height - 1, at * 64 + bit as usize),
                    None => break self.summaries[height][at / 64] &= !(1 << (at % 64)),
                }
            }
        }
    }

    /// After a refusal, the last position at which every track is busy; `None` if there are no tracks.
    pub(crate) fn last_full(&mut self) -> Option<usize> {
        while self.count > 0 && self.ends[self.floor / 64 + 1] >> (self.floor % 64) & 1 == 0 {
            self.floor += 1;
        }
        (self.count > 0).then_some(self.floor)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::{RngExt, SeedableRng};

    use super::Tracks;

    #[test]
    fn it_behaves_as_an_ordered_set_of_ends_at_every_depth() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(2);
        for (count, stride) in [(0, 2), (1, 2), (5, 4), (300, 2), (300, 30), (2000, 500)] {
            let (mut fast, mut plain, mut base) = (Tracks::new(count), BTreeSet::new(), 0usize);
            for _ in 0..1500 {
                base += 64 * random.random_range(1..stride);
                fast.make_room_for(base + 64);
                let spans = random.random::<u64>() & random.random::<u64>() & random.random::<u64>();
                let firsts: [usize; 64] = std::array::from_fn(|bit| {
                    let longest = 1 << random.random_range(0..27);
                    (base + bit).saturating_sub(random.random_range(0..longest))
                });
                let (mut refused, mut expected) = (Vec::new(), Vec::new());
                fast.hold(base, spans, |bit| firsts[bit], |tracks, bit| refused.push((bit, tracks.last_full())));
                for bit in (0..64).filter(|bit| spans >> bit & 1 == 1) {
                    let latest_free = plain.range(..firsts[bit]).next_back().copied();
                    if latest_free.is_some_and(|end| plain.remove(&end)) || (plain.len() as u64) < count {
                        plain.insert(base + bit);
                    } else {
                        expected.push((bit, plain.first().copied()));
                    }
                }
                assert_eq!(refused, expected);
            }
        }
    }
}
