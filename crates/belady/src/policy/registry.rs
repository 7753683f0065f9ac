//! What the registry records about a policy. Help text, Python and the tests over all policies read it.

use std::sync::LazyLock;

use serde::Serialize;

use super::parameter::Values;
use super::serving::CompiledPolicy;
use super::{Context, Parameter, builtin};

/// The built-in policies. OPT is not among them: every comparison includes it.
pub fn policies() -> &'static [PolicyInfo] {
    static POLICIES: LazyLock<Vec<PolicyInfo>> = LazyLock::new(builtin::list);
    &POLICIES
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
    /// Whether it reads the time of each request.
    pub needs_clock: bool,
    /// Makes the policy from its parameters' values, or says why it cannot run.
    #[serde(skip)]
    pub(super) build: Build,
}

type Build = fn(&Context, &Values) -> Result<Box<dyn CompiledPolicy>, String>;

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
            needs_clock: false,
            build,
        }
    }
}
