use std::collections::BTreeMap;

use super::Curve;

/// How many requests had each distance. Counts are 64 bits wide, so no stream is too long.
#[derive(Debug, Clone, Default)]
pub(super) struct Histogram {
    /// Most counts are small, so these hold only their low bits. Distance 0 stands for a key's first request.
    low: Vec<u16>,
    /// The rest of each count that has more.
    high: BTreeMap<u32, u64>,
}

impl Histogram {
    #[inline(always)]
    pub(super) fn add(&mut self, distance: u32, requests: u64) {
        if distance as usize >= self.low.len() {
            self.low.resize(distance as usize + 1, 0);
        }
        let count = u64::from(self.low[distance as usize]) + requests;
        self.low[distance as usize] = count as u16;
        if count > u16::MAX.into() {
            self.carry(distance, count - u64::from(count as u16));
        }
    }

    #[cold]
    fn carry(&mut self, distance: u32, requests: u64) {
        *self.high.entry(distance).or_default() += requests;
    }

    pub(super) fn curve(&self) -> Curve {
        let mut by_size: Vec<u64> = self.low.iter().map(|&count| count.into()).collect();
        by_size.resize(by_size.len().max(1), 0);
        self.high.iter().for_each(|(&distance, requests)| by_size[distance as usize] += requests);
        let mut misses = by_size[0];
        for at_size in by_size.iter_mut().rev() {
            let hits = std::mem::replace(at_size, misses);
            misses += hits;
        }
        Curve::of_objects(by_size)
    }
}
