use super::tracks::Tracks;
use crate::memory::bits_where;
use crate::{Key, Misses, memory};

/// About how many keys have their positions in the processor's caches.
const CACHED_KEYS: usize = 1 << 21;

/// OPT at one size, fed a stride of requests at a time.
pub(crate) struct IncrementalOpt {
    /// Without bypass the requested key takes a slot of its own, so it needs a track only from the next position.
    own_slot: u32,
    /// For each key seen, one more than the first position at which it needs a track.
    held_from: Vec<u32>,
    tracks: Tracks,
    missed: Vec<u64>,
    /// Requests that cannot hit, as their key has a new value.
    new_values: Misses,
    served: usize,
}

impl IncrementalOpt {
    /// `size` is at least 1, and has room for `residents`.
    pub(crate) fn new(size: u64, bypass: bool, residents: &[Key]) -> Self {
        let own_slot = u32::from(!bypass);
        let tracks = Tracks::new(size - u64::from(own_slot));
        let mut opt = Self {
            own_slot,
            held_from: Vec::new(),
            tracks,
            missed: Vec::new(),
            new_values: Misses::none(0),
            served: 0,
        };
        opt.make_room_for(residents);
        residents.iter().for_each(|&key| opt.held_from[key as usize] = own_slot + 1);
        opt
    }

    /// Takes each key for another one from each of these requests on.
    pub(crate) fn with_new_values(self, new_values: Misses) -> Self {
        Self { new_values, ..self }
    }

    #[inline(always)]
    fn make_room_for(&mut self, keys: &[Key]) {
        let len = keys.iter().copied().fold(0, u32::max) as usize + 1;
        if let Some(more) = len.checked_sub(self.held_from.len()) {
            memory::reserve(&mut self.held_from, more);
            self.held_from.resize(len, 0);
        }
    }

    /// Serves the next requests: a multiple of 64, unless they are the last.
    /// `refused` sees the tracks, and the last position inside, of each reuse that misses.
    pub(crate) fn serve(&mut self, requests: &[Key], refused: impl FnMut(&mut Tracks, usize)) {
        memory::accelerated(
            #[inline(always)]
            || self.serve_blocks(requests, refused),
        );
    }

    #[inline(always)]
    fn serve_blocks(&mut self, requests: &[Key], mut refused: impl FnMut(&mut Tracks, usize)) {
        self.make_room_for(requests);
        self.tracks.make_room_for(self.served + requests.len() + 1);
        let (held_from, mut stamps) = (&mut self.held_from[..], [0; 64]);
        for (block, keys) in requests.chunks(64).enumerate() {
            let base = self.served + block * 64;
            let coming = requests.get(block * 64 + 64..block * 64 + 128).unwrap_or(keys);
            if held_from.len() > CACHED_KEYS {
                let distant = requests.get(block * 64 + 128..block * 64 + 192).unwrap_or_default();
                distant.iter().for_each(|&key| memory::prefetch_far(held_from, key as usize));
            }
            for (((&key, &later), old), new) in
                keys.iter().zip(coming).zip(&mut stamps).zip(base as u32 + self.own_slot + 2..)
            {
                memory::prefetch(held_from, later as usize);
                *old = std::mem::replace(&mut held_from[key as usize], new);
                self.tracks.prefetch(*old as usize);
            }
            let in_block = u64::MAX >> (64 - keys.len());
            let is_new = self.new_values.word(base / 64);
            let mut missed = (bits_where(&stamps, |_, stamp| stamp == 0) | is_new) & in_block;
            // An immediate repeat spans no position, and hits without a track.
            let spans =
                bits_where(&stamps, |bit, stamp| stamp.wrapping_sub(1) <= base as u32 + bit) & in_block & !is_new;
            let first = |bit: usize| stamps[bit % 64] as usize - 1;
            self.tracks.hold(base, spans, first, |tracks, bit| {
                missed |= 1 << bit;
                refused(tracks, base + bit);
            });
            self.missed.push(missed);
        }
        self.served += requests.len();
    }

    pub(crate) fn finish(self) -> Misses {
        Misses::from_words(self.missed, self.served)
    }
}
