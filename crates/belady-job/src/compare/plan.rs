//! The settings of `compare`, parsed and checked.

use belady::compare::Compare;
use belady::policy::PolicySpec;
use belady::{Size, Trace, Unit};
use belady_trace::Reader;

use super::Extras;
use crate::Result;
use crate::settings::CompareSettings;
use crate::setup::Setup;

pub(super) struct Plan<'a> {
    pub settings: &'a CompareSettings,
    pub setup: Setup<'a>,
    pub sizes: Vec<Size>,
    /// `None` for the default ones.
    pub policies: Option<Vec<PolicySpec>>,
    pub baseline: Option<PolicySpec>,
}

impl<'a> Plan<'a> {
    pub fn new(settings: &'a CompareSettings, extras: &Extras) -> Result<Self> {
        crate::prefix::refuse_without_prefix(&settings.given)?;
        let preset = settings.model.preset();
        let policies = match (&extras.policies, &settings.policies[..]) {
            (Some(policies), _) => Some(policies.clone()),
            (None, []) => preset.map(|preset| PolicySpec::parse_list(&preset.policy_list())).transpose()?,
            (None, lists) => Some(PolicySpec::parse_list(&lists.join(","))?),
        };
        let baseline =
            match (&extras.baseline, settings.baseline.as_deref().or(preset.map(|preset| preset.policies[0].0))) {
                (None, Some(text)) => Some(text.parse()?),
                (own, _) => own.clone(),
            };
        let sizes = settings.parsed_sizes()?;
        let in_bytes = settings.by == Some(Unit::Bytes) || sizes.iter().any(|size| size.unit() == Some(Unit::Bytes));
        let setup = Setup::new(&settings.model, &settings.reading, settings.ways)
            .counting(in_bytes, settings.warmup, &settings.tiers)?
            .running(policies.iter().flatten().chain(&baseline));
        Ok(Self { settings, setup, sizes, policies, baseline })
    }

    /// Tells the reader what the plan needs.
    pub fn adjust(&self, reader: Reader) -> Reader {
        self.setup.adjust(self.settings.sampling.apply(self.settings.initial.apply(reader)))
    }

    /// Whether OPT's misses follow from the keys alone, as they are read.
    pub fn can_stream_opt(&self) -> bool {
        self.setup.is_textbook_cache()
            && self.settings.initial.initial.is_none()
            && self.settings.sampling.sample.is_none()
    }

    /// Whether nothing needs the trace once OPT has seen it.
    pub fn is_opt_alone(&self) -> bool {
        let CompareSettings { warmup, seed, repeats, tolerance, .. } = self.settings;
        let tunes_others = seed.is_some() || repeats.is_some() || tolerance.is_some() || self.baseline.is_some();
        let has_no_policy = self.policies.as_ref().is_some_and(Vec::is_empty);
        has_no_policy && warmup.is_none() && !tunes_others && self.setup.requirements == Default::default()
    }

    pub fn compare(&self, trace: &Trace) -> Compare {
        let settings = self.settings;
        let mut compare = Compare::new(trace)
            .model(self.setup.model)
            .sizes(self.sizes.clone())
            .by(settings.by.unwrap_or_default())
            .warmup(settings.warmup.unwrap_or_default())
            .seed(settings.seed.unwrap_or(0))
            .repeats(settings.repeats.unwrap_or(1));
        if let Some(policies) = &self.policies {
            compare = compare.policies(policies.clone());
        }
        if let Some(baseline) = &self.baseline {
            compare = compare.baseline(baseline.clone());
        }
        if let Some(tolerance) = settings.tolerance {
            compare = compare.tolerance(tolerance);
        }
        compare
    }
}
