//! Belady-Size, the offline heuristic of cache papers: evict the largest product of size and time to
//! the next use. As in libCacheSim the victim is the worst of a random sample, unless there are few residents.

use crate::policy::parts::{Future, Pool};
use crate::policy::{Cache, Parameter, Policy, PolicyInfo};
use crate::{Key, memory};

const SAMPLES: Parameter = Parameter::count("samples", "the residents drawn for each eviction", 128, 65_536);

pub(super) const INFO: PolicyInfo = PolicyInfo {
    parameters: &[SAMPLES],
    offline: true,
    random: true,
    ..PolicyInfo::new("belady-size", "Offline heuristic: evicts the largest size times distance", |context, values| {
        Ok(Box::new(BeladySize {
            future: Future::new(context)?,
            awaited: Pool::new(context),
            next_uses: memory::zeroed(context.key_count()),
            finished: Vec::new(),
            samples: values.get(&SAMPLES) as usize,
            drawn: Vec::new(),
        }))
    })
};

struct BeladySize {
    future: Future,
    awaited: Pool,
    next_uses: Vec<u32>,
    /// Keys that are never used again. Those that were forgotten are skipped when they come up.
    finished: Vec<Key>,
    samples: usize,
    drawn: Vec<Key>,
}

impl Policy for BeladySize {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        match self.future.next_use(cache) {
            Some(next) => self.next_uses[key as usize] = next as u32,
            None => {
                self.awaited.remove(key);
                self.finished.push(key);
            }
        }
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        while let Some(victim) = self.finished.pop() {
            if cache.contains(victim) {
                return victim;
            }
        }
        self.drawn.clear();
        if self.awaited.members().len() <= self.samples {
            self.drawn.extend(self.awaited.members());
        } else {
            self.drawn.extend((0..self.samples).filter_map(|_| self.awaited.pick()));
        }
        let now = self.future.now(cache) as u32;
        let cost = |key: &Key| {
            let distance = self.next_uses[*key as usize].saturating_sub(now);
            (u128::from(distance) * u128::from(cache.weight(*key)), distance)
        };
        self.drawn.iter().copied().max_by_key(cost).filter(|&victim| self.awaited.remove(victim)).unwrap_or(incoming)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.awaited.insert(key);
        self.hit(key, cache);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.awaited.remove(key);
    }
}
