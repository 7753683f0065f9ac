use super::tracks::Tracks;
use crate::memory::set_bits;
use crate::{Key, Misses, memory};

/// OPT at one size, fed a stride of requests at a time.
pub(crate) struct Engine {
    /// Without bypass the requested key takes a slot of its own, so it needs a track only from the next position.
    own_slot: u32,
    /// For each key seen, one more than the first position at which it needs a track.
    held_from: Vec<u32>,
    tracks: Tracks,
    missed: Vec<u64>,
    served: usize,
}

impl Engine {
    /// `size` is at least 1, and has room for `residents`.
    pub(crate) fn new(size: u64, bypass: bool, residents: &[Key]) -> Self {
        let own_slot = u32::from(!bypass);
        let tracks = Tracks::new(size - u64::from(own_slot));
        let mut engine = Self { own_slot, held_from: Vec::new(), tracks, missed: Vec::new(), served: 0 };
        engine.make_room_for(residents);
        residents.iter().for_each(|&key| engine.held_from[key as usize] = own_slot + 1);
        engine
    }

    fn make_room_for(&mut self, keys: &[Key]) {
        let len = keys.iter().copied().fold(0, u32::max) as usize + 1;
        if let Some(more) = len.checked_sub(self.held_from.len()) {
            memory::reserve(&mut self.held_from, more);
            self.held_from.resize(len, 0);
        }
    }

    /// Serves the next requests: a multiple of 64, unless they are the last.
    /// `refused` sees the tracks, and the last position inside, of each reuse that misses.
    pub(crate) fn serve(&mut self, requests: &[Key], mut refused: impl FnMut(&mut Tracks, usize)) {
        self.make_room_for(requests);
        self.tracks.make_room_for(self.served + requests.len() + 1);
        let (held_from, mut firsts) = (&mut self.held_from[..], [0; 64]);
        for (block, keys) in requests.chunks(64).enumerate() {
            let base = self.served + block * 64;
            requests.iter().skip(block * 64 + 64).take(64).for_each(|&key| memory::prefetch(held_from, key as usize));
            for ((&key, first), stamp) in keys.iter().zip(&mut firsts).zip(base as u32 + self.own_slot + 2..) {
                *first = std::mem::replace(&mut held_from[key as usize], stamp);
            }
            let in_block = u64::MAX >> (64 - keys.len());
            let mut missed = firsts.iter().rev().fold(0, |cold, &first| cold << 1 | u64::from(first == 0)) & in_block;
            let mut reuses = set_bits(!missed & in_block).map(|bit| (firsts[bit % 64] as usize - 1, base + bit));
            while let Some(last) = self.tracks.hold(&mut reuses) {
                missed |= 1 << (last - base);
                refused(&mut self.tracks, last);
            }
            self.missed.push(missed);
        }
        self.served += requests.len();
    }

    pub(crate) fn finish(self) -> Misses {
        Misses::from_words(self.missed, self.served)
    }
}
