//! SIEVE (Zhang et al., NSDI 2024): a hand sweeps from old to new and evicts the first key that
//! was not hit since it last passed. Survivors stay in place, so new keys are sifted sooner.

use crate::policy::parts::Fifo;
use crate::policy::{Cache, Policy, PolicyInfo};
use crate::{Key, memory};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    default: true,
    ..PolicyInfo::new("sieve", "A sweeping hand evicts keys not hit since it last passed", |context, _| {
        let keys = context.key_count();
        Ok(Box::new(Sieve { queues: [Fifo::new(keys), Fifo::new(keys)], ahead: 0, states: memory::zeroed(keys) }))
    })
};

/// In a key's state, the bit that names its queue, and the bit that a hit sets.
const QUEUE: u8 = 1;
const VISITED: u8 = 2;

/// The list is kept as two queues: the keys that the hand has passed, and the newer ones ahead of it.
struct Sieve {
    queues: [Fifo; 2],
    /// Which queue is ahead. It is empty only if both are.
    ahead: u8,
    states: Vec<u8>,
}

impl Sieve {
    #[inline(always)]
    fn queue(&mut self, state: u8) -> &mut Fifo {
        &mut self.queues[usize::from(state & QUEUE)]
    }

    #[inline(always)]
    fn push(&mut self, queue: u8, key: Key) {
        self.states[key as usize] = queue;
        self.queue(queue).push(key);
    }

    /// Once the hand is past the newest key, all that it passed is ahead of it again.
    #[inline(always)]
    fn wrap_hand(&mut self) {
        if self.queue(self.ahead).is_empty() {
            self.ahead ^= QUEUE;
        }
    }

    /// Moves the hand to the first key that was not visited, and takes that out.
    #[inline(always)]
    fn sweep(&mut self) -> Option<Key> {
        loop {
            let key = self.queue(self.ahead).pop()?;
            let coming = self.queue(self.ahead).coming();
            self.prefetch(coming);
            if self.states[key as usize] & VISITED == 0 {
                return Some(key);
            }
            self.push(self.ahead ^ QUEUE, key);
            self.wrap_hand();
        }
    }
}

impl Policy for Sieve {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.states[key as usize] |= VISITED;
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        cache.prefetch_weight(self.queue(self.ahead).coming());
        let victim = self.sweep().unwrap_or(incoming);
        self.wrap_hand();
        victim
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.push(self.ahead, key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.queue(self.states[key as usize]).remove(key);
        self.wrap_hand();
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.sweep().inspect(|&victim| self.queue(self.ahead).put_back(victim))
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.states, key as usize);
    }
}
