//! Prices for the cache's space at evenly spaced gaps, the cuts. A reuse is charged for the cuts
//! that it spans. Any prices give a valid bound; floating point only steers the search for good ones.

use super::measure::Measure;
use super::packing::Order;
use super::reuses::{Reuse, Reuses};

/// A reuse that spans the cuts `first..end`.
#[derive(Clone, Copy)]
struct Span {
    first: u32,
    end: u32,
    size: f32,
}

pub(super) struct Prices<'a> {
    reuses: &'a Reuses<'a>,
    measure: Measure,
    /// Cut `i` is gap `i << spacing_bits`.
    spacing_bits: u32,
    spans: Vec<Span>,
    prices: Vec<f64>,
    momentum: Vec<f32>,
    /// The prices before each cut, added up.
    sums: Vec<f64>,
    load_changes: Vec<f64>,
    round: u32,
    best_prices: Vec<f64>,
    best_bound: f64,
}

/// Spans priced in one go, so that the arithmetic between the look-ups is done in vectors.
const BATCH: usize = 256;

impl<'a> Prices<'a> {
    /// Starts from the best constant price, with as few cuts as cost a small part of `allowed`.
    pub fn new(reuses: &'a Reuses<'a>, measure: Measure, allowed: u64) -> Self {
        let per_gap = constant_price(reuses, measure);
        let spacing_bits = widest_spacing(reuses, measure, per_gap, allowed as f64 / 16.0);
        let prices = vec![per_gap * f64::from(1 << spacing_bits); reuses.gaps().div_ceil(1 << spacing_bits)];
        Self::starting_from(prices, reuses, measure, spacing_bits, 0)
    }

    /// Goes on with cuts half as far apart, unless they are already about as many as the reuses.
    pub fn with_finer_cuts(self) -> Self {
        let Some(spacing_bits) = self.spacing_bits.checked_sub(1).filter(|_| self.prices.len() < self.spans.len() / 2)
        else {
            return self;
        };
        let Self { reuses, measure, prices, round, spans, .. } = self;
        drop(spans);
        let between = |cut: usize| (prices[cut / 2] + prices[cut.div_ceil(2).min(prices.len() - 1)]) / 4.0;
        let prices = (0..reuses.gaps().div_ceil(1 << spacing_bits)).map(between).collect();
        Self::starting_from(prices, reuses, measure, spacing_bits, round)
    }

    fn starting_from(
        prices: Vec<f64>,
        reuses: &'a Reuses<'a>,
        measure: Measure,
        spacing_bits: u32,
        round: u32,
    ) -> Self {
        let span = |reuse: &Reuse| {
            let (first, end) = cuts_of(reuse, spacing_bits);
            (first < end).then_some(Span { first, end, size: reuse.size as f32 })
        };
        let cuts = prices.len();
        Self {
            reuses,
            measure,
            spacing_bits,
            spans: reuses.list.iter().filter_map(span).collect(),
            best_prices: prices.clone(),
            prices,
            momentum: vec![0.0; cuts],
            sums: vec![0.0; cuts + 1],
            load_changes: vec![0.0; cuts + 1],
            round,
            best_bound: f64::INFINITY,
        }
    }

    pub fn work_per_round(&self) -> u64 {
        (self.spans.len() + 4 * self.prices.len()) as u64
    }

    /// One round: keeps a share of each reuse that falls steeply where its cost passes its worth,
    /// then raises prices where that overloads the cache and lowers them where it does not.
    pub fn adjust(&mut self) {
        let steepness = 4 + self.round / 8;
        self.round += 1;
        self.add_up();
        let capacity = self.reuses.capacity as f64;
        let bound = capacity * self.sums[self.prices.len()] + self.spread_load(steepness);
        if bound < self.best_bound {
            self.best_bound = bound;
            self.best_prices.copy_from_slice(&self.prices);
        }
        let (mut load, step) = (0.0, 4.0 / steepness as f32);
        for ((price, momentum), change) in self.prices.iter_mut().zip(&mut self.momentum).zip(&mut self.load_changes) {
            load += std::mem::take(change);
            *momentum = 0.9 * *momentum + step * ((load / capacity) as f32).max(1e-3).ln().clamp(-1.0, 1.0);
            // Above 1 a price gains nothing. Far below, it could not come back in time.
            *price = (*price * f64::from(momentum.exp())).clamp(1e-24, 1.0);
        }
    }

    fn add_up(&mut self) {
        let mut total = 0.0;
        for (sum, price) in self.sums[1..].iter_mut().zip(&self.prices) {
            total += price;
            *sum = total;
        }
    }

    /// Fills `load_changes`, and returns the reuses' profits, added up.
    fn spread_load(&mut self, steepness: u32) -> f64 {
        let mut profit = 0.0;
        for spans in self.spans.chunks(BATCH) {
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
        let profit = |reuse: &Reuse| {
            let (first, end) = cuts_of(reuse, self.spacing_bits);
            ONE.saturating_sub((sums[end as usize] - sums[first as usize]).saturating_mul(reuse.size.into()))
        };
        let space = sums[sums.len() - 1].saturating_mul(self.reuses.capacity.into());
        (space.saturating_add(self.reuses.list.iter().map(profit).sum()) / ONE) as u64
    }

    /// The reuses by their cost at the current prices, each price being spread over the gaps around its cut.
    /// An object that takes much of the cache also wastes room beside it, which `size_penalty` charges for.
    pub fn order(&mut self, size_penalty: f64) -> Order {
        self.add_up();
        let (spacing, last) = (1u64 << self.spacing_bits, self.prices.len() - 1);
        let sum_before = |gap: u32| {
            let shifted = u64::from(gap) + spacing / 2;
            let cut = ((shifted >> self.spacing_bits) as usize).min(last);
            self.sums[cut] + self.prices[cut] * (shifted - cut as u64 * spacing) as f64 / spacing as f64
        };
        let mut order = Order::with_capacity(self.reuses.list.len());
        for reuse in &self.reuses.list {
            let size = reuse.size as f64;
            let surcharge = 1.0 + size_penalty * size / self.reuses.capacity as f64;
            order.push(
                (surcharge * self.measure.bytes_per_unit(size) * (sum_before(reuse.end) - sum_before(reuse.start)))
                    as f32,
            );
        }
        order
    }
}

#[inline]
fn cuts_of(reuse: &Reuse, spacing_bits: u32) -> (u32, u32) {
    let cut_from = |gap: u32| u64::from(gap).div_ceil(1 << spacing_bits) as u32;
    (cut_from(reuse.start), cut_from(reuse.end))
}

fn sum_of_profits(costs: &[f32; BATCH]) -> f32 {
    let lanes = costs.as_chunks::<8>().0.iter();
    lanes
        .fold([0.0; 8], |sums, costs| std::array::from_fn(|lane| sums[lane] + (1.0 - costs[lane]).max(0.0)))
        .iter()
        .sum()
}

/// `1 / (1 + cost^steepness)`, by repeated squaring.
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

/// The price at which the reuses that pay for themselves just fill the cache on average.
fn constant_price(reuses: &Reuses, measure: Measure) -> f64 {
    const DROPPED_BITS: u32 = 19;
    let mut area_by_cost = vec![0.0; 1 << (31 - DROPPED_BITS)];
    for reuse in &reuses.list {
        let (size, len) = (reuse.size as f64, f64::from(reuse.end - reuse.start));
        area_by_cost[((measure.bytes_per_unit(size) * len) as f32).to_bits() as usize >> DROPPED_BITS] += size * len;
    }
    let (mut room, mut dearest) = (reuses.capacity as f64 * reuses.gaps() as f64, 1.0);
    for (class, area) in (0u32..).zip(area_by_cost).filter(|&(_, area)| area > 0.0) {
        if room > 0.0 {
            (room, dearest) = (room - area, f32::from_bits(class << DROPPED_BITS));
        }
    }
    1.0 / f64::from(dearest)
}

/// Fewer cuts make rounds cheaper but let short reuses ride free. This is the widest spacing at
/// which that adds at most `allowed_loss` to the bound, judged at a constant price on a sample.
fn widest_spacing(reuses: &Reuses, measure: Measure, per_gap: f64, allowed_loss: f64) -> u32 {
    let stride = reuses.list.len() / 500_000 * 2 + 1;
    let loss = |bits: u32| {
        // Averaged over where the cuts fall, a reuse spans one of two numbers of them.
        let gain = |reuse: &Reuse| {
            let (spacing, size) = (f64::from(1 << bits), reuse.size as f64);
            let profit = |cuts: f64| {
                (1.0 - measure.bytes_per_unit(size) * per_gap * spacing * cuts).max(0.0) * size
                    / measure.bytes_per_unit(size)
            };
            let cuts = f64::from(reuse.end - reuse.start) / spacing;
            profit(cuts.floor()) * (1.0 - cuts.fract()) + profit(cuts.floor() + 1.0) * cuts.fract() - profit(cuts)
        };
        reuses.list.iter().step_by(stride).map(gain).sum::<f64>() * stride as f64
    };
    // Up to this many, cuts cost little beside the reuses.
    let least_cuts = (reuses.list.len() / 8).clamp(1024, 1 << 15);
    (1..=20).take_while(|&bits| reuses.gaps() >> bits >= least_cuts && loss(bits) <= allowed_loss).last().unwrap_or(0)
}
