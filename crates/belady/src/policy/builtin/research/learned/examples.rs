//! A random sample of past requests, each with the time until its key came back, to train on.

use rand_pcg::Pcg64Mcg;

use super::super::residents::random_index;
use super::features::Features;
use crate::{Key, memory};

/// The most examples that are kept. With far fewer, the model would learn their accidents by heart.
const ROOM: u64 = 1 << 17;
/// The spans that an example lasts on average, once the trace is that long.
const REACH: u64 = 24;

pub(super) struct Example {
    pub(super) features: Features,
    pub(super) time: f64,
    /// Infinity until the key is requested again.
    pub(super) gap: f32,
    key: Key,
}

/// A reservoir. It samples all requests evenly until `REACH` spans have passed. From then on it takes
/// them at a steady rate, each in the place of a random older one.
pub(super) struct Examples {
    examples: Vec<Example>,
    /// For each key, the index plus one at which its last request was kept, or 0. It may have been replaced since.
    open: Vec<u32>,
    offered: u64,
    /// Drawn a turn early, so that it is in the processor's cache when its turn comes.
    next: usize,
}

impl Examples {
    pub(super) fn new(key_count: usize) -> Self {
        Self { examples: Vec::new(), open: memory::zeroed(key_count), offered: 0, next: 0 }
    }

    /// Completes the example of the key's previous request, and perhaps keeps this one.
    #[inline(always)]
    pub(super) fn offer(&mut self, key: Key, features: Features, now: f64, span: u64, random: &mut Pcg64Mcg) {
        if let Some(index) = std::mem::take(&mut self.open[key as usize]).checked_sub(1) {
            let example = &mut self.examples[index as usize];
            if example.key == key {
                example.gap = (now - example.time) as f32;
            }
        }
        self.offered += 1;
        let window = self.offered.min(span.saturating_mul(REACH));
        let example = Example { features, time: now, gap: f32::INFINITY, key };
        if (self.examples.len() as u64) < window.min(ROOM) {
            memory::reserve(&mut self.examples, 1);
            self.examples.push(example);
            self.open[key as usize] = self.examples.len() as u32;
            return;
        }
        let index = random_index(random, self.examples.len().max(window as usize));
        if let Some(slot) = self.examples.get_mut(index) {
            *slot = example;
            self.open[key as usize] = index as u32 + 1;
        }
    }

    /// Leaves the key's last request without a return for good.
    pub(super) fn forget(&mut self, key: Key) {
        self.open[key as usize] = 0;
    }

    /// A random example. One must have been offered.
    #[inline(always)]
    pub(super) fn draw(&mut self, random: &mut Pcg64Mcg) -> &Example {
        let drawn = std::mem::replace(&mut self.next, random_index(random, self.examples.len()));
        memory::prefetch(&self.examples, self.next);
        &self.examples[drawn]
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, key: Key) {
        memory::prefetch(&self.examples, (self.open[key as usize] as usize).wrapping_sub(1));
    }
}
