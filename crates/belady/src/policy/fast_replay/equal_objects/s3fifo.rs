//! S3-FIFO, with all that is known of a key in one byte.

use super::Replay;
use super::ring::Ring;
use crate::policy::Context;
use crate::policy::builtin::default_s3fifo_limits;
use crate::{Key, memory};

/// The parts of a key's state. Its stale entries among the ghosts are those from before it last came back.
const HITS: u8 = 0b11;
const RESIDENT: u8 = 1 << 2;
const GHOST: u8 = 1 << 3;
const ONE_STALE_ENTRY: u8 = 1 << 4;
const STALE_ENTRIES: u8 = 0b1111 << 4;

pub(super) struct S3Fifo {
    states: Vec<u8>,
    small: Ring,
    main: Ring,
    ghosts: Ring,
    ghost_count: usize,
    size: usize,
    small_target: usize,
    ghost_limit: usize,
    threshold: u8,
    has_evicted: bool,
}

impl S3Fifo {
    #[inline(always)]
    pub(super) fn new(context: &Context, size: usize) -> Self {
        let [small_target, ghost_limit, threshold] = default_s3fifo_limits(context);
        Self {
            states: memory::filled(0, context.key_count()),
            small: Ring::with_room_for(size),
            main: Ring::with_room_for(size),
            ghosts: Ring::with_room_for(2 * size),
            ghost_count: 0,
            size,
            small_target: small_target.min(size as u64) as usize,
            ghost_limit: ghost_limit.min(size as u64) as usize,
            threshold: threshold as u8,
            has_evicted: false,
        }
    }

    #[inline(always)]
    fn evict(&mut self) {
        self.has_evicted = true;
        if self.main.len() <= self.size - self.small_target {
            while self.small.len() > 0 {
                let key = self.small.pop(&self.states);
                let state = self.states[key as usize];
                if state & HITS < self.threshold {
                    return self.make_ghost(key);
                }
                self.states[key as usize] = state & !HITS;
                self.main.push(key);
            }
        }
        loop {
            let key = self.main.pop(&self.states);
            let state = self.states[key as usize];
            if state & HITS == 0 {
                self.states[key as usize] = state & !RESIDENT;
                return;
            }
            self.states[key as usize] = state - 1;
            self.main.push(key);
        }
    }

    #[inline(always)]
    fn make_ghost(&mut self, key: Key) {
        while self.ghost_count == self.ghost_limit {
            let oldest = self.ghosts.pop(&self.states);
            let state = &mut self.states[oldest as usize];
            let is_stale = *state >= ONE_STALE_ENTRY;
            *state -= if is_stale { ONE_STALE_ENTRY } else { GHOST };
            self.ghost_count -= usize::from(!is_stale);
        }
        if self.ghosts.is_full() || self.states[key as usize] >= STALE_ENTRIES {
            std::hint::cold_path();
            self.drop_stale_entries();
        }
        self.states[key as usize] = self.states[key as usize] & STALE_ENTRIES | GHOST;
        self.ghosts.push(key);
        self.ghost_count += 1;
    }

    #[inline(always)]
    fn drop_stale_entries(&mut self) {
        for _ in 0..self.ghosts.len() {
            let key = self.ghosts.pop(&self.states);
            match self.states[key as usize].checked_sub(ONE_STALE_ENTRY) {
                Some(state) => self.states[key as usize] = state,
                None => self.ghosts.push(key),
            }
        }
    }
}

impl Replay for S3Fifo {
    #[inline(always)]
    fn serve(&mut self, key: Key) -> bool {
        let state = self.states[key as usize];
        if state & RESIDENT != 0 {
            self.states[key as usize] = state + u8::from(state & HITS != HITS);
            return false;
        }
        // Adding to a ghost's bit carries it into the stale entries.
        let came_back = state & GHOST != 0;
        self.states[key as usize] = (state + (state & GHOST)) | RESIDENT;
        self.ghost_count -= usize::from(came_back);
        if self.small.len() + self.main.len() == self.size {
            self.evict();
        }
        if came_back || (!self.has_evicted && self.small.len() >= self.small_target) {
            self.main.push(key);
        } else {
            self.small.push(key);
        }
        true
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.states, key as usize);
    }
}
