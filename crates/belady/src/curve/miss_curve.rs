use crate::Sampling;

/// One policy's misses at every size. They never rise with the size.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    /// The misses from each step on. The first is for size 0, where every request misses.
    misses: Vec<u64>,
    /// In bytes, each step's size and missed bytes. In objects, step `i` is size `i`.
    byte_steps: Option<Vec<(u64, u64)>>,
    sampling: Option<Sampling>,
    requests: u64,
}

impl Curve {
    pub(super) fn of_objects(misses: Vec<u64>) -> Self {
        Self { requests: misses[0], misses, byte_steps: None, sampling: None }
    }

    pub(super) fn of_bytes(misses: Vec<u64>, steps: Vec<(u64, u64)>) -> Self {
        Self { byte_steps: Some(steps), ..Self::of_objects(misses) }
    }

    /// Scales a sample's curve up to a whole trace with this many counted requests.
    pub(super) fn scaled(self, sampling: Option<Sampling>, requests: u64) -> Self {
        Self { sampling, requests, ..self }
    }

    /// The requests counted.
    pub fn requests(&self) -> u64 {
        self.requests
    }

    /// The misses that remain at any size.
    pub fn cold_misses(&self) -> u64 {
        self.misses(u64::MAX)
    }

    /// The misses in a cache of this size.
    pub fn misses(&self, size: u64) -> u64 {
        if size == 0 { self.requests } else { self.estimate(self.misses[self.step_at(size)]).min(self.requests) }
    }

    /// Those misses as a share of the requests; 0 if there are none.
    pub fn miss_ratio(&self, size: u64) -> f64 {
        self.misses(size) as f64 / self.requests.max(1) as f64
    }

    /// The bytes missed at this size, in a curve over bytes.
    pub fn missed_bytes(&self, size: u64) -> Option<u64> {
        self.byte_steps.as_ref().map(|steps| self.estimate(steps[self.step_at(size)].1))
    }

    /// The smallest size with only cold misses.
    pub fn full_size(&self) -> u64 {
        self.size_of_step(self.misses.len() - 1)
    }

    /// The smallest size with at most this many misses, or `None` if the cold misses are more.
    pub fn size_for_misses(&self, misses: u64) -> Option<u64> {
        let step = self.misses.partition_point(|&at_step| self.estimate(at_step).min(self.requests) > misses);
        (step < self.misses.len()).then(|| self.size_of_step(step))
    }

    /// The smallest size with at most this miss ratio, or `None` if that is below the cold-miss floor.
    pub fn size_for_miss_ratio(&self, miss_ratio: f64) -> Option<u64> {
        // Compared as the ratios that are reported, since 0.29 * 100 is less than 29 in floats.
        let nearest = (miss_ratio * self.requests as f64).round() as u64;
        let is_over = nearest as f64 / self.requests.max(1) as f64 > miss_ratio;
        self.size_for_misses(nearest.checked_sub(is_over.into())?)
    }

    /// The sizes at which the curve is known, up to [`full_size`](Self::full_size): every one in
    /// objects, those that stand for a sample's sizes, or those where it falls in bytes.
    pub fn sizes(&self) -> impl Iterator<Item = u64> {
        (1..self.misses.len().max(2)).map(|step| self.size_of_step(step.min(self.misses.len() - 1)))
    }

    fn estimate(&self, count: u64) -> u64 {
        self.sampling.map_or(count, |sampling| sampling.estimate(count))
    }

    fn size_of_step(&self, step: usize) -> u64 {
        self.estimate(self.byte_steps.as_ref().map_or(step as u64, |steps| steps[step].0)).max(1)
    }

    fn step_at(&self, size: u64) -> usize {
        let size = self.sampling.filter(|_| size > 0).map_or(size, |sampling| sampling.shrink(size));
        match &self.byte_steps {
            Some(steps) => steps.partition_point(|&(step_size, _)| step_size <= size) - 1,
            None => size.min(self.misses.len() as u64 - 1) as usize,
        }
    }
}
