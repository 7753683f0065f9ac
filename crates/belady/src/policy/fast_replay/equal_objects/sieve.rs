//! SIEVE, as two queues: the keys that the hand has passed, and the newer ones ahead of it.

use super::Replay;
use super::ring::Ring;
use crate::{Key, memory};

const ABSENT: u8 = 0;
const RESIDENT: u8 = 1;
const VISITED: u8 = 2;

pub(super) struct Sieve {
    states: Vec<u8>,
    passed: Ring,
    /// It is empty only if both are.
    ahead: Ring,
    size: usize,
}

impl Sieve {
    #[inline(always)]
    pub(super) fn new(key_count: usize, size: usize) -> Self {
        let (passed, ahead) = (Ring::with_room_for(size), Ring::with_room_for(size));
        Self { states: memory::filled(ABSENT, key_count), passed, ahead, size }
    }
}

impl Replay for Sieve {
    #[inline(always)]
    fn serve(&mut self, key: Key) -> bool {
        if self.states[key as usize] != ABSENT {
            self.states[key as usize] = VISITED;
            return false;
        }
        while self.passed.len() + self.ahead.len() == self.size {
            let oldest = self.ahead.pop(&self.states);
            // A visited key becomes just resident, and any other absent.
            self.states[oldest as usize] -= 1;
            if self.states[oldest as usize] == RESIDENT {
                self.passed.push(oldest);
            }
            if self.ahead.len() == 0 {
                std::mem::swap(&mut self.ahead, &mut self.passed);
            }
        }
        self.states[key as usize] = RESIDENT;
        self.ahead.push(key);
        true
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.states, key as usize);
    }
}
