//! CLOCK (Corbató, 1968): FIFO, but a key that was hit gets another round. Keys enter with their bit clear.
//! With more bits, a key earns a round for each hit, up to what the bits can count.

use crate::policy::parts::Fifo;
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const BITS: Parameter = Parameter::count("bits", "the bits that count a key's hits", 1, 8);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[BITS],
    ..PolicyInfo::new("clock", "FIFO with a second chance for keys that were hit", |context, values| {
        let (keys, most_rounds) = (context.key_count(), u8::MAX >> (8 - values.get(&BITS) as u32));
        Ok(Box::new(Clock { ring: Fifo::new(keys), rounds: vec![0; keys], most_rounds }))
    })
};

struct Clock {
    ring: Fifo,
    /// How many more times the hand passes each key.
    rounds: Vec<u8>,
    most_rounds: u8,
}

impl Clock {
    /// Moves the hand to the first key with no rounds left, and takes that out.
    #[inline(always)]
    fn sweep(&mut self) -> Option<Key> {
        loop {
            let key = self.ring.pop()?;
            self.prefetch(self.ring.coming());
            if self.rounds[key as usize] == 0 {
                return Some(key);
            }
            self.rounds[key as usize] -= 1;
            self.ring.push(key);
        }
    }
}

impl Policy for Clock {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        let rounds = &mut self.rounds[key as usize];
        *rounds += u8::from(*rounds < self.most_rounds);
    }

    #[inline(always)]
    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        self.sweep().unwrap_or(incoming)
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.ring.push(key);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.rounds[key as usize] = 0;
        self.ring.remove(key);
    }

    fn next_victim(&mut self) -> Option<Key> {
        self.sweep().inspect(|&victim| self.ring.put_back(victim))
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.rounds, key as usize);
    }
}
