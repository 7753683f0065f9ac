//! Requests for dense keys, and the optional columns that go with them.

mod columns;
mod derived;
mod operations;
mod request_sizes;

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use self::columns::Columns;
pub use self::operations::{Action, Condition, Lifetime, Operation, Time};
pub(crate) use self::request_sizes::RequestSizes;
use crate::error::invalid;
use crate::{Error, Interner, Misses, Result, Sampling, memory};

/// A dense key: keys are numbered from 0 in the order of their first request.
pub type Key = u32;

/// The next use of a request whose key is never requested again.
pub const NEVER: u32 = u32::MAX;

/// The most requests a [`Trace`] holds. Positions are 32 bits wide, which halves its memory.
pub const MAX_REQUESTS: usize = 4_000_000_000;

/// A sequence of requests for dense keys. Clones share their data.
///
/// Indexes into [`requests`](Self::requests) count from 0; positions shown to users count from 1.
#[derive(Debug, Clone)]
pub struct Trace {
    requests: Arc<Vec<Key>>,
    links: Arc<OnceLock<Links>>,
    distinct: usize,
    key_count: usize,
    initial: Arc<[Key]>,
    sizes: Option<Arc<Vec<u64>>>,
    request_sizes: Arc<OnceLock<Vec<u32>>>,
    blocks: Option<Arc<Vec<u64>>>,
    sampling: Option<Sampling>,
    columns: Columns,
    original_keys: Option<Arc<Vec<Key>>>,
}

/// How each key's requests follow each other.
#[derive(Debug)]
struct Links {
    next_uses: Vec<u32>,
    first_requests: Misses,
}

impl Trace {
    /// Numbers any hashable keys.
    pub fn from_keys<K: Hash + Eq>(keys: impl IntoIterator<Item = K>) -> Result<Self> {
        Self::from_keys_and_initial(keys, []).map(|(trace, _)| trace)
    }

    /// Numbers the keys of a trace whose cache starts with `initial` resident, oldest first.
    /// Also returns the original of each dense key.
    pub fn from_keys_and_initial<K: Hash + Eq>(
        keys: impl IntoIterator<Item = K>,
        initial: impl IntoIterator<Item = K>,
    ) -> Result<(Self, Vec<K>)> {
        let mut interner = Interner::new();
        let requests = keys.into_iter().take(MAX_REQUESTS + 1).map(|key| interner.number(key)).collect();
        let trace = Self::from_dense(requests)?.with_initial(initial.into_iter().map(|key| interner.number(key)))?;
        Ok((trace, interner.into_keys()))
    }

    /// Takes keys that are already numbered from 0 in the order of their first request.
    pub fn from_dense(requests: Vec<Key>) -> Result<Self> {
        Self::check_len(requests.len())?;
        let distinct = count_dense_keys(&requests)?;
        Ok(Self::from_numbered(requests, distinct))
    }

    /// Refuses more than [`MAX_REQUESTS`].
    pub(crate) fn check_len(requests: usize) -> Result<()> {
        if requests > MAX_REQUESTS {
            return Err(Error::TooLarge(format!(
                "this job takes at most {MAX_REQUESTS} requests; the curve job streams any number, and `sample` or `limit` thins them"
            )));
        }
        Ok(())
    }

    /// [`from_dense`](Self::from_dense) without its checks, for the reader that has just numbered the keys.
    pub(crate) fn from_numbered(requests: Vec<Key>, distinct: usize) -> Self {
        Self {
            requests: Arc::new(requests),
            links: Arc::default(),
            distinct,
            key_count: distinct,
            initial: Arc::default(),
            sizes: None,
            request_sizes: Arc::default(),
            blocks: None,
            sampling: None,
            columns: Columns::default(),
            original_keys: None,
        }
    }

    /// Starts the cache with these keys resident, oldest first. Those that the trace never
    /// requests take the numbers from [`distinct`](Self::distinct) up, in order.
    pub fn with_initial(mut self, keys: impl IntoIterator<Item = Key>) -> Result<Self> {
        self.initial = keys.into_iter().collect();
        let operated_on = self.operations().unwrap_or_default().iter().map(|operation| operation.key as usize + 1);
        self.key_count = operated_on.fold(self.distinct, usize::max);
        let mut seen = hashbrown::HashSet::new();
        for (index, &key) in self.initial.iter().enumerate() {
            if !seen.insert(key) {
                return Err(invalid!("initial key {} repeats an earlier one; list each once", index + 1));
            }
            if key as usize > self.key_count {
                return Err(invalid!("initial key {key} skips a number; expected {}", self.key_count));
            }
            self.key_count += usize::from(key as usize == self.key_count);
        }
        self.check_covers_keys(self.sizes.as_deref(), "sizes")?;
        self.check_covers_keys(self.blocks.as_deref(), "block numbers")?;
        Ok(self)
    }

    /// Gives each dense key a size in bytes. Size 0 weighs 1 byte.
    pub fn with_sizes(mut self, mut sizes: Vec<u64>) -> Result<Self> {
        self.check_covers_keys(Some(&sizes), "sizes")?;
        sizes.iter_mut().for_each(|size| *size = (*size).max(1));
        // Checked once here, so that no sum of sizes can overflow later.
        let operated_on = self.operations().unwrap_or_default().iter().map(|operation| &operation.key);
        let keys = self.requests.iter().chain(self.initial.iter()).chain(operated_on);
        if keys.map(|&key| u128::from(sizes[key as usize])).sum::<u128>() >= 1 << 62 {
            return Err(Error::TooLarge(
                "the requests add up to 2^62 bytes or more; check that the sizes are bytes".into(),
            ));
        }
        (self.sizes, self.request_sizes) = (Some(Arc::new(sizes)), Arc::default());
        Ok(self)
    }

    /// Adds a server's bookkeeping, this many bytes, to the size of every object.
    pub fn with_overhead(self, bytes: u64) -> Result<Self> {
        let sizes = self.shared_sizes()?.iter().map(|size| size.saturating_add(bytes)).collect();
        self.with_sizes(sizes)
    }

    pub(crate) fn without_initial(&self) -> Self {
        Self { initial: Arc::default(), ..self.clone() }
    }

    /// Gives each dense key a block number, which picks its set in a set-associative cache.
    pub fn with_blocks(mut self, blocks: Vec<u64>) -> Result<Self> {
        self.check_covers_keys(Some(&blocks), "block numbers")?;
        self.blocks = Some(Arc::new(blocks));
        Ok(self)
    }

    /// Marks this trace as a sample of a larger one, so that results are scaled and called estimates.
    pub fn with_sampling(mut self, sampling: Sampling) -> Self {
        self.sampling = Some(sampling);
        self
    }

    fn check_covers_keys(&self, values: Option<&Vec<u64>>, what: &str) -> Result<()> {
        match values.map(Vec::len) {
            Some(len) if len != self.key_count => {
                Err(invalid!("{len} {what} for {} keys; give one for each key", self.key_count))
            }
            _ => Ok(()),
        }
    }

    /// The requested keys, in order.
    pub fn requests(&self) -> &[Key] {
        &self.requests
    }

    /// The number of requests.
    pub fn len(&self) -> usize {
        self.requests.len()
    }

    /// Whether there are no requests.
    pub fn is_empty(&self) -> bool {
        self.requests.is_empty()
    }

    /// The number of different keys requested.
    pub fn distinct(&self) -> usize {
        self.distinct
    }

    /// One more than the largest dense key, counting those that are only initial or only written.
    pub fn key_count(&self) -> usize {
        self.key_count
    }

    /// The keys resident before the first request, oldest first.
    pub fn initial(&self) -> &[Key] {
        &self.initial
    }

    /// Each dense key's size in bytes, if the trace has sizes.
    pub fn sizes(&self) -> Option<&[u64]> {
        self.sizes.as_deref().map(Vec::as_slice)
    }

    pub(crate) fn shared_sizes(&self) -> Result<Arc<Vec<u64>>> {
        self.sizes.clone().ok_or_else(|| {
            invalid!(
                "a size in bytes needs a trace with object sizes, and this one has none; \
                 give the size in objects, or name the sizes with `size_column`"
            )
        })
    }

    /// Each dense key's block number, if known.
    pub fn blocks(&self) -> Option<&[u64]> {
        self.blocks.as_deref().map(Vec::as_slice)
    }

    /// How this trace was sampled, if it was.
    pub fn sampling(&self) -> Option<Sampling> {
        self.sampling
    }

    /// The sizes of the different keys requested, added up.
    pub fn distinct_bytes(&self) -> Option<u64> {
        self.sizes().map(|sizes| sizes[..self.distinct].iter().sum())
    }

    /// For each request, the index of the next one for its key, or [`NEVER`]. Computed once.
    pub fn next_uses(&self) -> &[u32] {
        &self.links().next_uses
    }

    /// The first request for each key.
    pub(crate) fn first_requests(&self) -> &Misses {
        &self.links().first_requests
    }

    fn links(&self) -> &Links {
        self.links.get_or_init(|| {
            let mut upcoming = memory::filled(NEVER, self.distinct);
            let mut next_uses = memory::zeroed(self.len());
            for (index, (&key, next)) in self.requests.iter().zip(&mut next_uses).enumerate().rev() {
                memory::prefetch_far(&upcoming, self.requests[index.saturating_sub(96)] as usize);
                *next = std::mem::replace(&mut upcoming[key as usize], index as u32);
            }
            let mut first_requests = Misses::none(self.len());
            upcoming.iter().filter(|&&first| first != NEVER).for_each(|&first| first_requests.insert(first as usize));
            Links { next_uses, first_requests }
        })
    }

    /// For each initial key, the index of its first request, or [`NEVER`].
    pub(crate) fn initial_next_uses(&self) -> Vec<u32> {
        if self.initial.is_empty() {
            return Vec::new();
        }
        let mut firsts = Vec::with_capacity(self.distinct);
        for (&key, index) in self.requests.iter().zip(0..) {
            firsts.extend((key as usize == firsts.len()).then_some(index));
        }
        self.initial.iter().map(|&key| firsts.get(key as usize).copied().unwrap_or(NEVER)).collect()
    }

    /// Refuses a cache of `objects` that is empty or cannot hold the initial keys.
    pub(crate) fn check_capacity(&self, objects: u64) -> Result<()> {
        check_room(self.initial.len() as u64, objects)
    }
}

pub(crate) fn check_room(initial_weight: u64, capacity: u64) -> Result<()> {
    if capacity == 0 {
        return Err(invalid!("a cache of size 0 holds nothing; give a size of at least 1"));
    }
    if initial_weight > capacity {
        return Err(invalid!(
            "the initial keys need {initial_weight} of room in a cache of size {capacity}; \
             list fewer, or raise the size"
        ));
    }
    Ok(())
}

fn count_dense_keys(requests: &[Key]) -> Result<usize> {
    let (mut fresh, mut skipped) = (0, false);
    for &key in requests {
        skipped |= key > fresh;
        fresh += Key::from(key == fresh);
    }
    if skipped {
        return Err(invalid!(
            "dense keys count from 0 in the order of their first request; use Trace::from_keys for others"
        ));
    }
    Ok(fresh as usize)
}
