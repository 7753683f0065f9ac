//! The numbers that tune a policy: how they are declared, parsed and shown.

use serde::Serialize;

use crate::error::invalid;
use crate::{Capacity, Result, Size, Unit};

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
    /// Whether it may be written with a unit, as in `64KiB`.
    #[serde(skip)]
    pub(super) in_bytes: bool,
}

impl Parameter {
    /// A number from 0 to 1.
    pub(super) const fn share(name: &'static str, meaning: &'static str, default: f64) -> Self {
        Self { name, meaning, default, min: 0.0, max: 1.0, integer: false, in_bytes: false }
    }

    /// A whole number from 1 to `max`.
    pub(super) const fn count(name: &'static str, meaning: &'static str, default: usize, max: usize) -> Self {
        Self { name, meaning, default: default as f64, min: 1.0, max: max as f64, integer: true, in_bytes: false }
    }

    /// 1 for on, and 0 for off.
    pub(super) const fn switch(name: &'static str, meaning: &'static str, default: bool) -> Self {
        Self { min: 0.0, ..Self::count(name, meaning, default as usize, 1) }
    }

    /// A size from 1 byte.
    pub(super) const fn bytes(name: &'static str, meaning: &'static str, default: usize) -> Self {
        Self { max: (1u64 << 53) as f64, in_bytes: true, ..Self::count(name, meaning, default, 1) }
    }

    fn parse(&self, text: &str) -> Option<f64> {
        let with_unit = || {
            let size = text.parse::<Size>().ok().filter(|size| self.in_bytes && size.unit() == Some(Unit::Bytes))?;
            Some(size.resolve(Capacity::bytes(0)).size as f64)
        };
        text.parse().ok().or_else(with_unit).filter(|&value| self.allows(value))
    }

    fn allows(&self, value: f64) -> bool {
        (self.min..=self.max).contains(&value) && (!self.integer || value.fract() == 0.0)
    }
}

/// A value for each parameter of one policy or filter.
#[derive(Clone)]
pub(super) struct Values(Vec<(&'static Parameter, f64)>);

impl Values {
    pub(super) fn defaults(parameters: &'static [Parameter]) -> Self {
        Self(parameters.iter().map(|parameter| (parameter, parameter.default)).collect())
    }

    /// The value of a parameter, which must be among those that the policy lists.
    pub(super) fn get(&self, parameter: &Parameter) -> f64 {
        let found = self.0.iter().find(|(listed, _)| listed.name == parameter.name);
        found.expect("a policy reads only the parameters that it lists").1
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(parameter, _)| parameter.name == name)
    }

    /// Applies a setting such as `small=0.2`. `owner` is the name for errors to use.
    pub(super) fn set(&mut self, owner: &str, setting: &str) -> Result<()> {
        let (name, text) = setting.split_once('=').unwrap_or((setting, ""));
        let Some((parameter, value)) = self.0.iter_mut().find(|(parameter, _)| parameter.name == name.trim()) else {
            let known: Vec<&str> = self.named().map(|(name, _)| name).collect();
            let known = if known.is_empty() { "none".into() } else { known.join(", ") };
            return Err(invalid!("{owner} has no parameter {name:?}; it takes {known}"));
        };
        *value = parameter.parse(text.trim()).ok_or_else(|| {
            let kind = if parameter.integer { "a whole number" } else { "a number" };
            invalid!("{owner}:{name} is {text:?}; expected {kind} from {} to {}", parameter.min, parameter.max)
        })?;
        Ok(())
    }

    pub(super) fn named(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.0.iter().map(|&(parameter, value)| (parameter.name, value))
    }

    /// `:name=value` for each parameter that is not at its default.
    pub(super) fn label_suffix(&self) -> String {
        let changed = self.0.iter().filter(|(parameter, value)| *value != parameter.default);
        changed.map(|(parameter, value)| format!(":{}={value}", parameter.name)).collect()
    }
}
