use super::Curve;

/// How many requests had each distance. Counts are 64 bits wide, so no stream is too long.
#[derive(Debug, Clone, Default)]
pub(super) struct Histogram {
    /// Distance 0 stands for a key's first request.
    counts: Vec<u64>,
}

impl Histogram {
    #[inline(always)]
    pub(super) fn add(&mut self, distance: u32, requests: u64) {
        if distance as usize >= self.counts.len() {
            self.counts.resize(distance as usize + 1, 0);
        }
        self.counts[distance as usize] += requests;
    }

    pub(super) fn curve(&self) -> Curve {
        let mut misses: u64 = self.counts.iter().sum();
        let mut by_size = vec![misses];
        by_size.extend(self.counts.iter().skip(1).map(|hits| {
            misses -= hits;
            misses
        }));
        Curve::of_objects(by_size)
    }
}
