//! Schedules and certificates. Keys cross as dense numbers, with -1 for none.

use std::path::PathBuf;

use belady::Key;
use belady::policy::PolicySpec;
use belady::proof::{self, Certificate, Move, Rules};
use belady_report::verify::Judgement;
use belady_trace::internal::escape::display;
use belady_trace::{Input, read_certificate, read_schedule};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::errors::{Result, invalid};
use crate::jobs::{Column, TEXT_WIDTH, objects};
use crate::policy::{Choice, Failure};
use crate::running::run;
use crate::trace::Trace;

/// The size in objects, and the positions, loads and evictions.
#[pyfunction]
pub fn schedule<'py>(
    py: Python<'py>,
    trace: &Trace,
    size: &str,
    policy: Choice,
    bypass: bool,
    seed: u64,
) -> Result<(u64, [Column<'py>; 3])> {
    let (trace, size) = (&trace.trace, objects(size, &trace.trace)?);
    let columns = Failure::run(py, policy.is_python(), Some(1), |failure, progress| {
        let mut specs = policy.specs(trace, failure, progress)?;
        if specs.len() > 1 {
            return Err(invalid("a schedule is that of one policy; name only one"));
        }
        let (policy, mut columns) = (specs.pop().unwrap_or(PolicySpec::opt(bypass)), [const { Vec::new() }; 3]);
        for row in proof::schedule(trace, &policy, &Rules::new(size).bypass(bypass).seed(seed).progress(progress))? {
            let Move { position, load, evict, .. } = row?;
            let values = [position as i64, load.map_or(-1, i64::from), evict.map_or(-1, i64::from)];
            columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
        }
        Ok(columns)
    })?;
    Ok((size, columns.map(|column| column.into_pyarray(py))))
}

#[pyfunction]
pub fn certificate(py: Python<'_>, trace: &Trace, size: u64, bypass: bool) -> Result<String> {
    let found = run(py, Some(1), |progress| {
        Ok(Certificate::find(&trace.trace, &Rules::new(size).bypass(bypass).progress(progress))?)
    })?;
    Ok(serde_json::json!(found).to_string())
}

#[derive(FromPyObject)]
pub enum GivenSchedule {
    Rows(Vec<(u64, Option<Key>, Option<Key>)>),
    File(PathBuf),
}

/// The JSON and the text of a verdict. `certificate` is a file's content or its path; `name_of` shows a dense key.
#[pyfunction]
pub fn verify(
    trace: &Trace,
    size: &str,
    bypass: bool,
    schedule: Option<GivenSchedule>,
    certificate: Option<Bound<'_, PyAny>>,
    name_of: Bound<'_, PyAny>,
) -> Result<(String, String)> {
    let (py, size) = (name_of.py(), objects(size, &trace.trace)?);
    let input = |given: Bound<'_, PyAny>| match given.extract::<&[u8]>() {
        Ok(content) => PyResult::Ok(Input::bytes("the certificate", content)),
        Err(_) => Ok(Input::path(given.extract::<PathBuf>()?)),
    };
    let (certificate, name_of) = (certificate.map(input).transpose()?, name_of.unbind());
    run(py, None, |progress| {
        let mut names = trace.names.clone();
        let moves = match schedule {
            Some(GivenSchedule::File(path)) => Some(read_schedule(&Input::path(path), &mut names)?),
            Some(GivenSchedule::Rows(rows)) => {
                Some(rows.into_iter().map(|(position, load, evict)| Move::new(position, load, evict)).collect())
            }
            None => None,
        };
        let name = |key: Key| match (key as usize) < names.len() {
            true => display(&names.get(key)),
            false => Python::attach(|py| name_of.call1(py, (key,)).map(|name| name.to_string()).unwrap_or_default()),
        };
        let certificate = certificate.as_ref().map(read_certificate).transpose()?;
        let judgement = Judgement::new(&trace.trace, (size, bypass), moves.as_deref(), certificate, &name, progress)?;
        Ok((belady_report::json::document(&trace.reading, &judgement.json()).to_string(), judgement.table(TEXT_WIDTH)))
    })
}
