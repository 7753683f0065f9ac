//! How unevenly requests are spread over the keys.

use std::cmp::Reverse;

use belady::Key;
use belady_trace::Names;
use rayon::slice::ParallelSliceMut;
use serde::Serialize;

const TOP_KEYS: usize = 10;
const LONGEST_KEY_NAME: usize = 300;

/// Each rank listed is about this many times the one before.
const RANK_STEP: f64 = 1.2;

/// Lower counts are mostly chance, and so many keys have them that they would decide the fit.
const LEAST_FITTED_REQUESTS: u32 = 5;
const LEAST_FITTED_KEYS: usize = 10;

/// The skew of a trace. A key's rank is its place by requests, from 1 for the most requested.
#[derive(Debug, Clone, Serialize)]
pub struct Popularity {
    /// How many keys are ranked.
    pub keys: u64,
    /// The nearest Zipf law, if enough keys are requested often.
    pub zipf: Option<Zipf>,
    /// The last of the top 1% of the keys, rounded up.
    pub top_1_percent: Rank,
    /// The same for 10%.
    pub top_10_percent: Rank,
    /// The most requested keys. Of equals, the first seen comes first.
    pub top_keys: Vec<TopKey>,
    /// Ranks from the first to the last, evenly spread on a logarithmic axis.
    pub ranks: Vec<Rank>,
}

/// The law by which a key's requests are in proportion to `rank` to the power of `-alpha`.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Zipf {
    /// The skew: 0 if all keys are equally popular.
    pub alpha: f64,
    /// How well the law fits, from 0 to 1.
    pub r_squared: f64,
    /// The requests that it gives to rank 1.
    pub requests_at_rank_1: f64,
    /// How many of the top keys it was fitted to.
    pub fitted_keys: u64,
}

/// The key at one rank.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Rank {
    /// The rank.
    pub rank: u64,
    /// That key's requests.
    pub requests: u64,
    /// The share of all requests that go to the keys up to this rank.
    pub cumulative_share: f64,
}

/// One of the most requested keys.
#[derive(Debug, Clone, Serialize)]
pub struct TopKey {
    /// Its name, safe to show.
    pub key: String,
    /// Its requests.
    pub requests: u64,
    /// Their share of all.
    pub share: f64,
}

impl Popularity {
    pub(super) fn of(requests_by_key: &[u32], names: &Names) -> Self {
        let mut ranked: Vec<(Reverse<u32>, Key)> = requests_by_key.iter().copied().map(Reverse).zip(0..).collect();
        ranked.par_sort_unstable();
        let counts: Vec<u32> = ranked.iter().map(|&(Reverse(requests), _)| requests).collect();
        // No sum exceeds the trace's length, which fits in 32 bits.
        let mut sums = counts.clone();
        for at in 1..sums.len() {
            sums[at] += sums[at - 1];
        }
        let (keys, total) = (counts.len(), f64::from(sums[sums.len() - 1]));
        let at_rank = |rank: usize| Rank {
            rank: rank as u64,
            requests: counts[rank - 1].into(),
            cumulative_share: f64::from(sums[rank - 1]) / total,
        };
        let top_key = |&(Reverse(requests), key): &(Reverse<u32>, Key)| TopKey {
            key: super::name(names, key).chars().take(LONGEST_KEY_NAME).collect(),
            requests: requests.into(),
            share: f64::from(requests) / total,
        };
        let next_rank =
            |&rank: &usize| (rank < keys).then(|| ((rank as f64 * RANK_STEP) as usize).clamp(rank + 1, keys));
        Self {
            keys: keys as u64,
            zipf: Zipf::fit(&counts[..counts.partition_point(|&requests| requests >= LEAST_FITTED_REQUESTS)]),
            top_1_percent: at_rank(keys.div_ceil(100)),
            top_10_percent: at_rank(keys.div_ceil(10)),
            top_keys: ranked.iter().take(TOP_KEYS).map(top_key).collect(),
            ranks: std::iter::successors(Some(1), next_rank).map(at_rank).collect(),
        }
    }
}

impl Zipf {
    /// Least squares of the logarithms of falling counts against those of their ranks.
    /// A key weighs 1 / rank, so that ranks 1 to 10 matter about as much as ranks 1,000 to 10,000.
    fn fit(counts: &[u32]) -> Option<Self> {
        if counts.len() < LEAST_FITTED_KEYS {
            return None;
        }
        let fitted_keys = counts.len() as u64;
        if counts.first() == counts.last() {
            return Some(Self { alpha: 0.0, r_squared: 1.0, requests_at_rank_1: counts[0].into(), fitted_keys });
        }
        let weighted_sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            let points = (1u32..).map(f64::from).zip(counts);
            points.map(|(rank, &requests)| term(rank.ln(), f64::from(requests).ln()) / rank).sum()
        };
        let weight = weighted_sum(&|_, _| 1.0);
        let (mean_x, mean_y) = (weighted_sum(&|x, _| x) / weight, weighted_sum(&|_, y| y) / weight);
        let variance_x = weighted_sum(&|x, _| (x - mean_x).powi(2));
        let variance_y = weighted_sum(&|_, y| (y - mean_y).powi(2));
        let covariance = weighted_sum(&|x, y| (x - mean_x) * (y - mean_y));
        let alpha = -covariance / variance_x;
        Some(Self {
            alpha,
            r_squared: covariance.powi(2) / (variance_x * variance_y),
            requests_at_rank_1: (mean_y + alpha * mean_x).exp(),
            fitted_keys,
        })
    }
}
