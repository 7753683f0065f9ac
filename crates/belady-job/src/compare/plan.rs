//! The settings of `compare`, parsed and checked.

use belady::compare::Compare;
use belady::model::CacheModel;
use belady::policy::PolicySpec;
use belady::{Size, Trace, Unit};

use super::{Extras, Requirements};
use crate::Result;
use crate::settings::CompareSettings;

pub(super) struct Plan<'a> {
    pub settings: &'a CompareSettings,
    pub model: CacheModel,
    pub sizes: Vec<Size>,
    /// `None` for the default ones.
    pub policies: Option<Vec<PolicySpec>>,
    pub baseline: Option<PolicySpec>,
}

impl<'a> Plan<'a> {
    pub fn new(settings: &'a CompareSettings, extras: &Extras) -> Result<Self> {
        let policies = match (&extras.policies, &settings.policies[..]) {
            (Some(policies), _) => Some(policies.clone()),
            (None, []) => None,
            (None, lists) => Some(PolicySpec::parse_list(&lists.join(","))?),
        };
        let baseline = match (&extras.baseline, &settings.baseline) {
            (None, Some(text)) => Some(text.parse()?),
            (own, _) => own.clone(),
        };
        let mut model = settings.model.model();
        if let Some(ways) = settings.ways {
            model = model.ways(ways);
        }
        Ok(Self { settings, model, sizes: settings.parsed_sizes()?, policies, baseline })
    }

    pub fn requirements(&self) -> Requirements {
        let has_size_in_bytes = self.sizes.iter().any(|size| size.unit() == Some(Unit::Bytes));
        Requirements { sizes: self.settings.by == Some(Unit::Bytes) || has_size_in_bytes, columns: self.model.needs() }
    }

    /// Whether OPT's misses follow from the keys alone, as they are read.
    pub fn is_textbook_cache(&self) -> bool {
        self.model == CacheModel::new().bypass(self.model.may_bypass())
            && self.settings.initial.initial.is_none()
            && self.settings.sampling.sample.is_none()
    }

    /// Whether nothing needs the trace once OPT has seen it.
    pub fn is_opt_alone(&self) -> bool {
        let CompareSettings { warmup, seed, repeats, tolerance, .. } = self.settings;
        let tunes_others = seed.is_some() || repeats.is_some() || tolerance.is_some() || self.baseline.is_some();
        let has_no_policy = self.policies.as_ref().is_some_and(Vec::is_empty);
        has_no_policy && warmup.is_none() && !tunes_others && !self.requirements().sizes
    }

    pub fn compare(&self, trace: &Trace) -> Compare {
        let settings = self.settings;
        let mut compare = Compare::new(trace)
            .model(self.model)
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
