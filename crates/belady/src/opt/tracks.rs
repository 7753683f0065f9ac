use std::hint::select_unpredictable;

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

    /// Holds keys over spans of positions `first..=last`, each on the track that became free latest
    /// before it, and returns the `last` of the first span for which none is free. `last` must rise
    /// from span to span. An empty span needs no track.
    #[inline(always)]
    pub(crate) fn hold(&mut self, spans: &mut impl Iterator<Item = (usize, usize)>) -> Option<usize> {
        loop {
            let ends = &mut self.ends[..];
            let (first, last) = spans.find(|&(first, last)| !Self::hold_nearby(ends, first, last))?;
            if first <= last && !self.take_distant(first) {
                return Some(last);
            }
            self.ends[last / 64 + 1] |= u64::from(first <= last) << (last % 64);
        }
    }

    #[inline(always)]
    fn hold_nearby(ends: &mut [u64], first: usize, last: usize) -> bool {
        let near = &mut ends[first / 64..first / 64 + 2];
        let (before, own) = (near[0], near[1] & ((1 << (first % 64)) - 1));
        let needed = u64::from(first <= last);
        if own | before == 0 {
            return false;
        }
        // Both words are written, so that neither a branch nor an address waits for their bits.
        let latest = needed << (select_unpredictable(own != 0, own, before) | 1).ilog2();
        near[0] ^= select_unpredictable(own != 0, 0, latest);
        near[1] ^= select_unpredictable(own != 0, latest, 0);
        ends[last / 64 + 1] |= needed << (last % 64);
        true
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
        for (count, stride) in [(0, 2), (1, 2), (5, 40), (300, 2), (300, 300), (2000, 5000)] {
            let (mut fast, mut plain, mut last) = (Tracks::new(count), BTreeSet::new(), 0usize);
            for _ in 0..6000 {
                last += random.random_range(1..stride);
                fast.make_room_for(last + 1);
                let longest = 1 << random.random_range(0..25);
                let first = (last + 1).saturating_sub(random.random_range(0..=longest));
                let latest_free = plain.range(..first).next_back().copied();
                let fits = first > last || latest_free.is_some() || (plain.len() as u64) < count;
                assert_eq!(fast.hold(&mut [(first, last)].into_iter()).is_none(), fits);
                if !fits {
                    assert_eq!(fast.last_full(), plain.first().copied());
                } else if first <= last {
                    plain.remove(&latest_free.unwrap_or(usize::MAX));
                    plain.insert(last);
                }
            }
        }
    }
}
