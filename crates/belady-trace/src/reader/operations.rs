//! Gives a loaded trace's stores and deletes the trace's own keys.

use belady::internal::memory;
use belady::{Action, Key, Operation, Trace};
use hashbrown::HashMap;

use crate::error::Result;
use crate::keys::{Flush, Names, Written, database_of};

/// The operations on dense keys. `requested` has the dense key of each written key that is also requested.
/// The others are added to `names` and `sizes`, unless they are there as initial keys.
pub(super) fn with_dense_keys(
    written: Written,
    requested: &[Option<Key>],
    trace: &Trace,
    names: &mut Names,
    mut sizes: Option<&mut Vec<u64>>,
) -> Result<Vec<Operation>> {
    let Written { numbering, mut operations, flushes, .. } = written;
    let mut written_names = numbering.names;
    written_names.volumes.clone_from(&names.volumes);
    let only_initial: HashMap<Vec<u8>, Key> =
        (trace.distinct()..names.len()).map(|key| (names.get(key as Key).into_owned(), key as Key)).collect();
    let mut dense = Vec::new();
    memory::try_reserve(&mut dense, requested.len())?;
    for (key, &requested) in (0..).zip(requested) {
        if let Some(requested) = requested {
            dense.push(requested);
            continue;
        }
        let initial = if only_initial.is_empty() { None } else { only_initial.get(&*written_names.get(key)) };
        let added = initial.map_or_else(|| names.push_copy(&written_names, key), |&initial| Ok(initial))?;
        if let Some(sizes) = &mut sizes {
            memory::try_reserve(sizes, 1)?;
            sizes.resize(names.len(), 0);
            sizes[added as usize] = numbering.sizes[key as usize];
        }
        dense.push(added);
    }
    for operation in &mut operations {
        operation.key = dense[operation.key as usize];
    }
    if flushes.is_empty() { Ok(operations) } else { FlushExpander::new(names).run(trace, &operations, &flushes) }
}

/// Replaces each flush by a delete of every key that it may have removed.
struct FlushExpander<'a> {
    names: &'a Names,
    states: Vec<KeyState>,
    /// The keys used since their database's last flush.
    used: HashMap<&'a [u8], Vec<Key>>,
    /// The time of each prefix's latest flush.
    flushed: HashMap<&'a [u8], i64>,
    expanded: Vec<Operation>,
    requests_done: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum KeyState {
    Unseen,
    Used,
    Flushed,
}

impl<'a> FlushExpander<'a> {
    fn new(names: &'a Names) -> Self {
        let states = vec![KeyState::Unseen; names.len()];
        Self { names, states, used: HashMap::new(), flushed: HashMap::new(), expanded: Vec::new(), requests_done: 0 }
    }

    fn run(mut self, trace: &Trace, operations: &[Operation], flushes: &'a [Flush]) -> Result<Vec<Operation>> {
        for &key in trace.initial() {
            self.note_use(key)?;
        }
        let mut operations_done = 0;
        for flush in flushes {
            self.advance(trace, &operations[operations_done..flush.operations_before], flush.requests_before as usize)?;
            operations_done = flush.operations_before;
            self.flush(flush)?;
        }
        self.advance(trace, &operations[operations_done..], trace.len())?;
        Ok(self.expanded)
    }

    /// Passes over these operations, and the requests before `end`.
    fn advance(&mut self, trace: &Trace, operations: &[Operation], end: usize) -> Result<()> {
        for operation in operations {
            self.pass_requests(trace, operation.after as usize)?;
            self.note_use(operation.key)?;
            self.push(*operation)?;
        }
        self.pass_requests(trace, end)
    }

    fn pass_requests(&mut self, trace: &Trace, end: usize) -> Result<()> {
        while self.requests_done < end {
            self.note_use(trace.requests()[self.requests_done])?;
            self.requests_done += 1;
        }
        Ok(())
    }

    fn note_use(&mut self, key: Key) -> Result<()> {
        let before = std::mem::replace(&mut self.states[key as usize], KeyState::Used);
        if before == KeyState::Used {
            return Ok(());
        }
        let database = database_of(self.names.text_of(key));
        self.used.entry(database).or_default().push(key);
        // A key that nothing has named yet is otherwise taken to be on the server from the start.
        match self.flushed.get(database).or(self.flushed.get(&b""[..])) {
            Some(&time) if before == KeyState::Unseen => {
                let time = self.expanded.last().map_or(time, |last| last.time.max(time));
                self.push(Operation::new(self.requests_done as u32, key, time, Action::Delete))
            }
            _ => Ok(()),
        }
    }

    fn flush(&mut self, flush: &'a Flush) -> Result<()> {
        self.flushed.insert(&flush.prefix, flush.time);
        let mut keys: Vec<Key> = match &flush.prefix[..] {
            [] => std::mem::take(&mut self.used).into_values().flatten().collect(),
            prefix => self.used.remove(prefix).unwrap_or_default(),
        };
        keys.sort_unstable();
        for key in keys {
            self.states[key as usize] = KeyState::Flushed;
            self.push(Operation::new(flush.requests_before, key, flush.time, Action::Delete))?;
        }
        Ok(())
    }

    fn push(&mut self, operation: Operation) -> Result<()> {
        memory::try_reserve(&mut self.expanded, 1)?;
        self.expanded.push(operation);
        Ok(())
    }
}
