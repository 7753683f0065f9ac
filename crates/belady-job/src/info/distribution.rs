//! Quantiles and a histogram of some quantity.

use serde::Serialize;

/// How a quantity is spread. Each quantile is the least value that this share of all values do not exceed.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Distribution<T> {
    /// How many values there are.
    pub count: u64,
    /// The least.
    pub min: T,
    /// The 10% quantile.
    pub p10: T,
    /// The 50% quantile.
    pub median: T,
    /// The 90% quantile.
    pub p90: T,
    /// The 99% quantile.
    pub p99: T,
    /// The greatest.
    pub max: T,
    /// From the bucket of the least value to that of the greatest.
    pub histogram: Vec<Bucket<T>>,
}

/// The values above the bucket before, up to a round one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Bucket<T> {
    /// The greatest value that belongs here.
    pub up_to: T,
    /// How many do.
    pub count: u64,
    /// The share of all values that are in this bucket or an earlier one.
    pub cumulative_share: f64,
}

impl<T: Copy + PartialOrd> Distribution<T> {
    /// From rising values, each with how often it occurs, and the rising ends of the buckets.
    pub(super) fn of(values: impl Iterator<Item = (T, u64)> + Clone, ends: &[T]) -> Option<Self> {
        let (min, _) = values.clone().next()?;
        let (count, max) = values.clone().fold((0, min), |(count, _), (value, times)| (count + times, value));
        let ranks = [10, 50, 90, 99].map(|percent| (count * percent).div_ceil(100));
        let mut ends = ends.iter().copied().skip_while(|&end| end < min);
        let (mut quantiles, mut histogram, mut seen) = (Vec::new(), Vec::<Bucket<T>>::new(), 0);
        for (value, times) in values {
            while histogram.last().is_none_or(|bucket| bucket.up_to < value) {
                let cumulative_share = seen as f64 / count as f64;
                histogram.push(Bucket { up_to: ends.next().unwrap_or(max), count: 0, cumulative_share });
            }
            seen += times;
            let bucket = histogram.last_mut()?;
            bucket.count += times;
            bucket.cumulative_share = seen as f64 / count as f64;
            while ranks.get(quantiles.len()).is_some_and(|&rank| rank <= seen) {
                quantiles.push(value);
            }
        }
        let [p10, median, p90, p99] = quantiles.try_into().ok()?;
        Some(Self { count, min, p10, median, p90, p99, max, histogram })
    }
}

/// 1, 2, 5, 10, 20 and so on.
pub(super) fn round_counts() -> Vec<u64> {
    (0..19).flat_map(|power| [1, 2, 5].map(|step| step * 10u64.pow(power))).collect()
}

/// 0, and then as [`round_counts`] from a billionth.
pub(super) fn round_numbers() -> Vec<f64> {
    let fractions = round_counts().into_iter().map(|billionths| billionths as f64 / 1e9).filter(|&number| number < 1.0);
    [0.0].into_iter().chain(fractions).chain(round_counts().into_iter().map(|count| count as f64)).collect()
}

/// As [`round_numbers`], but from a second up they are round on a clock.
pub(super) fn round_seconds() -> Vec<f64> {
    let mut lengths: Vec<f64> = round_numbers().into_iter().filter(|&seconds| seconds < 1.0).collect();
    lengths.extend([1.0, 2.0, 5.0, 10.0, 30.0]);
    lengths.extend([1.0, 2.0, 5.0, 10.0, 30.0].map(|minutes| minutes * 60.0));
    lengths.extend([1.0, 2.0, 6.0, 12.0].map(|hours| hours * 3600.0));
    lengths.extend(round_counts().into_iter().map(|days| days as f64 * 86_400.0));
    lengths
}
