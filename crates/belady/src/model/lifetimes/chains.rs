//! Each key's accesses, side by side, for planning how long to keep it.
//!
//! A *chain* is a run of one key's accesses in which each could be a hit after the one before. A *stay* is a part of
//! a chain during which the key is held: its first access loads it and the others hit, so it must fit in one lifetime.

use std::ops::{Add, Range, Sub};

use super::timeline::Timeline;
use crate::{Capacity, Key, Misses, Time, Trace, Unit};

/// The nodes of chains, which are accesses or initial keys, in one list. Chains of one node are left out.
pub(super) struct Chains {
    /// Each node's place in the trace: 0 for an initial key, and otherwise one more than its access's index.
    pub places: Vec<u32>,
    /// For each node, the first of its chain that can share a stay with it.
    earliest: Vec<u32>,
    pub chains: Vec<Chain>,
    accesses: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Chain {
    pub nodes: Range<u32>,
    /// The room that its key takes.
    pub weight: u64,
}

impl Chains {
    /// No hit can end at an access in `starts`.
    pub fn new(timeline: &Timeline, starts: &Misses, ttl: i64, capacity: Capacity) -> Self {
        let accesses = &timeline.accesses;
        let times = accesses.times().unwrap_or_default();
        let time_at =
            |place: u32| -> Time { place.checked_sub(1).map_or(timeline.start, |access| times[access as usize]) };
        let sizes = accesses.sizes().filter(|_| capacity.unit == Unit::Bytes);
        let mut all = Self { places: Vec::new(), earliest: Vec::new(), chains: Vec::new(), accesses: accesses.len() };
        let (places, ends) = places_by_key(accesses);
        let mut key_start = 0;
        for (key, &key_end) in ends.iter().enumerate() {
            let own = &places[std::mem::replace(&mut key_start, key_end)..key_end];
            let weight = sizes.map_or(1, |sizes| sizes[key]);
            if own.len() < 2 || weight > capacity.size {
                continue;
            }
            let can_hit = |&before: &u32, &place: &u32| {
                !starts.contains(place as usize - 1) && time_at(place).saturating_sub(time_at(before)) <= ttl
            };
            for chain in own.chunk_by(can_hit).filter(|chain| chain.len() > 1) {
                let (first, mut reach) = (all.places.len() as u32, 0);
                for &place in chain {
                    while time_at(place).saturating_sub(time_at(chain[reach])) > ttl {
                        reach += 1;
                    }
                    all.places.push(place);
                    all.earliest.push(first + reach as u32);
                }
                all.chains.push(Chain { nodes: first..all.places.len() as u32, weight });
            }
        }
        all
    }

    /// The accesses that continue no chain.
    pub fn chain_starts(&self) -> Misses {
        self.loading_accesses(|_| false)
    }

    /// The accesses that load their key, given the nodes that start a stay.
    fn loading_accesses(&self, starts_stay: impl Fn(usize) -> bool) -> Misses {
        let mut loads = Misses::all(self.accesses);
        for chain in &self.chains {
            for node in chain.nodes.start as usize + 1..chain.nodes.end as usize {
                loads.remove_if(self.places[node] as usize - 1, !starts_stay(node));
            }
        }
        loads
    }

    /// For each node, whether it is among these accesses.
    pub fn nodes_among(&self, accesses: &Misses) -> Vec<bool> {
        self.places.iter().map(|&place| place == 0 || accesses.contains(place as usize - 1)).collect()
    }

    /// Joins neighbouring stays that fit one lifetime together, and returns the accesses that start what is left.
    /// Which ones are joined depends on the direction.
    pub fn joined(&self, mut starts_stay: Vec<bool>, is_backwards: bool) -> Misses {
        let mut starts = Vec::new();
        for Chain { nodes, .. } in &self.chains {
            starts.clear();
            starts.push(nodes.start);
            starts.extend((nodes.start + 1..nodes.end).filter(|&node| starts_stay[node as usize]));
            starts.push(nodes.end);
            let fits = |first: u32, end: u32| self.earliest[end as usize - 1] <= first;
            let (mut first, mut end) = (nodes.start, nodes.end);
            for step in 1..starts.len() - 1 {
                let at = if is_backwards { starts.len() - 1 - step } else { step };
                let joins = if is_backwards { fits(starts[at - 1], end) } else { fits(first, starts[at + 1]) };
                starts_stay[starts[at] as usize] = !joins;
                if !joins {
                    (first, end) = (starts[at], starts[at]);
                }
            }
        }
        self.loading_accesses(|node| starts_stay[node])
    }
}

/// Every key's places in order, one key after another, and where each key's end.
fn places_by_key(accesses: &Trace) -> (Vec<u32>, Vec<usize>) {
    let nodes = || {
        let initial = accesses.initial().iter().map(|&key| (key, 0));
        initial.chain(accesses.requests().iter().copied().zip(1..))
    };
    let mut next = vec![0; accesses.key_count()];
    nodes().for_each(|(key, _): (Key, u32)| next[key as usize] += 1);
    let mut total = 0;
    for count in &mut next {
        total += std::mem::replace(count, total);
    }
    let mut places = vec![0; total];
    for (key, place) in nodes() {
        places[next[key as usize]] = place;
        next[key as usize] += 1;
    }
    (places, next)
}

/// Finds a chain's most profitable stays. It keeps its buffers from one chain to the next.
#[derive(Default)]
pub(super) struct Planner<Value> {
    /// Starts that may yet be the best, each with the profit before it less its own value. Those fall along the list.
    candidates: Vec<(u32, Value)>,
    /// For each node, the start of the stay that ends at it in the best plan up to there.
    stay_starts: Vec<u32>,
}

impl<Value: Copy + Default + PartialOrd + Add<Output = Value> + Sub<Output = Value>> Planner<Value> {
    /// The greatest total profit, where a stay's is `value` at its last node less `value` at its first.
    /// A sliding maximum over the possible starts makes this linear.
    #[inline]
    pub fn plan(&mut self, chains: &Chains, nodes: Range<u32>, value: impl Fn(u32) -> Value) -> Value {
        self.candidates.clear();
        self.stay_starts.clear();
        let (mut profit, mut oldest) = (Value::default(), 0);
        for node in nodes {
            let here = value(node);
            while self.candidates.len() > oldest && self.candidates[self.candidates.len() - 1].1 <= profit - here {
                self.candidates.pop();
            }
            self.candidates.push((node, profit - here));
            while self.candidates[oldest].0 < chains.earliest[node as usize] {
                oldest += 1;
            }
            let (start, before) = self.candidates[oldest];
            profit = before + here;
            self.stay_starts.push(start);
        }
        profit
    }

    /// The first and last node of each stay in the latest plan, from the end.
    pub fn stays(&self, nodes: Range<u32>) -> impl Iterator<Item = (u32, u32)> {
        let mut end = nodes.end;
        std::iter::from_fn(move || {
            let last = end.checked_sub(1).filter(|&last| last >= nodes.start)?;
            end = self.stay_starts[(last - nodes.start) as usize];
            Some((end, last))
        })
    }
}
