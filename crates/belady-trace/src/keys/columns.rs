//! The optional columns of a trace that is being loaded: a value for each request that is kept.

use belady::Lifetime;
use belady::internal::memory;
use hashbrown::HashSet;

use super::hash_table::Tag;
use crate::error::Result;
use crate::events::{Note, Stamp};

#[derive(Default)]
pub(crate) struct Columns {
    pub times: Option<Vec<Stamp>>,
    /// Each request's index in the whole trace, for a sample.
    pub positions: Option<Vec<u64>>,
    /// Up to the last request that names a lifetime.
    pub lifetimes: Vec<i64>,
    pub batch_starts: Vec<u32>,
    keeps_lifetimes: bool,
    /// The group of the latest request, and the keys requested in it.
    group: Option<u64>,
    group_keys: HashSet<Tag>,
    /// Whether no request of that group has been kept yet.
    group_is_new: bool,
    /// Whether the trace is loaded. A streamed one keeps nothing.
    is_loading: bool,
}

impl Columns {
    pub fn for_loading(times: bool, positions: bool, keeps_lifetimes: bool) -> Self {
        let (times, positions) = (times.then(Vec::new), positions.then(Vec::new));
        Self { times, positions, keeps_lifetimes, is_loading: true, ..Self::default() }
    }

    pub fn is_loading(&self) -> bool {
        self.is_loading
    }

    /// Notes a request in `group`, and returns whether it is the group's first for that key.
    pub(super) fn is_new_in_group(&mut self, group: u64, tag: Tag) -> bool {
        if self.group != Some(group) {
            (self.group, self.group_is_new) = (Some(group), true);
            // Clearing takes time in proportion to the capacity, which one huge group would leave behind.
            self.group_keys.shrink_to(4 * self.group_keys.len());
            self.group_keys.clear();
        }
        self.group_keys.insert(tag)
    }

    /// Adds the request that has `index` among those kept, and `position` among all.
    #[inline]
    pub(super) fn push(&mut self, index: u64, position: u64, note: &Note) -> Result<()> {
        if let Some(times) = &mut self.times {
            push(times, note.time)?;
        }
        if let Some(positions) = &mut self.positions {
            push(positions, position)?;
        }
        if let (true, Lifetime::Nanoseconds(lifetime)) = (self.keeps_lifetimes, note.lifetime) {
            let missing = index as usize - self.lifetimes.len();
            memory::try_reserve(&mut self.lifetimes, missing + 1)?;
            self.lifetimes.resize(index as usize, 0);
            self.lifetimes.push(lifetime);
        }
        if self.group_is_new && self.is_loading {
            self.group_is_new = false;
            push(&mut self.batch_starts, index as u32)?;
        }
        Ok(())
    }

    /// Adds requests that have nothing but a time, and are not sampled.
    pub(super) fn extend_times(&mut self, new: &[Stamp]) -> Result<()> {
        if let Some(times) = &mut self.times {
            memory::try_reserve(times, new.len())?;
            times.extend_from_slice(new);
        }
        Ok(())
    }
}

#[inline]
fn push<T>(column: &mut Vec<T>, value: T) -> Result<()> {
    memory::try_reserve(column, 1)?;
    column.push(value);
    Ok(())
}
