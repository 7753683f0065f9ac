//! The job layer's settings, by name.

use std::collections::BTreeMap;

use belady_job::settings::{self, CompareSettings, CurveSettings, LoadSettings, OneCacheSettings, ReadSettings, Value};
use pyo3::prelude::*;

use crate::errors::{Result, invalid};

#[derive(FromPyObject)]
pub enum GivenValue {
    Switch(bool),
    Texts(Vec<String>),
}

/// The settings that the caller gave, as the command would get them.
pub type Given = BTreeMap<String, GivenValue>;

pub fn parse<Settings: clap::Args>(given: Given) -> Result<Settings> {
    Ok(settings::by_name(values(given))?)
}

pub fn values(given: Given) -> impl Iterator<Item = (String, Value)> {
    given.into_iter().map(|(name, value)| match value {
        GivenValue::Switch(is_on) => (name, Value::Switch(is_on)),
        GivenValue::Texts(texts) => (name, Value::Texts(texts)),
    })
}

/// The settings that a job takes, as JSON.
#[pyfunction]
pub fn describe(job: &str) -> Result<String> {
    let described = match job {
        "read" => settings::describe::<LoadSettings>(),
        "compare" => settings::describe::<CompareSettings>(),
        "curve" => settings::describe::<CurveSettings>(),
        "one_cache" => settings::describe::<OneCacheSettings>(),
        "info" => settings::describe::<ReadSettings>(),
        _ => return Err(invalid(format!("there is no job {job:?}"))),
    };
    Ok(serde_json::json!(described).to_string())
}
