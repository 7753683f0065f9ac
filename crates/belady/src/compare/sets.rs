//! Set-associative caches. Sets never interact, so each is a small cache with its own trace,
//! and every policy, OPT included, runs on them unchanged.

use hashbrown::HashMap;

use crate::error::invalid;
use crate::{Key, Misses, Result, Trace};

pub(super) struct Sets {
    sets: Vec<Set>,
    requests: usize,
}

struct Set {
    number: u64,
    trace: Trace,
    /// Where each of its requests stands in the whole trace.
    indexes: Vec<u32>,
}

#[derive(Default)]
struct Part {
    number: u64,
    key_count: Key,
    requests: Vec<Key>,
    initial: Vec<Key>,
    indexes: Vec<u32>,
}

impl Sets {
    /// Only the sets that some key maps to are made, so `set_count` costs nothing.
    pub(super) fn split(trace: &Trace, set_count: u64, ways: u64) -> Result<Self> {
        let blocks = trace.blocks().ok_or_else(|| {
            invalid!("--ways picks a set by block number, so every key must be a number (decimal or 0x)")
        })?;
        let mut part_of_set = HashMap::new();
        let mut parts: Vec<Part> = Vec::new();
        let place = |block: &u64| {
            let number = block % set_count;
            let at = *part_of_set.entry(number).or_insert_with(|| {
                parts.push(Part { number, ..Part::default() });
                parts.len() - 1
            });
            parts[at].key_count += 1;
            (at as u32, parts[at].key_count - 1)
        };
        let places: Vec<(u32, Key)> = blocks.iter().map(place).collect();
        for (index, &key) in trace.requests().iter().enumerate() {
            let (at, local_key) = places[key as usize];
            parts[at as usize].requests.push(local_key);
            parts[at as usize].indexes.push(index as u32);
        }
        for &key in trace.initial() {
            let (at, local_key) = places[key as usize];
            parts[at as usize].initial.push(local_key);
        }
        let finish = |Part { number, requests, initial, indexes, .. }| {
            if initial.len() as u64 > ways {
                let count = initial.len();
                return Err(invalid!("{count} initial keys map to set {number}, which holds {ways}; list fewer"));
            }
            Ok(Set { number, trace: Trace::from_dense(requests)?.with_initial(initial)?, indexes })
        };
        Ok(Self { sets: parts.into_iter().map(finish).collect::<Result<_>>()?, requests: trace.len() })
    }

    /// Runs each set, given its number and trace, and gathers the misses.
    pub(super) fn replay(&self, run: impl Fn(u64, &Trace) -> Result<Misses>) -> Result<Misses> {
        let mut misses = Misses::none(self.requests);
        for set in &self.sets {
            for local in run(set.number, &set.trace)?.iter_in(0..set.trace.len()) {
                misses.insert(set.indexes[local] as usize);
            }
        }
        Ok(misses)
    }
}
