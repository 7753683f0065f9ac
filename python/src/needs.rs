//! What a job's settings need of a trace, so that Python can tell whether one in memory will do.

use belady_job::settings::{CompareSettings, CurveSettings, OneCacheSettings, ReadSettings};
use belady_job::{OneCache, Requirements, Times, compare, curve, prefix};
use pyo3::prelude::*;

use crate::errors::{Result, invalid};
use crate::running::run;
use crate::settings::{Given, parse};
use crate::trace::{GivenSource, Trace, hide_table};

#[derive(Default)]
#[pyclass(frozen, get_all, module = "belady._native")]
pub struct Needs {
    /// Prompts in place of keys, for a prefix cache.
    prompts: bool,
    sizes: bool,
    block_numbers: bool,
    /// The trace's own times, without which the job cannot run.
    times: bool,
    /// Its times if it has any, which let further policies run.
    likes_times: bool,
    operations: bool,
    /// Equal for settings that read a file alike.
    signature: String,
}

impl Needs {
    fn of(required: Requirements) -> Self {
        let Requirements { sizes, block_numbers, times, operations } = required;
        Self {
            prompts: false,
            sizes,
            block_numbers,
            times: times == Times::Required,
            likes_times: times == Times::IfKnown,
            operations,
            signature: format!("{required:?}"),
        }
    }
}

/// Refuses bad settings before any trace is read. `policies` are those of a job about one cache.
#[pyfunction]
pub fn check(job: &str, settings: Given, policies: Option<&str>) -> Result<Needs> {
    let prompts = Needs { prompts: true, ..Needs::default() };
    let required = match job {
        "compare" => {
            let settings: CompareSettings = parse(settings)?;
            if settings.prefix.is_chosen(&settings.model) {
                prefix::check(&settings)?;
                return Ok(prompts);
            }
            compare::check(&settings)?
        }
        "curve" => {
            let settings: CurveSettings = parse(settings)?;
            if settings.prefix.is_chosen(&settings.model) {
                return Ok(prompts);
            }
            curve::check(&settings)?
        }
        "info" => {
            parse::<ReadSettings>(settings)?;
            Requirements { times: Times::IfKnown, ..Requirements::default() }
        }
        _ => {
            let settings: OneCacheSettings = parse(settings)?;
            let policies = policies.map(|list| settings.policies(list)).transpose()?;
            OneCache::check(&settings, &policies.unwrap_or_default())?
        }
    };
    Ok(Needs::of(required))
}

/// Reads what `compare` or `curve` would, to be held.
#[pyfunction]
pub fn load(py: Python<'_>, job: &str, source: GivenSource, settings: Given, threads: Option<usize>) -> Result<Trace> {
    let source = source.open()?;
    run(py, threads, |context| {
        let mut held = match job {
            "compare" => compare::load(&source, &parse(settings)?, context)?,
            "curve" => curve::load(&source, &parse(settings)?, context)?,
            _ => return Err(invalid(format!("the job {job:?} holds its own trace"))),
        };
        hide_table(&source, &mut held.reading);
        Ok(Trace(held))
    })
}
