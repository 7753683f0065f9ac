//! Putting an admission filter in front of a policy.

use std::sync::Arc;

use super::{PolicySpec, Source};
use crate::Result;
use crate::error::invalid;
use crate::policy::parameter::Values;
use crate::policy::{Admission, AdmissionInfo, Context, admission_filters};

#[derive(Clone)]
pub(super) enum Filter {
    BuiltIn(&'static AdmissionInfo, Values),
    Custom(Arc<MakeFilter>),
}

type MakeFilter = dyn Fn(&Context) -> Box<dyn Admission> + Send + Sync;

impl Filter {
    pub(super) fn build(&self, context: &Context) -> Result<Box<dyn Admission>, String> {
        match self {
            Self::BuiltIn(info, values) => (info.build)(context, values),
            Self::Custom(make) => Ok(make(context)),
        }
    }
}

pub(super) fn find(name: &str) -> Result<&'static AdmissionInfo> {
    admission_filters().iter().find(|info| info.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
        let known: Vec<&str> = admission_filters().iter().map(|info| info.name).collect();
        invalid!("unknown admission filter {name:?}; choose from {}", known.join(", "))
    })
}

impl PolicySpec {
    /// Puts a built-in admission filter in front of the policy, such as `second` or `size:max=64KiB`.
    /// The policy then [declines](Self::declines).
    pub fn with_admission(self, filter: &str) -> Result<Self> {
        let mut parts = filter.split(':');
        let info = find(parts.next().unwrap_or_default())?;
        let mut values = Values::defaults(info.parameters);
        for setting in parts {
            values.set(&format!("admit={}", info.name), setting)?;
        }
        let mut spec =
            self.with_filter(&format!("{}{}", info.name, values.label_suffix()), Filter::BuiltIn(info, values))?;
        spec.random |= info.random;
        Ok(spec)
    }

    /// Puts your own admission filter in front of the policy. `make` is called once for each cache.
    pub fn with_custom_admission<A: Admission + 'static>(
        self,
        name: &str,
        make: impl Fn(&Context) -> A + Send + Sync + 'static,
    ) -> Result<Self> {
        self.with_filter(name, Filter::Custom(Arc::new(move |context| Box::new(make(context)))))
    }

    fn with_filter(mut self, label: &str, filter: Filter) -> Result<Self> {
        if self.filter.is_some() {
            return Err(invalid!("{:?} already has an admission filter, and a policy takes only one", self.label));
        }
        if matches!(self.source, Source::BlackBox(_)) {
            return Err(invalid!("{:?} is a black box, which loads keys by itself and takes no filter", self.label));
        }
        self.label += &format!(":admit={label}");
        self.filter = Some(filter);
        Ok(self.declining())
    }
}
