//! LHD's record of the ages at which stays ended, and the hit densities that follow from it.

const CLASSES: usize = 16;
/// Ages count coarse steps since a key's last request, and stop here.
pub(super) const OLDEST_AGE: usize = 19_999;
/// The weight that the past keeps at each round.
const DECAY: f32 = 0.9;
/// The rounds at which the step is fitted to the number of residents.
const RESCALING_ROUNDS: [u64; 2] = [5, 25];
/// Once fitted, the oldest age is at least this many requests for each resident.
const REQUESTS_PER_RESIDENT: f64 = 100.0;

/// The class of a key whose last two hit ages add up to `ages`: the sooner its hits, the higher.
#[inline(always)]
pub(super) fn class_of(ages: usize) -> u8 {
    match OLDEST_AGE.checked_div(ages) {
        None => CLASSES as u8 - 1,
        Some(quotient) => quotient.checked_ilog2().map_or(0, |log| log as u8 + 1),
    }
}

pub(super) enum Ending {
    Hit,
    Eviction,
}

#[derive(Clone, Copy, Default)]
struct Endings {
    hits: f32,
    evictions: f32,
}

/// Both tables go by age and then class, and reach only as far as the oldest ending.
pub(super) struct Densities {
    endings: Vec<[Endings; CLASSES]>,
    densities: Vec<[f32; CLASSES]>,
    /// A step of age is 2 to this power requests.
    step_bits: u32,
    rounds: u64,
}

impl Densities {
    pub(super) fn new() -> Self {
        Self { endings: Vec::new(), densities: Vec::new(), step_bits: 10, rounds: 0 }
    }

    pub(super) fn rounds(&self) -> u64 {
        self.rounds
    }

    #[inline(always)]
    pub(super) fn age(&self, requests: u64) -> usize {
        (requests >> self.step_bits).min(OLDEST_AGE as u64) as usize
    }

    /// The hits to expect for each further step in the cache.
    #[inline(always)]
    pub(super) fn get(&self, class: u8, age: usize) -> f32 {
        if self.rounds == 0 {
            // The first guess is nearly LRU: the highest class is kept only about twice as long as the lowest.
            return f32::from(class + 17) / (age + 1) as f32;
        }
        self.densities.get(age).map_or(0.0, |by_class| by_class[usize::from(class)])
    }

    #[inline(always)]
    pub(super) fn record(&mut self, class: u8, age: usize, ending: Ending) {
        let endings = &mut row(&mut self.endings, age)[usize::from(class)];
        match ending {
            Ending::Hit => endings.hits += 1.0,
            Ending::Eviction => endings.evictions += 1.0,
        }
    }

    /// Fades the record, and works out the densities anew.
    #[cold]
    pub(super) fn learn(&mut self, residents: f64) {
        if RESCALING_ROUNDS.contains(&self.rounds) {
            let step = (residents * REQUESTS_PER_RESIDENT / (OLDEST_AGE + 1) as f64).ceil() as u64;
            self.rescale(step.max(2).next_power_of_two().ilog2());
        }
        self.rounds += 1;
        self.densities.resize(self.endings.len(), [0.0; CLASSES]);
        // Over the stays that reached an age: their hits, their number, and the steps that they went on for.
        let (mut hits, mut stays, mut steps) = ([0.0; CLASSES], [0.0; CLASSES], [0.0; CLASSES]);
        for (endings, densities) in self.endings.iter_mut().zip(&mut self.densities).rev() {
            for (class, ended) in endings.iter_mut().enumerate() {
                ended.hits *= DECAY;
                ended.evictions *= DECAY;
                hits[class] += ended.hits;
                stays[class] += ended.hits + ended.evictions;
                steps[class] += stays[class];
                densities[class] = if stays[class] > 1e-5 { hits[class] / steps[class] } else { 0.0 };
            }
        }
    }

    /// Changes the step, spreading or gathering the record to match.
    fn rescale(&mut self, step_bits: u32) {
        let old_bits = std::mem::replace(&mut self.step_bits, step_bits);
        let pieces = 1 << old_bits.saturating_sub(step_bits);
        for (old_age, old_row) in std::mem::take(&mut self.endings).into_iter().enumerate() {
            let first_age = self.age((old_age as u64) << old_bits);
            let ages = first_age..(first_age + pieces).min(OLDEST_AGE + 1);
            let share = 1.0 / ages.len() as f32;
            for age in ages {
                for (new, old) in row(&mut self.endings, age).iter_mut().zip(old_row) {
                    new.hits += old.hits * share;
                    new.evictions += old.evictions * share;
                }
            }
        }
    }
}

#[inline(always)]
fn row(endings: &mut Vec<[Endings; CLASSES]>, age: usize) -> &mut [Endings; CLASSES] {
    if age >= endings.len() {
        endings.resize(age + 1, Default::default());
    }
    &mut endings[age]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_counts_the_doublings_that_take_the_hit_ages_past_the_oldest_age() {
        for ages in 0..=2 * OLDEST_AGE {
            let doublings = (0..15).find(|&doublings| ages << doublings > OLDEST_AGE).unwrap_or(15);
            assert_eq!(class_of(ages), doublings, "{ages}");
        }
    }

    #[test]
    fn density_is_the_hits_to_come_over_the_steps_to_come() {
        let mut densities = Densities::new();
        densities.record(3, 0, Ending::Hit);
        densities.record(3, 1, Ending::Hit);
        densities.record(3, 3, Ending::Eviction);
        densities.learn(1.0);
        // From age 0 the three stays last 1, 2 and 4 steps. From age 1, two remain and last 1 and 3.
        for (age, expected) in [2.0 / 7.0, 1.0 / 4.0, 0.0, 0.0, 0.0].into_iter().enumerate() {
            assert!((densities.get(3, age) - expected).abs() < 1e-6, "{age}");
        }
        assert_eq!(densities.get(2, 0), 0.0);
    }

    #[test]
    fn a_new_step_keeps_each_ending_at_its_time() {
        let mut densities = Densities::new();
        densities.record(0, 3, Ending::Hit);
        let hits = |densities: &Densities| densities.endings.iter().map(|row| row[0].hits).collect::<Vec<_>>();
        densities.rescale(9);
        assert_eq!(hits(&densities), [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.5]);
        densities.rescale(11);
        assert_eq!(hits(&densities), [0.0, 1.0]);
    }
}
