//! Traces made from another: with other requests, with keys told apart, or split by key.

use std::sync::Arc;

use super::columns::Columns;
use super::{Key, NEVER, Operation, Time, Trace};
use crate::{Misses, memory};

/// Some of a trace's keys, with all that happens to them.
pub(crate) struct Part {
    pub trace: Trace,
    /// Where each of its requests stands in the whole trace.
    pub indexes: Vec<u32>,
}

/// A part while its requests are still being gathered.
#[derive(Default, Clone)]
struct Gathered {
    original_keys: Vec<Key>,
    distinct: usize,
    requests: Vec<Key>,
    indexes: Vec<u32>,
    initial: Vec<Key>,
    operations: Vec<Operation>,
}

impl Trace {
    /// The same keys, sizes and initial cache, under other requests. Those need not come in the order of their numbers.
    pub(crate) fn with_other_requests(&self, requests: Vec<Key>, times: Option<Vec<Time>>) -> Self {
        Self {
            requests: Arc::new(requests),
            links: Arc::default(),
            request_sizes: Arc::default(),
            distinct: self.key_count,
            sampling: None,
            columns: Columns { times: times.map(Arc::new), ..Columns::default() },
            ..self.clone()
        }
    }

    /// The requests at these indexes, which must rise and include each key's first.
    pub(crate) fn only(&self, indexes: &[u32]) -> Self {
        let mut columns = self.columns.at(indexes);
        columns.operations = self.operations().map(|operations| {
            let kept_before = |after: u32| indexes.partition_point(|&index| index < after) as u32;
            Arc::new(
                operations
                    .iter()
                    .map(|&operation| Operation { after: kept_before(operation.after), ..operation })
                    .collect(),
            )
        });
        let requests = indexes.iter().map(|&index| self.requests[index as usize]).collect();
        Self {
            requests: Arc::new(requests),
            links: Arc::default(),
            request_sizes: Arc::default(),
            columns,
            ..self.clone()
        }
    }

    /// The same requests, but a key becomes another at each request in `starts`. Sizes and initial keys carry over.
    pub(crate) fn split_keys(&self, starts: &Misses) -> Self {
        let mut current = memory::filled(NEVER, self.key_count);
        let (mut requests, mut original_keys) = (memory::zeroed(self.len()), Vec::new());
        // The new number of each key that goes on from the start into its first request.
        let mut from_start = vec![NEVER; if self.initial.is_empty() { 0 } else { self.key_count }];
        for (index, (&key, renumbered)) in self.requests.iter().zip(&mut requests).enumerate() {
            if let Some(&coming) = self.requests.get(index + 24) {
                memory::prefetch(&current, coming as usize);
            }
            let current = &mut current[key as usize];
            if *current == NEVER || starts.contains(index) {
                *current = original_keys.len() as Key;
                original_keys.push(key);
                if let Some(number) = from_start.get_mut(key as usize).filter(|_| !starts.contains(index)) {
                    *number = *current;
                }
            }
            *renumbered = *current;
        }
        let distinct = original_keys.len();
        let mut initial = Vec::new();
        for &key in self.initial.iter() {
            if from_start[key as usize] == NEVER {
                from_start[key as usize] = original_keys.len() as Key;
                original_keys.push(key);
            }
            initial.push(from_start[key as usize]);
        }
        self.renumbered(Gathered { original_keys, distinct, requests, initial, ..Gathered::default() })
    }

    /// Deals the keys out to `count` parts. A key for which `part_of` gives none is left out.
    pub(crate) fn partition(&self, count: usize, part_of: impl Fn(Key) -> Option<usize>) -> Vec<Part> {
        let mut parts = vec![Gathered::default(); count];
        // A key's part and its number there. Numbering in order keeps each part's keys dense.
        let mut places: Vec<(u32, Key)> = vec![(NEVER, NEVER); self.key_count];
        for key in 0..self.key_count as Key {
            if let Some(at) = part_of(key) {
                places[key as usize] = (at as u32, parts[at].original_keys.len() as Key);
                parts[at].original_keys.push(key);
                parts[at].distinct += usize::from((key as usize) < self.distinct);
            }
        }
        let mut operations = self.operations().unwrap_or_default().iter().peekable();
        for (index, &key) in self.requests.iter().enumerate() {
            while let Some(operation) = operations.next_if(|operation| operation.after as usize == index) {
                let (at, key) = places[operation.key as usize];
                if let Some(part) = parts.get_mut(at as usize) {
                    part.operations.push(Operation { after: part.requests.len() as u32, key, ..*operation });
                }
            }
            // Asking again is quicker than a look-up, where most keys are left out.
            if count > 1 || part_of(key).is_some() {
                let (at, key) = places[key as usize];
                if let Some(part) = parts.get_mut(at as usize) {
                    part.requests.push(key);
                    part.indexes.push(index as u32);
                }
            }
        }
        for &key in self.initial.iter() {
            let (at, key) = places[key as usize];
            if let Some(part) = parts.get_mut(at as usize) {
                part.initial.push(key);
            }
        }
        let finish = |mut part: Gathered| {
            let (indexes, operations) = (std::mem::take(&mut part.indexes), std::mem::take(&mut part.operations));
            let mut trace = self.renumbered(part);
            trace.columns = self.columns.at(&indexes);
            trace.columns.operations = self.operations().map(|_| Arc::new(operations));
            Part { trace, indexes }
        };
        parts.into_iter().map(finish).collect()
    }

    /// The part that has the keys for which `is_kept` holds.
    pub(crate) fn sample_of_keys(&self, is_kept: impl Fn(Key) -> bool) -> Part {
        self.partition(1, |key| is_kept(key).then_some(0)).remove(0)
    }

    fn renumbered(&self, gathered: Gathered) -> Self {
        let Gathered { mut original_keys, distinct, requests, initial, .. } = gathered;
        let of_each_key = |values: &[u64]| original_keys.iter().map(|&key| values[key as usize]).collect::<Vec<_>>();
        let sizes = self.sizes().map(|sizes| Arc::new(of_each_key(sizes)));
        if let Some(earlier) = &self.original_keys {
            original_keys.iter_mut().for_each(|key| *key = earlier[*key as usize]);
        }
        Self {
            key_count: original_keys.len(),
            initial: initial.into(),
            sizes,
            original_keys: Some(Arc::new(original_keys)),
            ..Self::from_numbered(requests, distinct)
        }
    }

    /// For a trace whose keys were numbered anew, each key's number in the user's trace.
    pub(crate) fn original_keys(&self) -> Option<&Arc<Vec<Key>>> {
        self.original_keys.as_ref()
    }
}
