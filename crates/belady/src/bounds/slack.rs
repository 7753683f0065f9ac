//! The free bytes at each gap, under a 16-way tree of minima.

use std::ops::Range;

const FAN_OUT: usize = 16;

/// A node's minimum includes what was taken from the node itself and below, but not from its ancestors.
pub(super) struct Slack {
    /// The gaps, then each level above, up to one node.
    minima: Vec<Vec<i64>>,
    /// What was taken from all gaps under each node, for the levels above the gaps.
    taken: Vec<Vec<i64>>,
}

fn least(values: &[i64]) -> i64 {
    values.iter().copied().fold(i64::MAX, i64::min)
}

impl Slack {
    pub fn new(free: Vec<i64>) -> Self {
        let mut minima = vec![free];
        while let Some(below) = minima.last().filter(|level| level.len() > 1 || minima.len() == 1) {
            minima.push(below.chunks(FAN_OUT).map(least).collect());
        }
        Self { taken: minima[1..].iter().map(|level| vec![0; level.len()]).collect(), minima }
    }

    /// Takes `size` from each of the gaps, if all have that much.
    #[inline]
    pub fn try_take(&mut self, gaps: Range<usize>, size: i64) -> bool {
        let top = self.minima.len() - 1;
        let fits = self.fits(top, 0, &gaps, size);
        if fits {
            self.take(top, 0, &gaps, size);
        }
        fits
    }

    /// The children of a node that the gaps cover whole, and the one or two that they cover in part.
    #[inline(always)]
    fn split(&self, level: usize, node: usize, gaps: &Range<usize>) -> (Range<usize>, [Option<usize>; 2]) {
        let shift = (level - 1) as u32 * FAN_OUT.ilog2();
        let children = node * FAN_OUT..((node + 1) * FAN_OUT).min(self.minima[level - 1].len());
        let (first_whole, end_whole) = (gaps.start.div_ceil(1 << shift), gaps.end >> shift);
        let left = Some(gaps.start >> shift).filter(|&child| child < first_whole && children.contains(&child));
        let right = Some(end_whole)
            .filter(|&child| child << shift < gaps.end && Some(child) != left && children.contains(&child));
        let start = first_whole.clamp(children.start, children.end);
        (start..end_whole.clamp(start, children.end), [left, right])
    }

    fn fits(&self, level: usize, node: usize, gaps: &Range<usize>, size: i64) -> bool {
        if self.minima[level][node] >= size {
            return true;
        }
        let size = size + self.taken[level - 1][node];
        let (whole, partial) = self.split(level, node, gaps);
        least(&self.minima[level - 1][whole]) >= size
            && partial.into_iter().flatten().all(|child| self.fits(level - 1, child, gaps, size))
    }

    fn take(&mut self, level: usize, node: usize, gaps: &Range<usize>, size: i64) {
        let (whole, partial) = self.split(level, node, gaps);
        self.minima[level - 1][whole.clone()].iter_mut().for_each(|minimum| *minimum -= size);
        if level > 1 {
            self.taken[level - 2][whole].iter_mut().for_each(|taken| *taken += size);
        }
        partial.into_iter().flatten().for_each(|child| self.take(level - 1, child, gaps, size));
        let children = &self.minima[level - 1][node * FAN_OUT..];
        self.minima[level][node] = least(&children[..children.len().min(FAN_OUT)]) - self.taken[level - 1][node];
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::Slack;

    #[test]
    fn it_accepts_what_a_plain_row_of_gaps_accepts() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(7);
        for len in [1, 15, 16, 17, 256, 300, 5000] {
            let mut plain: Vec<i64> = (0..len).map(|_| random.random_range(500..600)).collect();
            let mut fast = Slack::new(plain.clone());
            for _ in 0..3000 {
                let start = random.random_range(0..len);
                let longest = 1 << random.random_range(0..13);
                let gaps = start..len.min(start + random.random_range(1..=longest));
                let size = random.random_range(1..40);
                let fits = plain[gaps.clone()].iter().all(|&free| free >= size);
                assert_eq!(fast.try_take(gaps.clone(), size), fits);
                plain[gaps].iter_mut().for_each(|free| *free -= size * i64::from(fits));
            }
        }
    }
}
