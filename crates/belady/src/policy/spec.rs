//! Choosing a policy, and starting it on a cache.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::parameter::Values;
use super::serving::CompiledPolicy;
use super::{Context, Policy, PolicyInfo, Simulator, builtin, policies};
use crate::error::invalid;
use crate::progress::STRIDE;
use crate::{Error, Key, Misses, Progress, Result, Trace};

/// A policy with its parameters: parsed from text such as `s3fifo:small=0.2`, or your own.
#[derive(Clone)]
pub struct PolicySpec {
    name: String,
    label: String,
    source: Source,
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

/// Serves keys, setting a bit for each miss.
type Replay = dyn FnMut(&[Key], &mut [u64]) -> Result<()>;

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

    /// Parses a comma list. `all` stands for every online policy, and `opt` for none, since OPT
    /// always runs. A bare `name=value` is a further parameter of the policy before it.
    pub fn parse_list(list: &str) -> Result<Vec<Self>> {
        let mut items: Vec<String> = Vec::new();
        for item in list.split(',').map(str::trim) {
            match items.last_mut() {
                Some(last) if item.contains('=') && !item.contains(':') => *last += &format!(":{item}"),
                _ => items.push(item.into()),
            }
        }
        let mut specs = Vec::new();
        for item in items {
            match item.to_ascii_lowercase().as_str() {
                "opt" => {}
                "all" => specs.extend(Self::unnamed(|info| !info.offline)),
                _ => specs.push(item.parse()?),
            }
        }
        Ok(specs)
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

    /// The name, with each parameter that is not at its default.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Every parameter and its value.
    pub fn parameters(&self) -> Vec<(&'static str, f64)> {
        match &self.source {
            Source::BuiltIn(_, values) => values.named().collect(),
            _ => Vec::new(),
        }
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

    /// Whether it looks at the future.
    pub fn is_offline(&self) -> bool {
        matches!(self.source, Source::BuiltIn(info, _) if info.offline)
    }

    /// A fresh cache under this policy, to serve a request at a time.
    pub fn start(&self, context: &Context) -> Result<Simulator> {
        crate::trace::check_room(0, context.capacity())?;
        let has_times = context.trace().is_some_and(|trace| trace.times().is_some());
        let policy = match &self.source {
            _ if self.needs_clock && !has_times => {
                Err("it needs the time of each request; give the requests a second with `rate`".into())
            }
            Source::BuiltIn(info, values) => (info.build)(context, values),
            Source::Custom(make) => Ok(make(context)),
            Source::BlackBox(_) => Err("it shows only its hits, not its evictions".into()),
        };
        let policy = policy.map_err(|reason| Error::CannotRun { policy: self.label.clone(), reason })?;
        Simulator::new(self, policy, context)
    }

    /// Replays the context's whole trace, advancing `progress` by one step a request.
    pub fn run(&self, context: &Context, progress: &Progress) -> Result<Misses> {
        let requests = context.trace().map_or(&[][..], Trace::requests);
        let mut replay = self.replayer(context)?;
        let mut misses = Misses::none(requests.len());
        for (keys, missed) in requests.chunks(STRIDE).zip(misses.words_mut().chunks_mut(STRIDE / 64)) {
            replay(keys, missed)?;
            progress.advance(keys.len() as u64)?;
        }
        Ok(misses)
    }

    fn replayer(&self, context: &Context) -> Result<Box<Replay>> {
        let Source::BlackBox(make) = &self.source else {
            let mut simulator = self.start(context)?;
            return Ok(Box::new(move |keys, missed| simulator.replay(keys, missed)));
        };
        let mut hits = make(context);
        for &key in context.trace().map_or(&[][..], Trace::initial) {
            hits(key);
        }
        Ok(Box::new(move |keys, missed| {
            for (index, &key) in keys.iter().enumerate() {
                missed[index / 64] |= u64::from(!hits(key)) << (index % 64);
            }
            Ok(())
        }))
    }
}

impl fmt::Debug for PolicySpec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("PolicySpec").field(&self.label).finish()
    }
}

impl FromStr for PolicySpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut parts = text.split(':').map(str::trim);
        let name = parts.next().unwrap_or_default();
        let Some(info) = policies().iter().find(|info| info.name.eq_ignore_ascii_case(name)) else {
            let known: Vec<&str> = policies().iter().map(|info| info.name).collect();
            return Err(invalid!("unknown policy {name:?}; choose from opt, {}", known.join(", ")));
        };
        let mut values = Values::defaults(info.parameters);
        for setting in parts {
            values.set(info.name, setting)?;
        }
        Ok(Self::built_in(info, values))
    }
}
