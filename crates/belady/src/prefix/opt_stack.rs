//! OPT's stack, for blocks that come in runs. docs/prefix.md explains the method.
//!
//! Slot `k` of the stack is what a cache of `k` blocks has over one of `k - 1`, and each slot is free since some time.
//! A block that must be held from time `s` takes the first slot that is free by `s`; the slot's place is the block's
//! distance. The slot's old time is carried down, and each lower slot that is free by `s` keeps the earlier of its own
//! time and the carried one.
//!
//! Done slot by slot, that costs the depth of the stack. But the stack falls into a few *layers*, within each of which
//! the times ascend. A block always takes the first slot of a layer, and changes only one time in each layer below. So
//! we keep no slots, only how many of them each layer has at each time, and hop between the times that change.

use super::max_tree::MaxTree;

/// The layer of the endless slots that were never used. Higher numbers are nearer the top.
const UNUSED: u32 = 0;

/// Blocks with consecutive distances.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    /// The slots above the first block: its distance, less 1.
    pub above: u32,
    pub blocks: u32,
}

#[derive(Debug, Clone, Copy, Default)]
struct Layer {
    slots: u32,
    /// The slots of all higher layers.
    above: u32,
    /// The next layer up; [`UNUSED`] for the top one.
    higher: u32,
    lower: u32,
}

/// Some slots of one layer. A list of shares is sorted by layer.
#[derive(Debug, Clone, Copy)]
struct Share {
    layer: u32,
    slots: u32,
}

pub(super) struct OptStack {
    layers: Vec<Layer>,
    /// For each time, the slots that are free since then.
    free_since: Vec<Vec<Share>>,
    /// For each time, the highest layer among those slots.
    highest: MaxTree,
    /// The highest slots met so far in a walk; at its end, the slots taken.
    carried: Vec<Share>,
    #[cfg(test)]
    hops: u64,
}

impl OptStack {
    /// An empty stack, for times below `times`.
    pub fn new(times: usize) -> Self {
        Self {
            layers: vec![Layer::default()],
            free_since: vec![Vec::new(); times],
            highest: MaxTree::new(times),
            carried: Vec::new(),
            #[cfg(test)]
            hops: 0,
        }
    }

    /// Holds `blocks` blocks from just after time `since` until `now`, and reports their distances, least first.
    /// `now` must never fall from one call to the next.
    pub fn hold(&mut self, since: usize, now: usize, blocks: u32, mut report: impl FnMut(Span)) {
        if blocks == 0 {
            return;
        }
        self.take_slots(since, blocks);
        while let Some(Share { layer, slots }) = self.carried.pop() {
            report(Span { above: self.layers[layer as usize].above, blocks: slots });
            let layer = self.move_up(layer, slots);
            add(&mut self.free_since[now], Share { layer, slots });
        }
        self.note_highest(now);
    }

    /// Walks back from `since`, carrying the highest `blocks` slots met and leaving lower ones in their place.
    fn take_slots(&mut self, since: usize, blocks: u32) {
        self.carried.push(Share { layer: UNUSED, slots: blocks });
        let mut from = Some(since);
        while let Some(time) = from.and_then(|from| self.highest.last_above(from, self.carried[0].layer)) {
            exchange(&mut self.carried, &mut self.free_since[time]);
            self.note_highest(time);
            from = time.checked_sub(1);
            #[cfg(test)]
            {
                self.hops += 1;
            }
        }
    }

    fn note_highest(&mut self, time: usize) {
        let shares = &mut self.free_since[time];
        self.highest.set(time, shares.last().map_or(UNUSED, |share| share.layer));
        if shares.is_empty() {
            // Past times never fill again, so give their memory back.
            *shares = Vec::new();
        }
    }

    /// The first slots of a layer have just been given the latest time, so they now end the layer above. Returns that.
    fn move_up(&mut self, from: u32, slots: u32) -> u32 {
        let Layer { slots: had, higher, lower, .. } = self.layers[from as usize];
        let empties = from != UNUSED && had == slots;
        let higher = match higher {
            // Renewing the whole top layer changes nothing but its times.
            UNUSED if empties => return from,
            UNUSED => self.add_top_layer(from),
            _ => higher,
        };
        self.layers[higher as usize].slots += slots;
        let layer = &mut self.layers[from as usize];
        layer.above += slots;
        layer.slots = had.saturating_sub(slots);
        if empties {
            self.layers[higher as usize].lower = lower;
            self.layers[lower as usize].higher = higher;
        }
        higher
    }

    fn add_top_layer(&mut self, old_top: u32) -> u32 {
        let top = self.layers.len() as u32;
        self.layers[old_top as usize].higher = top;
        self.layers.push(Layer { lower: old_top, ..Layer::default() });
        top
    }
}

/// Swaps the lowest carried slots for the highest resting ones, for as long as those are higher.
fn exchange(carried: &mut Vec<Share>, resting: &mut Vec<Share>) {
    while let Some(&high) = resting.last().filter(|high| high.layer > carried[0].layer) {
        let low = carried[0];
        let slots = low.slots.min(high.slots);
        remove(resting, resting.len() - 1, slots);
        remove(carried, 0, slots);
        add(carried, Share { slots, ..high });
        if low.layer != UNUSED {
            add(resting, Share { slots, ..low });
        }
    }
}

fn add(shares: &mut Vec<Share>, share: Share) {
    match shares.binary_search_by_key(&share.layer, |known| known.layer) {
        Ok(index) => shares[index].slots += share.slots,
        Err(index) => shares.insert(index, share),
    }
}

fn remove(shares: &mut Vec<Share>, index: usize, slots: u32) {
    shares[index].slots -= slots;
    if shares[index].slots == 0 {
        shares.remove(index);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::workload;

    /// The rule as the module's comment gives it, a block at a time.
    fn hold_plainly(slots: &mut Vec<usize>, since: usize, now: usize) -> u32 {
        let Some(first) = slots.iter().position(|&time| time <= since) else {
            slots.push(now);
            return slots.len() as u32;
        };
        let mut carried = std::mem::replace(&mut slots[first], now);
        for time in &mut slots[first + 1..] {
            if *time <= since && *time > carried {
                std::mem::swap(time, &mut carried);
            }
        }
        first as u32 + 1
    }

    #[test]
    fn layers_give_the_distances_of_a_plain_row_of_slots() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(16);
        for (times, most_blocks) in [(30, 3), (400, 1), (300, 20)].repeat(10) {
            let (mut stack, mut slots) = (OptStack::new(times), Vec::new());
            for now in (1..times).flat_map(|now| [now, now]) {
                let reach = random.random_range(1..=now);
                let (since, blocks) = (now - random.random_range(1..=reach), random.random_range(1..=most_blocks));
                let mut distances = Vec::new();
                stack.hold(since, now, blocks, |span| distances.extend(span.above + 1..=span.above + span.blocks));
                let expected: Vec<u32> = (0..blocks).map(|_| hold_plainly(&mut slots, since, now)).collect();
                assert_eq!(distances, expected);
            }
        }
    }

    /// The times visited for each prompt, when every prompt is one block.
    fn hops_a_prompt(keys: &[u64]) -> f64 {
        let (mut stack, mut last_use) = (OptStack::new(keys.len()), hashbrown::HashMap::new());
        for (now, key) in keys.iter().enumerate() {
            if let Some(since) = last_use.insert(key, now) {
                stack.hold(since, now, 1, drop);
            }
            stack.hold(now, now, 1, drop);
        }
        stack.hops as f64 / keys.len() as f64
    }

    #[test]
    fn work_stays_near_linear_when_every_run_is_one_block() {
        let shapes = |len: usize| -> [Vec<u64>; 5] {
            let keys = len as u64 / 10;
            [
                workload::uniform(keys, 1).unwrap().take(len).collect(),
                workload::zipf(keys, 0.8, 1).unwrap().take(len).collect(),
                workload::looping(keys).unwrap().take(len).collect(),
                (0..keys).chain((0..keys).rev()).cycle().take(len).collect(),
                (1..).flat_map(|width| 0..width).take(len).collect(),
            ]
        };
        for (short, long) in shapes(10_000).iter().zip(&shapes(100_000)) {
            let (before, after) = (hops_a_prompt(short), hops_a_prompt(long));
            assert!(after < 12.0 && after < 1.5 * before, "{before} hops a prompt became {after}");
        }
    }
}
