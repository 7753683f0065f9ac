//! Prices for the cache's space at evenly spaced gaps, the cuts. A reuse is charged for the cuts
//! that it spans. Any prices give a valid bound; floating point only steers the search for good ones.

use super::demand::{Demand, cuts_of, running_sums};
use super::first_guess::first_guess;
use super::measure::Measure;
use super::packing::Order;
use super::reuses::Reuses;
use crate::memory;

pub(super) struct Prices<'a> {
    reuses: Reuses<'a>,
    measure: Measure,
    /// Cut `i` is gap `i << spacing_bits`.
    spacing_bits: u32,
    demand: Demand,
    prices: Vec<f64>,
    momentum: Vec<f32>,
    /// The prices before each cut, added up.
    sums: Vec<f64>,
    load_changes: Vec<f64>,
    round: u32,
    work: u64,
    best_prices: Vec<f64>,
    best_bound: f64,
}

/// Spans priced in one go, so that the arithmetic between the look-ups is done in vectors.
const BATCH: usize = 256;

impl<'a> Prices<'a> {
    /// Starts from the best constant price, with as few cuts as cost a small part of `allowed`.
    pub fn new(reuses: Reuses<'a>, measure: Measure, allowed: u64) -> Self {
        let (per_gap, spacing_bits) = first_guess(reuses, measure, allowed as f64 / 16.0);
        let prices = vec![per_gap * f64::from(1 << spacing_bits); reuses.gaps().div_ceil(1 << spacing_bits)];
        Self::starting_from(prices, reuses, measure, spacing_bits, 0)
    }

    /// Goes on with cuts half as far apart, unless they are already about as many as the reuses.
    pub fn with_finer_cuts(self) -> Self {
        let Some(spacing_bits) = self.spacing_bits.checked_sub(1).filter(|_| self.prices.len() < self.reuses.count / 2)
        else {
            return self;
        };
        let Self { reuses, measure, prices, round, demand, work, .. } = self;
        drop(demand);
        let between = |cut: usize| (prices[cut / 2] + prices[cut.div_ceil(2).min(prices.len() - 1)]) / 4.0;
        let prices = (0..reuses.gaps().div_ceil(1 << spacing_bits)).map(between).collect();
        Self { work, ..Self::starting_from(prices, reuses, measure, spacing_bits, round) }
    }

    fn starting_from(prices: Vec<f64>, reuses: Reuses<'a>, measure: Measure, spacing_bits: u32, round: u32) -> Self {
        let cuts = prices.len();
        Self {
            reuses,
            measure,
            spacing_bits,
            demand: Demand::new(reuses, measure, spacing_bits, &prices),
            best_prices: prices.clone(),
            prices,
            momentum: vec![0.0; cuts],
            sums: vec![0.0; cuts + 1],
            load_changes: vec![0.0; cuts + 1],
            round,
            work: 0,
            best_bound: f64::INFINITY,
        }
    }

    /// The reuses and cuts visited so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Whether a round costs far less than a pass over the trace.
    pub fn has_cheap_rounds(&self) -> bool {
        self.demand.spans.len() + 4 * self.prices.len() < self.reuses.count / 4
    }

    /// One round: keeps a share of each reuse that falls steeply where its cost passes its worth,
    /// then raises prices where that overloads the cache and lowers them where it does not.
    pub fn adjust(&mut self) {
        let steepness = 4 + self.round / 8;
        self.round += 1;
        running_sums(&self.prices, &mut self.sums);
        let capacity = self.reuses.capacity as f64;
        let room = self.prices.iter().zip(&self.demand.sure_load).map(|(price, load)| price * (capacity - load));
        let bound = room.sum::<f64>()
            + self.demand.sure_count
            + memory::accelerated(
                #[inline(always)]
                || self.spread_load(steepness),
            );
        if bound < self.best_bound {
            self.best_bound = bound;
            self.best_prices.copy_from_slice(&self.prices);
        }
        let (mut load, step) = (0.0, 4.0 / steepness as f32);
        for (cut, (price, momentum)) in self.prices.iter_mut().zip(&mut self.momentum).enumerate() {
            load += std::mem::take(&mut self.load_changes[cut]);
            let overload = ((load + self.demand.sure_load[cut]) / capacity) as f32;
            *momentum = 0.9 * *momentum + step * overload.max(1e-3).ln().clamp(-1.0, 1.0);
            // Above 1 a price gains nothing. Far below, it could not come back in time.
            *price = (*price * f64::from(momentum.exp())).clamp(1e-24, 1.0);
        }
        self.work += (self.demand.spans.len() + 4 * self.prices.len()) as u64;
        if !self.demand.holds_at(&mut self.prices) {
            self.demand = Demand::new(self.reuses, self.measure, self.spacing_bits, &self.prices);
            self.work += self.reuses.count as u64;
        }
    }

    /// Fills `load_changes`, and returns the reuses' profits, added up.
    #[inline(always)]
    fn spread_load(&mut self, steepness: u32) -> f64 {
        let mut profit = 0.0;
        for spans in self.demand.spans.chunks(BATCH) {
            let mut costs = [1f32; BATCH];
            for (cost, span) in costs.iter_mut().zip(spans) {
                *cost = (self.measure.bytes_per_unit(span.size.into())
                    * (self.sums[span.end as usize] - self.sums[span.first as usize])) as f32;
            }
            profit += f64::from(sum_of_profits(&costs));
            for (share, span) in kept_shares(costs, steepness).into_iter().zip(spans) {
                let bytes = f64::from(share * span.size);
                self.load_changes[span.first as usize] += bytes;
                self.load_changes[span.end as usize] -= bytes;
            }
        }
        profit
    }

    /// No schedule has more hits than this. It is worked out in whole numbers from the best prices
    /// so far, which are rounded first; where a figure saturates, the bound only loosens.
    pub fn most_hits(&self) -> u64 {
        const ONE: u128 = 1 << 80;
        let mut sums = vec![0u128];
        sums.extend(self.best_prices.iter().scan(0, |total, price| {
            *total += (price.min(1.0) * ONE as f64) as u128;
            Some(*total)
        }));
        let (spacing_bits, mut profits) = (self.spacing_bits, 0);
        self.reuses.for_each(|reuse| {
            let (first, end) = cuts_of(reuse, spacing_bits);
            profits +=
                ONE.saturating_sub((sums[end as usize] - sums[first as usize]).saturating_mul(reuse.size.into()));
        });
        let space = sums[sums.len() - 1].saturating_mul(self.reuses.capacity.into());
        (space.saturating_add(profits) / ONE) as u64
    }

    /// The reuses by their cost at the current prices, each price being spread over the gaps around its cut.
    /// An object that takes much of the cache also wastes room beside it, which `size_penalty` charges for.
    pub fn order(&mut self, size_penalty: f64) -> Order {
        running_sums(&self.prices, &mut self.sums);
        let (measure, bits, spacing) = (self.measure, self.spacing_bits, 1u64 << self.spacing_bits);
        let per_gap = |cut: usize| self.prices[cut.min(self.prices.len() - 1)] / spacing as f64;
        let line = |(cut, &sum): (usize, &f64)| (sum, per_gap(cut));
        let last = self.sums[self.prices.len()] + per_gap(usize::MAX) * spacing as f64;
        let lines: Vec<(f64, f64)> = self.sums.iter().chain([&last]).enumerate().map(line).collect();
        let sum_before = |gap: u32| {
            let shifted = u64::from(gap) + spacing / 2;
            let (sum, per_gap) = lines[(shifted >> bits) as usize];
            sum + per_gap * f64::from((shifted & (spacing - 1)) as i32)
        };
        let surcharge = size_penalty / self.reuses.capacity as f64;
        Order::by(self.reuses, &[0.7, 0.25, 0.03], |reuse| {
            let size = reuse.size as i64 as f64;
            let price = sum_before(reuse.end) - sum_before(reuse.start);
            ((1.0 + surcharge * size) * measure.bytes_per_unit(size) * price) as f32
        })
    }
}

#[inline(always)]
fn sum_of_profits(costs: &[f32; BATCH]) -> f32 {
    let lanes = costs.as_chunks::<8>().0.iter();
    lanes
        .fold([0.0; 8], |sums, costs| std::array::from_fn(|lane| sums[lane] + (1.0 - costs[lane]).max(0.0)))
        .iter()
        .sum()
}

/// `1 / (1 + cost^steepness)`, by repeated squaring.
#[inline(always)]
fn kept_shares(costs: [f32; BATCH], steepness: u32) -> [f32; BATCH] {
    // Beyond this the share is 0 or 1 anyway, and the powers would leave the range where floats are fast.
    let limit = (20.0 / steepness as f32).exp();
    let costs = costs.map(|cost| cost.clamp(1.0 / limit, limit));
    let mut powers = costs;
    for bit in (0..steepness.ilog2()).rev() {
        powers.iter_mut().for_each(|power| *power *= *power);
        if steepness >> bit & 1 == 1 {
            powers.iter_mut().zip(&costs).for_each(|(power, cost)| *power *= cost);
        }
    }
    powers.map(|power| 1.0 / (1.0 + power))
}
