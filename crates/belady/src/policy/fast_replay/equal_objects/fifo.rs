//! FIFO needs no queue: a key stays until as many others have been loaded as the cache holds.

use std::hint::select_unpredictable;

use super::Replay;
use crate::{Key, memory};

pub(super) struct Fifo {
    /// For each key, the number of loads at which it leaves.
    departures: Vec<u32>,
    loads: u32,
    size: u32,
}

impl Fifo {
    #[inline(always)]
    pub(super) fn new(key_count: usize, size: usize) -> Self {
        Self { departures: memory::filled(0, key_count), loads: 0, size: size as u32 }
    }
}

impl Replay for Fifo {
    #[inline(always)]
    fn serve(&mut self, key: Key) -> bool {
        let departure = &mut self.departures[key as usize];
        let is_miss = *departure <= self.loads;
        self.loads += u32::from(is_miss);
        *departure = select_unpredictable(is_miss, self.loads.saturating_add(self.size), *departure);
        is_miss
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.departures, key as usize);
    }
}
