//! The reuses as a round of pricing sees them.
//!
//! On a long trace, most reuses cost so little that they are kept at any price near the present one. Those are added up
//! once, as a sure load on each cut, and the rounds visit only the rest. That only steers the search: a bound is
//! always worked out from every reuse.

use super::measure::Measure;
use super::reuses::{Reuse, Reuses};

/// With fewer reuses than this, rounds are quick anyway.
const LONG_TRACE: usize = 1 << 19;

/// A reuse is sure if it would still pay for itself with all prices this many times as high.
const HEADROOM: f64 = 8.0;

/// The share of all prices that may be held down by their ceilings.
const MOST_HELD_DOWN: f64 = 0.02;

/// A reuse that spans the cuts `first..end`.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub first: u32,
    pub end: u32,
    pub size: f32,
}

pub(super) struct Demand {
    /// The reuses that span a cut and are not sure.
    pub spans: Vec<Span>,
    /// The bytes of the others at each cut, and their number.
    pub sure_load: Vec<f64>,
    pub sure_count: f64,
    /// The prices up to which the sure reuses pay for themselves. It is empty if they span no cut.
    ceilings: Vec<f64>,
}

impl Demand {
    pub fn new(reuses: Reuses, measure: Measure, spacing_bits: u32, prices: &[f64]) -> Self {
        let mean = prices.iter().sum::<f64>() / prices.len() as f64;
        let mut ceilings: Vec<f64> = prices.iter().map(|price| HEADROOM * price.max(mean)).collect();
        let (mut sums, mut changes) = (vec![0.0; prices.len() + 1], vec![0i64; prices.len() + 1]);
        running_sums(&ceilings, &mut sums);
        let is_long = reuses.count >= LONG_TRACE;
        if !is_long {
            ceilings.clear();
        }
        let mut spans = Vec::new();
        reuses.for_each(|reuse| {
            let ((first, end), size) = (cuts_of(reuse, spacing_bits), reuse.size as i64);
            let highest_cost = measure.bytes_per_unit(size as f64) * (sums[end as usize] - sums[first as usize]);
            let is_sure = if is_long { highest_cost < 1.0 } else { first == end };
            if is_sure {
                changes[first as usize] += size;
                changes[end as usize] -= size;
            } else {
                spans.push(Span { first, end, size: size as f32 });
            }
        });
        let running = |load: &mut i64, change: &i64| {
            *load += change;
            Some(*load as f64)
        };
        let sure_load = changes.iter().scan(0, running).collect();
        Self { sure_count: (reuses.count - spans.len()) as f64, spans, sure_load, ceilings }
    }

    /// Holds the prices to their ceilings and returns true, unless too many of them have risen past.
    pub fn holds_at(&self, prices: &mut [f64]) -> bool {
        let above = prices.iter().zip(&self.ceilings).filter(|(price, ceiling)| price > ceiling);
        if above.map(|(price, _)| price).sum::<f64>() > MOST_HELD_DOWN * prices.iter().sum::<f64>() {
            return false;
        }
        prices.iter_mut().zip(&self.ceilings).for_each(|(price, ceiling)| *price = price.min(*ceiling));
        true
    }
}

/// The cuts that a reuse spans, as a range. Cut `i` is gap `i << spacing_bits`.
#[inline(always)]
pub(super) fn cuts_of(reuse: Reuse, spacing_bits: u32) -> (u32, u32) {
    let cut_from = |gap: u32| ((gap - 1) >> spacing_bits) + 1;
    (cut_from(reuse.start), cut_from(reuse.end))
}

/// Sets each of `sums` to the prices before its cut, added up.
pub(super) fn running_sums(prices: &[f64], sums: &mut [f64]) {
    let mut total = 0.0;
    for (sum, price) in sums[1..].iter_mut().zip(prices) {
        total += price;
        *sum = total;
    }
}
