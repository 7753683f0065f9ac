//! Eviction policies, the loop that runs them, and the registry that names them.
//!
//! A [`Policy`] decides what to evict. A [`PolicySpec`] names one with its parameters, and starts it on
//! the cache that a [`Context`] describes. [`policies`] lists those that are built in.
//! An [`Admission`] filter can stand in front of any of them.

mod admission;
mod builtin;
mod cache;
mod context;
mod fast_replay;
mod parameter;
mod parts;
mod registry;
mod serving;
mod simulator;
mod spec;

pub use admission::{Admission, AdmissionInfo, admission_filters};
pub(crate) use builtin::drrip_in_sets;
pub use cache::Cache;
pub use context::Context;
pub(crate) use fast_replay::Replayer;
pub use parameter::Parameter;
pub use registry::{PolicyInfo, policies};
pub use simulator::{Simulator, Step};
pub use spec::PolicySpec;

use crate::Key;

/// Decides what a cache evicts.
///
/// One shared loop serves every request. A resident key is a [`hit`](Self::hit). An object larger
/// than the cache misses unseen. Any other miss asks [`admit`](Self::admit), then
/// [`evict`](Self::evict) until the object fits, then reports the [`insert`](Self::insert).
///
/// ```
/// use belady::policy::{Cache, Policy, PolicySpec};
/// use belady::{Key, Size, Trace, compare::Compare};
///
/// /// Last in, first out.
/// struct Lifo(Vec<Key>);
///
/// impl Policy for Lifo {
///     fn hit(&mut self, _: Key, _: &mut Cache) {}
///     fn evict(&mut self, _: Key, _: &mut Cache) -> Key { self.0.pop().unwrap() }
///     fn insert(&mut self, key: Key, _: &mut Cache) { self.0.push(key) }
/// }
///
/// let trace = Trace::from_keys("abcdacdbc".chars())?;
/// let lifo = PolicySpec::custom("lifo", |_| Lifo(Vec::new()));
/// let comparison = Compare::new(&trace).policies([lifo]).sizes([Size::objects(3)]).run()?;
/// assert_eq!(comparison.results[1].misses, 7);
/// # Ok::<(), belady::Error>(())
/// ```
pub trait Policy {
    /// A resident key was requested.
    fn hit(&mut self, key: Key, cache: &mut Cache);

    /// A key missed; returns whether to load it. This is the place to look it up among ghosts.
    /// Among equal objects, only a [declining](PolicySpec::declining) policy may say no.
    fn admit(&mut self, _key: Key, _cache: &mut Cache) -> bool {
        true
    }

    /// Gives up a resident and returns it, to make room for `incoming`.
    /// A [declining](PolicySpec::declining) policy can return `incoming` itself.
    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key;

    /// The missed key is now resident.
    fn insert(&mut self, key: Key, cache: &mut Cache);

    /// A resident expired or was deleted, and its room is already free. Drop it, and keep no ghost of it.
    /// Only a policy declared as [forgetting](PolicySpec::forgetting) is run where that can happen.
    fn forget(&mut self, _key: Key, _cache: &mut Cache) {}

    /// The resident that [`evict`](Self::evict) would give up now, if the policy can tell.
    /// Only an admission filter asks, to weigh a missed key against it.
    fn next_victim(&mut self) -> Option<Key> {
        None
    }

    /// A hint that `key` will be requested soon, for prefetching memory. It must change no decision.
    fn prefetch(&self, _key: Key) {}
}
