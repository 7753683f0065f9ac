//! Eviction policies, the loop that runs them, and the registry that names them.

mod cache;
mod lists;
mod registry;
mod simulator;
mod spec;

pub use cache::Cache;
pub use registry::{Parameter, PolicyInfo, policies};
pub use simulator::{Simulator, Step};
pub use spec::{Context, PolicySpec};

use crate::Key;

/// Declares each policy's module and lists its `INFO`.
macro_rules! register {
    ($($module:ident,)*) => {
        $(mod $module;)*
        static POLICIES: &[PolicyInfo] = &[$($module::INFO),*];
    };
}

register! {
    lru,
    fifo,
}

/// Decides what a cache evicts.
///
/// One shared loop serves every request. A resident key is a [`hit`](Self::hit). An object larger
/// than the cache misses unseen. Any other miss asks [`admit`](Self::admit), then
/// [`evict`](Self::evict) until the object fits, then reports the [`insert`](Self::insert).
pub trait Policy {
    /// A resident key was requested.
    fn hit(&mut self, key: Key, cache: &mut Cache);

    /// A key missed; returns whether to load it. This is the place to look it up among ghosts.
    fn admit(&mut self, _key: Key, _cache: &mut Cache) -> bool {
        true
    }

    /// Forgets a resident and returns it, to make room for `incoming`.
    /// A policy that may decline can return `incoming` itself.
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key;

    /// The missed key is now resident.
    fn insert(&mut self, key: Key, cache: &mut Cache);

    /// A hint that `key` will be requested soon, for prefetching memory. It must change no decision.
    fn prefetch(&self, _key: Key) {}
}
