//! How an application would have behaved had its keys lived longer.
//!
//! An application that stores a key after each miss leaves those stores in the trace. With longer lifetimes some of
//! its misses become hits, so their stores would not have happened; and some hits become misses, which it would have
//! followed with a store.

use crate::counting::Floor;
use crate::{Action, Key, Lifetime, Operation};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Refill {
    None,
    /// The application missed, but would have hit, so its next store would not have happened.
    StoreIsComing,
    /// That store has been left out, and so is a deadline that is set right after it.
    StoreWasSkipped,
}

pub(super) struct WhatIf<'a> {
    /// The reads that missed with the lifetimes as they were.
    real_misses: &'a Floor,
    states: Vec<Refill>,
    latest_lifetimes: Vec<Lifetime>,
}

impl<'a> WhatIf<'a> {
    pub fn new(real_misses: &'a Floor, keys: usize) -> Self {
        Self { real_misses, states: vec![Refill::None; keys], latest_lifetimes: vec![Lifetime::Endless; keys] }
    }

    /// Notes a read. If the application would have stored the key after it, though it did not, gives the lifetime.
    pub fn read(&mut self, index: usize, key: Key, is_alive: bool) -> Option<Lifetime> {
        let really_missed = self.real_misses.contains(index);
        self.states[key as usize] = if is_alive && really_missed { Refill::StoreIsComing } else { Refill::None };
        (!is_alive && !really_missed).then(|| self.latest_lifetimes[key as usize])
    }

    /// Notes an operation, and says whether it would still have happened.
    pub fn still_happens(&mut self, operation: &Operation) -> bool {
        let key = operation.key as usize;
        if let Action::Store(lifetime, _) | Action::Expire(lifetime, _) = operation.action
            && lifetime != Lifetime::Unchanged
        {
            self.latest_lifetimes[key] = lifetime;
        }
        match (std::mem::replace(&mut self.states[key], Refill::None), operation.action) {
            (Refill::StoreIsComing, Action::Store(..)) => {
                self.states[key] = Refill::StoreWasSkipped;
                false
            }
            (Refill::StoreWasSkipped, Action::Expire(..)) => false,
            _ => true,
        }
    }
}
