//! Predicts when a key will next be requested, and what it is worth until then.
//!
//! A hazard is the chance that the next request comes within a band of age, given that it has not
//! come earlier. Each band has a logistic regression for its hazard, with a weight for each value of
//! each feature. A weight also has a variance, as in a Kalman filter: the less is known about it, the
//! more an example moves it.

use super::ages::{BANDS, ByBand, STARTS, WIDTHS, band_of, by_band, larger, locate, smaller};
use super::features::{Features, ROWS};

/// The log-odds before anything is learned. They are hopeful, so that keys are kept into ages not yet seen.
const FIRST_LOG_ODDS: f32 = 1.0;
const FIRST_VARIANCE: f32 = 0.07;
/// Added to a variance at each update, so that the model can follow a changing workload.
const DRIFT: f32 = 1e-5;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row {
    weights: ByBand,
    variances: ByBand,
}

pub(super) struct Model {
    rows: Vec<Row>,
}

/// 1 / (1 + e^-x), from arithmetic alone so that every machine gives the same result.
#[inline(always)]
fn logistic(log_odds: f32) -> f32 {
    let mut power = 1.0 - smaller(larger(log_odds, -14.0), 4.0) / 64.0;
    for _ in 0..6 {
        power *= power;
    }
    1.0 / (1.0 + power)
}

impl Model {
    pub(super) fn new() -> Self {
        Self { rows: vec![Row { weights: [0.0; BANDS], variances: [FIRST_VARIANCE; BANDS] }; ROWS] }
    }

    #[inline(always)]
    fn sum(&self, features: &Features, part: impl Fn(&Row) -> &ByBand) -> ByBand {
        let mut sum = [0.0; BANDS];
        for &row in features {
            let terms = part(&self.rows[usize::from(row)]);
            sum = by_band(|band| sum[band] + terms[band]);
        }
        sum
    }

    #[inline(always)]
    pub(super) fn hazards(&self, features: &Features) -> ByBand {
        let weights = self.sum(features, |row| &row.weights);
        by_band(|band| logistic(FIRST_LOG_ODDS + weights[band]))
    }

    /// Learns from a request made `age` ago, whose key came back after `gap`: infinity if it has not yet.
    #[inline(always)]
    pub(super) fn train(&mut self, features: &Features, age: f32, gap: f32) {
        let hazards = self.hazards(features);
        let variances = self.sum(features, |row| &row.variances);
        // A band says nothing if the key came back before it, and only as much as has passed of it.
        let return_band = band_of(gap) as u32;
        let passed = by_band(|band| smaller(larger((age - STARTS[band]) / WIDTHS[band], 0.0), 1.0));
        let exposure = by_band(|band| if band as u32 <= return_band { passed[band] } else { 0.0 });
        let returned = by_band(|band| f32::from(band as u32 == return_band));

        let information = by_band(|band| exposure[band] * hazards[band] * (1.0 - hazards[band]));
        let damping = by_band(|band| 1.0 / (1.0 + variances[band] * information[band]));
        let step = by_band(|band| damping[band] * (returned[band] - exposure[band] * hazards[band]));
        let shrinkage = by_band(|band| damping[band] * information[band]);
        for &row in features {
            let row = &mut self.rows[usize::from(row)];
            let Row { weights, variances } = *row;
            row.weights = by_band(|band| weights[band] + variances[band] * step[band]);
            row.variances = by_band(|band| {
                smaller(variances[band] * (1.0 - variances[band] * shrinkage[band]) + DRIFT, FIRST_VARIANCE)
            });
        }
    }
}

/// What a key of this age is worth: the most hits for each span in the cache that can be expected,
/// by keeping it until it is requested or reaches the end of some band. Past the last band it is 0.
#[inline(always)]
pub(super) fn worth(hazards: &ByBand, age: f32) -> f32 {
    let (first_band, progress) = locate(age);
    let (mut waiting, mut hits, mut time, mut best) = (1.0, 0.0, 0.0, 0.0);
    let mut share_left = 1.0 - progress;
    for band in first_band..BANDS {
        let hazard = hazards[band] * share_left;
        hits += waiting * hazard;
        // A key that is requested in a band has spent half of it waiting, on average.
        time += waiting * WIDTHS[band] * share_left * (1.0 - hazard / 2.0);
        best = larger(best, hits / time);
        waiting *= 1.0 - hazard;
        share_left = 1.0;
    }
    best
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn worth_is_the_best_ratio_of_hits_to_time_over_all_ages_at_which_to_give_up() {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        for _ in 0..50 {
            let hazards: ByBand = std::array::from_fn(|_| random.random::<f32>().powi(4));
            for start in 0..BANDS {
                let found = worth(&hazards, STARTS[start] + WIDTHS[start] * 1e-4);
                let reaches = |band: usize| hazards[start..band].iter().map(|hazard| 1.0 - hazard).product::<f32>();
                let time_in = |band: usize| WIDTHS[band] * (reaches(band) + reaches(band + 1)) / 2.0;
                let ratio = |end: usize| (1.0 - reaches(end)) / (start..end).map(time_in).sum::<f32>();
                let expected = (start + 1..=BANDS).map(ratio).fold(0.0, f32::max);
                assert!((found - expected).abs() <= 1e-6 + expected * 1e-3, "{found} {expected}");
            }
        }
    }

    #[test]
    fn it_recovers_the_hazards_from_examples_of_which_many_are_still_open() {
        let truth: ByBand = std::array::from_fn(|band| if band == 5 { 0.6 } else { 0.05 });
        let (mut model, mut random) = (Model::new(), Pcg64Mcg::seed_from_u64(2));
        let features: Features = std::array::from_fn(|feature| feature as u16);
        let mut mean = [0.0; BANDS];
        for round in 0..20_000 {
            let band = (0..BANDS).find(|&band| random.random::<f32>() < truth[band]);
            let gap = band.map_or(f32::INFINITY, |band| STARTS[band] + random.random::<f32>() * WIDTHS[band]);
            let age = random.random::<f32>() * STARTS[10];
            model.train(&features, age, if gap <= age { gap } else { f32::INFINITY });
            if round >= 10_000 {
                let hazards = model.hazards(&features);
                mean = by_band(|band| mean[band] + hazards[band] / 10_000.0);
            }
        }
        assert!((0..9).all(|band| (mean[band] - truth[band]).abs() < 0.03), "{mean:?}");
        assert!(mean[10..].iter().all(|&unseen| (unseen - logistic(FIRST_LOG_ODDS)).abs() < 1e-3), "{mean:?}");
    }
}
