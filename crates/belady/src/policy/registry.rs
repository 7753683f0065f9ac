//! What the registry records about a policy. Help text, Python and the tests over all policies read it.

use serde::Serialize;

use super::Context;
use super::simulator::Engine;

/// The built-in policies. OPT is not among them: every comparison includes it.
pub fn policies() -> &'static [PolicyInfo] {
    super::POLICIES
}

/// A built-in policy's entry in the registry.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct PolicyInfo {
    /// The name that `-p` takes.
    pub name: &'static str,
    /// The idea, in a line.
    pub idea: &'static str,
    /// What can be tuned.
    pub parameters: &'static [Parameter],
    /// The competitive ratio at size k, where one is known.
    pub competitive_ratio: Option<&'static str>,
    /// Whether it runs when no policy is named.
    pub default: bool,
    /// Whether it may leave a missed key out of a cache of equal objects.
    pub declines: bool,
    /// Whether its result depends on the seed.
    pub random: bool,
    /// Whether it looks at the future.
    pub offline: bool,
    /// Makes the policy from its parameters' values, in order, or says why it cannot run.
    #[serde(skip)]
    pub(super) build: Build,
}

type Build = fn(&Context, &[f64]) -> Result<Box<dyn Engine>, String>;

impl PolicyInfo {
    /// A deterministic online policy that always loads; override the rest with `..`.
    pub(super) const fn new(name: &'static str, idea: &'static str, build: Build) -> Self {
        Self {
            name,
            idea,
            parameters: &[],
            competitive_ratio: None,
            default: false,
            declines: false,
            random: false,
            offline: false,
            build,
        }
    }
}

/// A number that tunes a policy, as in `s3fifo:small=0.2`.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: &'static str,
    /// What it sets.
    pub meaning: &'static str,
    /// Its value when not given.
    pub default: f64,
    /// The least value allowed.
    pub min: f64,
    /// The greatest value allowed.
    pub max: f64,
    /// Whether it must be a whole number.
    pub integer: bool,
}

impl Parameter {
    pub(super) const fn share(name: &'static str, meaning: &'static str, default: f64) -> Self {
        Self { name, meaning, default, min: 0.0, max: 1.0, integer: false }
    }

    pub(super) const fn count(name: &'static str, meaning: &'static str, default: usize, max: usize) -> Self {
        Self { name, meaning, default: default as f64, min: 1.0, max: max as f64, integer: true }
    }
}
