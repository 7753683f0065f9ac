//! A choice of policy: its name, its parameters, and what it declares about itself.

mod filter;
mod parse;
mod run;

use std::fmt;
use std::sync::Arc;

use self::filter::Filter;
use super::parameter::Values;
use super::serving::CompiledPolicy;
use super::{Context, Policy, PolicyInfo, builtin, policies};
use crate::Key;

/// A policy with its parameters: parsed from text such as `s3fifo:small=0.2`, or your own.
#[derive(Clone)]
pub struct PolicySpec {
    name: String,
    label: String,
    source: Source,
    filter: Option<Filter>,
    declines: bool,
    random: bool,
    forgets: bool,
    needs_clock: bool,
    /// False if it only came with `all` or the defaults, so that being unable to run is no error.
    pub(crate) named: bool,
}

#[derive(Clone)]
enum Source {
    BuiltIn(&'static PolicyInfo, Values),
    Custom(Arc<MakePolicy>),
    BlackBox(Arc<MakeBlackBox>),
}

type MakePolicy = dyn Fn(&Context) -> Box<dyn CompiledPolicy> + Send + Sync;

type MakeBlackBox = dyn Fn(&Context) -> Box<dyn FnMut(Key) -> bool> + Send + Sync;

impl PolicySpec {
    /// Your own policy. `make` is called once for each cache.
    pub fn custom<P: Policy + 'static>(name: &str, make: impl Fn(&Context) -> P + Send + Sync + 'static) -> Self {
        Self::from_source(name, Source::Custom(Arc::new(move |context| Box::new(make(context)))))
    }

    /// A real cache, of which only hits can be seen. `make` returns a function that serves a key
    /// and says whether it hit. As it may decline or hold more than it was told, it is rated
    /// against OPT with bypass, and its size is taken on trust.
    pub fn black_box<C: FnMut(Key) -> bool + 'static>(
        name: &str,
        make: impl Fn(&Context) -> C + Send + Sync + 'static,
    ) -> Self {
        Self::from_source(name, Source::BlackBox(Arc::new(move |context| Box::new(make(context))))).declining()
    }

    /// OPT as a policy, to follow it step by step. Of the residents that are never used again,
    /// it evicts the one whose last use is oldest.
    pub fn opt(bypass: bool) -> Self {
        let info = if bypass { &builtin::OPT_WITH_BYPASS } else { &builtin::OPT };
        Self::built_in(info, Values::defaults(info.parameters))
    }

    fn from_source(name: &str, source: Source) -> Self {
        Self {
            name: name.into(),
            label: name.into(),
            source,
            filter: None,
            declines: false,
            random: false,
            forgets: false,
            needs_clock: false,
            named: true,
        }
    }

    /// Declares that the policy may leave a missed key out, so it is rated against OPT with bypass.
    #[must_use]
    pub fn declining(mut self) -> Self {
        self.declines = true;
        self
    }

    /// Declares that the policy's result depends on the seed.
    #[must_use]
    pub fn randomized(mut self) -> Self {
        self.random = true;
        self
    }

    /// Declares that the policy implements [`Policy::forget`], so it can run where keys expire or are deleted.
    #[must_use]
    pub fn forgetting(mut self) -> Self {
        self.forgets = true;
        self
    }

    /// Declares that the policy reads [`Cache::now`](super::Cache::now), so it runs only on traces with times.
    #[must_use]
    pub fn with_clock(mut self) -> Self {
        self.needs_clock = true;
        self
    }

    /// The policies that run when none is named.
    pub(crate) fn defaults() -> Vec<Self> {
        Self::unnamed(|info| info.default)
    }

    /// The further default for sizes in bytes, where a policy that weighs sizes often saves far more than the others.
    pub(crate) fn default_in_bytes() -> Vec<Self> {
        Self::unnamed(|info| info.name == "gdsf")
    }

    fn unnamed(wanted: impl Fn(&PolicyInfo) -> bool) -> Vec<Self> {
        let chosen = policies().iter().filter(|info| wanted(info));
        chosen.map(|info| Self { named: false, ..Self::built_in(info, Values::defaults(info.parameters)) }).collect()
    }

    fn built_in(info: &'static PolicyInfo, values: Values) -> Self {
        Self {
            name: info.name.into(),
            label: format!("{}{}", info.name, values.label_suffix()),
            source: Source::BuiltIn(info, values),
            filter: None,
            declines: info.declines,
            random: info.random,
            forgets: true,
            needs_clock: info.needs_clock,
            named: true,
        }
    }

    /// The policy's name, without parameters.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name, with each parameter that is not at its default and any admission filter.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Every parameter and its value, followed by those of the admission filter.
    pub fn parameters(&self) -> Vec<(&'static str, f64)> {
        let mut parameters = Vec::new();
        if let Source::BuiltIn(_, values) = &self.source {
            parameters.extend(values.named());
        }
        if let Some(Filter::BuiltIn(_, values)) = &self.filter {
            parameters.extend(values.named());
        }
        parameters
    }

    /// Whether it may leave a missed key out of a cache of equal objects.
    pub fn declines(&self) -> bool {
        self.declines
    }

    /// Whether its result depends on the seed.
    pub fn is_random(&self) -> bool {
        self.random
    }

    /// Whether it can drop a key that expired or was deleted. Every built-in policy can.
    pub fn forgets(&self) -> bool {
        self.forgets
    }

    /// Whether it reads the time of each request.
    pub fn needs_clock(&self) -> bool {
        self.needs_clock
    }

    /// Whether it is the built-in LRU with no filter, whose misses the LRU curve also gives.
    pub(crate) fn is_plain_lru(&self) -> bool {
        self.filter.is_none() && matches!(self.source, Source::BuiltIn(info, _) if info.name == "lru")
    }

    /// The name of a built-in policy that has its default parameters and no filter.
    pub(super) fn built_in_with_defaults(&self) -> Option<&'static str> {
        match self.source {
            Source::BuiltIn(info, _) if self.filter.is_none() && self.label == info.name => Some(info.name),
            _ => None,
        }
    }

    /// Whether it looks at the future.
    pub fn is_offline(&self) -> bool {
        matches!(self.source, Source::BuiltIn(info, _) if info.offline)
    }
}

impl fmt::Debug for PolicySpec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("PolicySpec").field(&self.label).finish()
    }
}
