//! The `compare` job.

use belady::internal::StreamingOpt;
use belady::{Size, Unit};
use belady_job::compare::{self, Charts, Extras};
use belady_job::settings::CompareSettings;
use belady_trace::internal::stream_integers;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::errors::{Result, invalid};
use crate::policy::{Choice, Failure};
use crate::running::{check_headroom, run};
use crate::settings::{Given, parse};
use crate::trace::{GivenSource, contiguous};
use crate::{Report, TEXT_WIDTH, with_hint};

/// Whether a comparison's sizes count bytes.
#[pyfunction]
pub fn is_in_bytes(settings: Given) -> Result<bool> {
    let settings: CompareSettings = parse(settings)?;
    let is_bytes = |size: &String| size.parse::<Size>().is_ok_and(|size| size.unit() == Some(Unit::Bytes));
    Ok(settings.by == Some(Unit::Bytes) || settings.sizes.iter().any(is_bytes))
}

/// `policies` and `baseline` replace the settings of those names.
#[pyfunction(name = "compare")]
pub fn run_compare(
    py: Python<'_>,
    source: GivenSource,
    settings: Given,
    policies: Option<Vec<Choice>>,
    baseline: Option<Choice>,
    threads: Option<usize>,
    call: Option<&str>,
) -> Result<Report> {
    let (source, settings) = (source.open()?, parse(settings)?);
    let has_python = policies.iter().flatten().chain(&baseline).any(Choice::is_python);
    let compared = Failure::run(py, has_python, threads, |failure, context| {
        let specs = |choice: Choice| choice.specs(failure, &context.progress);
        let mut extras =
            Extras { charts: if call.is_some() { Charts::Page } else { Charts::None }, ..Extras::default() };
        if let Some(policies) = policies {
            extras.policies = Some(policies.into_iter().map(specs).collect::<Result<Vec<_>>>()?.concat());
        }
        if let Some(baseline) = baseline {
            let [only] = specs(baseline)?.try_into().map_err(|_| invalid("the baseline must be one policy"))?;
            extras.baseline = Some(only);
        }
        Ok(compare::run(&source, &settings, &extras, context)?)
    })?;
    let text = with_hint(belady_report::compare::table(&compared, TEXT_WIDTH), &compared.reading, compared.dialect);
    Ok((
        belady_report::compare::json(&compared).to_string(),
        text,
        call.map(|call| belady_report::page::compare(&compared, call)),
    ))
}

/// OPT's misses, counted while the keys are still being numbered; `None` if the size depends on their count.
#[pyfunction]
pub fn opt_misses_of_integers(
    py: Python<'_>,
    keys: PyReadonlyArray1<u64>,
    size: &str,
    bypass: bool,
) -> Result<Option<u64>> {
    let (keys, Ok(size)) = (contiguous(&keys)?, size.parse()) else { return Ok(None) };
    check_headroom(keys.len())?;
    run(py, Some(2), |context| {
        let mut opt = StreamingOpt::new(&[size], bypass);
        if !opt.covers_all() {
            return Ok(None);
        }
        let distinct = stream_integers(keys, |keys| context.progress.advance(0).and_then(|()| opt.push(keys)))?;
        Ok(opt.into_comparison(distinct as u64)?.results.first().map(|row| row.misses))
    })
}
