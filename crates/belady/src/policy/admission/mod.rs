//! Admission filters, which decide whether a missed key is loaded at all. To add one, write a file
//! with an `INFO`, and list it here.

mod adaptsize;
mod chance;
mod filtered;
mod second;
mod size;
mod tinylfu;

pub(super) use filtered::Filtered;
use serde::Serialize;

use super::parameter::Values;
use super::{Cache, Context, Parameter};
use crate::Key;

/// The built-in admission filters, as in `lru:admit=second`.
pub fn admission_filters() -> &'static [AdmissionInfo] {
    static FILTERS: &[AdmissionInfo] = &[second::INFO, size::INFO, chance::INFO, adaptsize::INFO, tinylfu::INFO];
    FILTERS
}

/// Decides which missed keys a policy may load. The policy never sees a request that is refused.
///
/// Initial keys are not filtered, and an object larger than the cache misses unseen.
///
/// ```
/// use belady::policy::{Admission, Cache, PolicySpec};
/// use belady::{Key, Size, Trace, compare::Compare};
///
/// /// Loads keys only until the cache is full.
/// struct FirstCome;
///
/// impl Admission for FirstCome {
///     fn admit(&mut self, key: Key, cache: &Cache, _: &mut dyn FnMut() -> Option<Key>) -> bool {
///         cache.used() + cache.weight(key) <= cache.capacity()
///     }
/// }
///
/// let policy = "lru".parse::<PolicySpec>()?.with_custom_admission("first-come", |_| FirstCome)?;
/// let trace = Trace::from_keys("abcabcabc".chars())?;
/// let comparison = Compare::new(&trace).policies([policy]).sizes([Size::objects(2)]).run()?;
/// let row = comparison.results.iter().find(|row| row.label == "lru:admit=first-come").unwrap();
/// assert_eq!(row.misses, 5);
/// # Ok::<(), belady::Error>(())
/// ```
pub trait Admission {
    /// A key missed; returns whether to load it. `next_victim` names the resident that the policy
    /// would evict first, if the policy [can tell](super::Policy::next_victim).
    fn admit(&mut self, key: Key, cache: &Cache, next_victim: &mut dyn FnMut() -> Option<Key>) -> bool;

    /// A resident key was requested.
    fn hit(&mut self, _key: Key, _cache: &Cache) {}

    /// The policy gave up a resident when it was asked for room.
    fn evicted(&mut self, _key: Key, _cache: &Cache) {}
}

/// A built-in admission filter's entry in the registry.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct AdmissionInfo {
    /// The name that follows `admit=`.
    pub name: &'static str,
    /// The idea, in a line.
    pub idea: &'static str,
    /// What can be tuned.
    pub parameters: &'static [Parameter],
    /// Whether its result depends on the seed.
    pub random: bool,
    /// Makes the filter from its parameters' values, or says why it cannot run.
    #[serde(skip)]
    pub(super) build: Build,
}

type Build = fn(&Context, &Values) -> Result<Box<dyn Admission>, String>;

impl AdmissionInfo {
    /// A deterministic filter without parameters; override the rest with `..`.
    const fn new(name: &'static str, idea: &'static str, build: Build) -> Self {
        Self { name, idea, parameters: &[], random: false, build }
    }
}
