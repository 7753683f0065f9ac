//! Sizes in the order of the requests, for passes that would otherwise wait on a look-up by key for each.

use super::{Key, Trace};
use crate::{Result, memory};

/// Stands for a size of 4 GiB or more, which is looked up by key.
const HUGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct RequestSizes<'a> {
    narrow: &'a [u32],
    keys: &'a [Key],
    by_key: &'a [u64],
}

impl<'a> RequestSizes<'a> {
    #[inline(always)]
    pub(crate) fn at(&self, index: usize) -> u64 {
        match self.narrow[index] {
            HUGE => {
                std::hint::cold_path();
                self.by_key[self.keys[index] as usize]
            }
            size => size.into(),
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        memory::prefetch(self.narrow, index);
    }

    /// All of them, unless one is huge.
    pub(crate) fn narrow(&self) -> Option<&'a [u32]> {
        self.by_key.iter().all(|&size| size < HUGE.into()).then_some(self.narrow)
    }
}

impl Trace {
    /// Computed once. It is an error if the trace has no sizes.
    pub(crate) fn request_sizes(&self) -> Result<RequestSizes<'_>> {
        self.shared_sizes()?;
        let (keys, by_key) = (self.requests(), self.sizes().unwrap_or_default());
        let narrow = self.request_sizes.get_or_init(|| {
            let narrow_by_key: Vec<u32> = by_key.iter().map(|&size| size.min(HUGE.into()) as u32).collect();
            let mut narrow = Vec::new();
            memory::reserve(&mut narrow, keys.len());
            narrow.extend(keys.iter().map(|&key| narrow_by_key[key as usize]));
            narrow
        });
        Ok(RequestSizes { narrow, keys, by_key })
    }

    /// The sizes of the requests at these indexes, added up, if the trace has sizes.
    pub(crate) fn bytes_of(&self, indexes: impl Iterator<Item = usize>) -> Option<u64> {
        let by_key = self.sizes()?;
        Some(match self.request_sizes.get() {
            Some(narrow) => {
                let sizes = RequestSizes { narrow, keys: self.requests(), by_key };
                indexes.map(|index| sizes.at(index)).sum()
            }
            None => indexes.map(|index| by_key[self.requests[index] as usize]).sum(),
        })
    }
}
