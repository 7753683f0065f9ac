//! Each key's reach: one more than the number of slots from which it could have been held. Its next walk starts there.
//!
//! A reach follows from the order of the keys alone. So it is looked up for many requests before any of them walks,
//! and their waits for memory overlap.

use std::hint::select_unpredictable;

use super::entry;
use super::label_tree::Moves;
use crate::{Key, memory};

/// Entries between a prefetch and its use.
const LOOKAHEAD: usize = 64;

/// No table is long enough to have an entry for this.
const NO_KEY: Key = Key::MAX;

#[derive(Debug, Clone)]
pub(super) struct Reach {
    bypass: bool,
    by_key: Vec<u32>,
    /// Without bypass the latest key is resident at any size, and is held only from the next request on.
    latest: Key,
}

/// The reach of a key's first request.
pub(super) const COLD: u32 = 0;

/// Stands for the reach of the latest key, which hits at any size without a walk.
pub(super) const REPEAT: u32 = u32::MAX;

impl Reach {
    pub(super) fn new(bypass: bool) -> Self {
        Self { bypass, by_key: Vec::new(), latest: NO_KEY }
    }

    pub(super) fn keys(&self) -> usize {
        self.by_key.len()
    }

    /// Gives each request its key's reach, when `slots` are filled before the first. Every request that is neither
    /// [`COLD`] nor a [`REPEAT`] will fill one more.
    #[inline(always)]
    pub(super) fn look_up(&mut self, keys: &[Key], slots: usize, reaches: &mut [u32]) {
        entry(&mut self.by_key, keys.iter().copied().max().unwrap_or(0));
        let (by_key, mut latest, mut new_reach) = (&mut self.by_key[..], self.latest, slots as u32 + 1);
        for (index, (&key, reach)) in keys.iter().zip(reaches).enumerate() {
            if let Some(&coming) = keys.get(index + LOOKAHEAD) {
                memory::prefetch(by_key, coming as usize);
            }
            let (known, is_repeat) = (by_key[key as usize], key == latest);
            *reach = select_unpredictable(is_repeat, REPEAT, known);
            new_reach += u32::from((known != COLD) & !is_repeat);
            let now_held = if self.bypass { key } else { std::mem::replace(&mut latest, key) };
            if let Some(held_from) = by_key.get_mut(now_held as usize) {
                *held_from = new_reach;
            }
        }
        self.latest = latest;
    }

    /// Follows the slots to their new places.
    #[inline(always)]
    pub(super) fn renumber(&mut self, moves: &Moves) {
        let by_key = &mut self.by_key[..];
        for key in 0..by_key.len() {
            if let Some(&coming) = by_key.get(key + LOOKAHEAD) {
                moves.prefetch(coming as usize);
            }
            let reach = by_key[key];
            by_key[key] = moves.kept_among(reach.saturating_sub(1) as usize) + u32::from(reach != COLD);
        }
    }
}
