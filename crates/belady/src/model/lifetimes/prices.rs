//! Prices for the cache's room along the trace, under which each key plans its own stays.
//!
//! A schedule's hits are at most the profits of those plans plus the price of the whole cache throughout. That holds
//! for any prices; floating point only steers the search for good ones.

use rayon::prelude::*;

use super::chains::{Chain, Chains, Planner};
use crate::bounds::Measure;

/// Chains are planned in this many groups, whatever the number of threads, so that sums round the same way.
const GROUPS: usize = 8;

/// More blocks than this cost more than they gain.
const MOST_BLOCKS: usize = 1 << 18;

pub(super) struct Prices<'a> {
    chains: &'a Chains,
    measure: Measure,
    capacity: u64,
    /// The gaps between accesses. Gap `g` leads from place `g` to place `g + 1`.
    gaps: usize,
    /// A block of `1 << block_bits` gaps has one price, for one unit of room during one gap.
    block_bits: u32,
    prices: Vec<f64>,
    momentum: Vec<f64>,
    rounds: u32,
    /// The prices with the least bound so far, with their `block_bits` and that bound.
    best: (Vec<f64>, u32, f64),
}

/// What the keys would do at some prices.
struct Demand {
    bound: f64,
    /// The mean room taken in each block.
    loads: Vec<f64>,
}

impl<'a> Prices<'a> {
    /// Starts from the constant price at which the cache is about full.
    pub fn new(chains: &'a Chains, measure: Measure, capacity: u64, gaps: usize) -> Self {
        let mean_weight =
            chains.chains.iter().map(|chain| chain.weight as f64).sum::<f64>() / chains.chains.len() as f64;
        let residents = (capacity as f64 / mean_weight).max(1.0);
        // The best prices change several times in the accesses that it takes to turn the cache over.
        let block = (residents / 4.0).min(gaps as f64 / 32.0).max(gaps as f64 / MOST_BLOCKS as f64).max(1.0);
        let block_bits = block.log2().ceil() as u32;
        let blocks = (gaps >> block_bits) + 1;
        let best = (vec![0.0; blocks], block_bits, f64::INFINITY);
        let (prices, momentum) = (vec![0.0; blocks], vec![0.0; blocks]);
        let mut prices = Self { chains, measure, capacity, gaps, block_bits, prices, momentum, rounds: 0, best };
        prices.demand();

        // At this price a typical key pays for itself if it comes back within as many accesses as the cache holds.
        let typical = measure.cost(mean_weight as u64) as f64 / mean_weight / residents;
        let (mut low, mut high) = (typical / 1000.0, typical * 2.0);
        for _ in 0..6 {
            let price = (low * high).sqrt();
            prices.prices.fill(price);
            let mean_load = prices.demand().loads.iter().sum::<f64>() / blocks as f64;
            if mean_load > capacity as f64 { low = price } else { high = price }
        }
        prices
    }

    /// One round: raises prices where the keys want more room than there is, and lowers them where they want less.
    pub fn adjust(&mut self) {
        let loads = self.demand().loads;
        self.rounds += 1;
        let step = 2.0 / f64::from(self.rounds + 3).sqrt();
        for ((price, momentum), load) in self.prices.iter_mut().zip(&mut self.momentum).zip(loads) {
            *momentum = 0.9 * *momentum + step * (load / self.capacity as f64).max(1e-3).ln().clamp(-1.0, 1.0);
            // Above 1 a price gains nothing. Far below, it could not come back in time.
            *price = (*price * momentum.exp()).clamp(1e-24, 1.0);
        }
    }

    /// Goes on with blocks half as long.
    pub fn refine(&mut self) {
        if self.block_bits > 0 && self.prices.len() < MOST_BLOCKS {
            self.block_bits -= 1;
            self.prices = (0..=self.gaps >> self.block_bits).map(|block| self.prices[block / 2]).collect();
            self.momentum = vec![0.0; self.prices.len()];
        }
    }

    fn groups(&self) -> impl IndexedParallelIterator<Item = &'a [Chain]> + use<'a> {
        let (chains, nodes) = (&self.chains.chains, self.chains.places.len());
        let edge =
            move |group: usize| chains.partition_point(|chain| (chain.nodes.start as usize) < nodes * group / GROUPS);
        (0..GROUPS).into_par_iter().map(move |group| &chains[edge(group)..edge(group + 1)])
    }

    /// Plans each chain of a group, and shows `stay` the chain and each stay's first and last node. Returns the profit.
    fn plan(&self, group: &[Chain], tariff: &Tariff<f64>, mut stay: impl FnMut(&Chain, u32, u32)) -> f64 {
        let (mut planner, mut profit) = (Planner::default(), 0.0);
        for chain in group {
            let (saving, weight) = (self.measure.cost(chain.weight) as f64, chain.weight as f64);
            let value = |node: u32| {
                let (before, price, into_block) = tariff.at(self.chains.places[node as usize]);
                f64::from(node - chain.nodes.start) * saving - weight * (before + price * f64::from(into_block))
            };
            profit += planner.plan(self.chains, chain.nodes.clone(), value);
            planner.stays(chain.nodes.clone()).for_each(|(first, last)| stay(chain, first, last));
        }
        profit
    }

    fn demand(&mut self) -> Demand {
        let block = f64::from(1u32 << self.block_bits);
        let tariff = Tariff::new(self.prices.iter().copied(), self.block_bits, block);
        let plan_group = |group: &[Chain]| {
            // How much the mean load rises from each block to the next.
            let mut rises = vec![0.0; self.prices.len() + 1];
            let profit = self.plan(group, &tariff, |chain, first, last| {
                for (node, weight) in [(first, chain.weight as f64), (last, -(chain.weight as f64))] {
                    let place = self.chains.places[node as usize];
                    let (at, late) = ((place >> self.block_bits) as usize, f64::from(tariff.at(place).2) / block);
                    rises[at] += weight * (1.0 - late);
                    rises[at + 1] += weight * late;
                }
            });
            (profit, rises)
        };
        let groups: Vec<(f64, Vec<f64>)> = self.groups().map(plan_group).collect();
        let mut load = 0.0;
        let loads = (0..self.prices.len()).map(|at| {
            load += groups.iter().map(|(_, rises)| rises[at]).sum::<f64>();
            load
        });
        let (before, price, into_block) = tariff.at(self.gaps as u32);
        let room = self.capacity as f64 * (before + price * f64::from(into_block));
        let demand =
            Demand { bound: room + groups.iter().map(|(profit, _)| profit).sum::<f64>(), loads: loads.collect() };
        if demand.bound < self.best.2 {
            self.best = (self.prices.clone(), self.block_bits, demand.bound);
        }
        demand
    }

    /// For each node, whether it starts a stay at the best prices so far.
    pub fn stay_starts(&self) -> Vec<bool> {
        let (prices, block_bits, _) = &self.best;
        let tariff = Tariff::new(prices.iter().copied(), *block_bits, f64::from(1u32 << block_bits));
        let plan_group = |group: &[Chain]| {
            let offset = group.first().map_or(0, |chain| chain.nodes.start);
            let mut starts = vec![false; group.last().map_or(0, |chain| chain.nodes.end - offset) as usize];
            self.plan(group, &tariff, |_, first, _| starts[(first - offset) as usize] = true);
            starts
        };
        self.groups().map(plan_group).collect::<Vec<_>>().concat()
    }

    /// No schedule saves more than this. It is worked out in whole numbers, from the best prices so far, rounded.
    /// `None` if those would overflow.
    pub fn most_saved(&self) -> Option<u64> {
        const ONE: i128 = 1 << 60;
        let (prices, block_bits, _) = &self.best;
        let tariff = Tariff::new(prices.iter().map(|price| (price * ONE as f64) as i128), *block_bits, 1 << block_bits);
        let charge = |place: u32| {
            let (before, price, into_block) = tariff.at(place);
            before + price * i128::from(into_block)
        };
        // No key weighs more than the capacity, so this is the largest charge of all.
        let room = charge(self.gaps as u32).checked_mul(self.capacity.into()).filter(|&room| room < 1 << 124)?;
        let plan_group = |group: &[Chain]| -> i128 {
            let mut planner = Planner::default();
            let plan_chain = |chain: &Chain| {
                let (saving, weight) = (i128::from(self.measure.cost(chain.weight)) * ONE, i128::from(chain.weight));
                let value = |node: u32| {
                    i128::from(node - chain.nodes.start) * saving - weight * charge(self.chains.places[node as usize])
                };
                planner.plan(self.chains, chain.nodes.clone(), value)
            };
            group.iter().map(plan_chain).sum()
        };
        ((room + self.groups().map(plan_group).sum::<i128>()) / ONE).try_into().ok()
    }
}

/// Prices, laid out to give the charge for one unit of room up to any place.
struct Tariff<Value> {
    /// For each block, the charge before it and its price.
    blocks: Vec<(Value, Value)>,
    block_bits: u32,
}

impl<Value: Copy + Default + std::ops::Add<Output = Value> + std::ops::Mul<Output = Value>> Tariff<Value> {
    fn new(prices: impl Iterator<Item = Value>, block_bits: u32, block_len: Value) -> Self {
        let (mut blocks, mut before) = (Vec::new(), Value::default());
        for price in prices {
            blocks.push((before, price));
            before = before + price * block_len;
        }
        Self { blocks, block_bits }
    }

    /// The charge before a place's block, the block's price, and how far into it the place is.
    #[inline]
    fn at(&self, place: u32) -> (Value, Value, u32) {
        let (before, price) = self.blocks[(place >> self.block_bits) as usize];
        (before, price, place & ((1 << self.block_bits) - 1))
    }
}
