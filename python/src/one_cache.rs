//! The jobs about one cache: explanations, schedules, certificates and verdicts.
//! Keys cross as dense numbers, with -1 for none.

use std::path::PathBuf;

use belady::Key;
use belady::internal::memory::try_reserve;
use belady::proof::Move;
use belady_job::settings::OneCacheSettings;
use belady_job::{Context, Held, OneCache, Source, VerifyInput};
use belady_report::explain::Walkthrough;
use belady_report::verify::VerifyReport;
use belady_trace::internal::escape::display;
use belady_trace::{Input, read_certificate};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::errors::{Result, invalid};
use crate::policy::{Choice, Failure};
use crate::running::run;
use crate::settings::{Given, parse};
use crate::trace::{GivenSource, Trace, hide_table};
use crate::{Column, Report, TEXT_WIDTH};

/// A trace, and the settings of one cache.
#[pyclass(frozen, module = "belady._native")]
pub struct Cache {
    held: Held,
    settings: OneCacheSettings,
}

#[derive(FromPyObject)]
pub enum GivenSchedule {
    Rows(Vec<(u64, Option<Key>, Option<Key>)>),
    File(PathBuf),
}

impl Cache {
    /// The job, tied to the context that can cancel it.
    fn job(&self, context: &Context) -> Result<OneCache> {
        // The warnings were given when the trace was first loaded.
        let quiet = Context::new(context.dialect, &context.progress);
        let mut job = OneCache::load(&Source::Held(Box::new(self.held.clone())), &self.settings, &[], &quiet)?;
        job.held.reading.clone_from(&self.held.reading);
        Ok(job)
    }
}

#[pymethods]
impl Cache {
    #[new]
    fn new(py: Python<'_>, source: GivenSource, settings: Given, policies: Option<&str>) -> Result<Self> {
        let (source, settings): (Source, OneCacheSettings) = (source.open()?, parse(settings)?);
        let policies = policies.map(|list| settings.policies(list)).transpose()?.unwrap_or_default();
        let mut held = run(py, None, |context| Ok(OneCache::load(&source, &settings, &policies, context)?.held))?;
        hide_table(&source, &mut held.reading);
        Ok(Self { held, settings })
    }

    fn trace(&self) -> Trace {
        Trace(self.held.clone())
    }

    /// The positions, loads and evictions.
    fn schedule<'py>(&self, py: Python<'py>, policy: Choice, seed: u64) -> Result<[Column<'py>; 3]> {
        let columns = Failure::run(py, policy.is_python(), Some(1), |failure, context| {
            let policy = match policy {
                Choice::BuiltIn(text) => self.settings.policy(&text)?,
                Choice::Class(class) => class.spec(failure, &context.progress)?,
            };
            let mut columns = [const { Vec::new() }; 3];
            for row in self.job(context)?.schedule(&policy, seed)? {
                let Move { position, load, evict, .. } = row?;
                let values = [position as i64, load.map_or(-1, i64::from), evict.map_or(-1, i64::from)];
                for (column, value) in columns.iter_mut().zip(values) {
                    try_reserve(column, 1)?;
                    column.push(value);
                }
            }
            Ok(columns)
        })?;
        Ok(columns.map(|column| column.into_pyarray(py)))
    }

    /// `named` is the cache's trace with a name for each key.
    fn explain(
        &self,
        py: Python<'_>,
        choices: Vec<Choice>,
        named: &Trace,
        window: Given,
        seed: u64,
        call: Option<&str>,
    ) -> Result<Report> {
        let window = parse(window)?;
        Failure::run(py, choices.iter().any(Choice::is_python), None, |failure, context| {
            let mut policies = Vec::new();
            for choice in choices {
                match choice {
                    Choice::BuiltIn(list) => policies.extend(self.settings.policies(&list)?),
                    Choice::Class(class) => policies.push(class.spec(failure, &context.progress)?),
                }
            }
            let mut job = self.job(context)?;
            job.held.names = named.0.names.clone();
            let explanations = job.explain(&policies, &window, seed, context)?;
            let walkthrough =
                Walkthrough::new(&job.held, job.size, job.bypass, &explanations, context.dialect).map_err(invalid)?;
            let page = call.map(|call| belady_report::page::explain(&walkthrough, call));
            Ok((walkthrough.json().to_string(), walkthrough.table(TEXT_WIDTH, false), page))
        })
    }

    fn certificate(&self, py: Python<'_>) -> Result<String> {
        run(py, Some(1), |context| Ok(serde_json::json!(self.job(context)?.certificate()?).to_string()))
    }

    /// The JSON and the text of a verdict. `certificate` is a file's content or its path; `name_of` shows a dense key.
    fn verify(
        &self,
        py: Python<'_>,
        schedule: Option<GivenSchedule>,
        certificate: Option<Bound<'_, PyAny>>,
        name_of: Py<PyAny>,
    ) -> Result<(String, String)> {
        let certificate = certificate.as_ref().map(certificate_input).transpose()?;
        run(py, None, |context| {
            let mut job = self.job(context)?;
            let moves = match schedule {
                Some(GivenSchedule::File(path)) => Some(job.read_schedule(&Input::path(path))?),
                Some(GivenSchedule::Rows(rows)) => {
                    Some(rows.into_iter().map(|(position, load, evict)| Move::new(position, load, evict)).collect())
                }
                None => None,
            };
            let certificate = certificate.as_ref().map(read_certificate).transpose()?;
            let verified = job.verify(&VerifyInput { moves, certificate, ..VerifyInput::default() })?;

            let Held { names, reading, .. } = &job.held;
            let name = |key: Key| {
                if (key as usize) < names.len() {
                    return display(&names.get(key));
                }
                Python::attach(|py| name_of.call1(py, (key,)).map(|name| name.to_string()).unwrap_or_default())
            };
            let report = VerifyReport::new(&verified, &name, context.dialect);
            Ok((belady_report::json::document(reading, &report.json()).to_string(), report.table(TEXT_WIDTH)))
        })
    }
}

fn certificate_input(given: &Bound<'_, PyAny>) -> PyResult<Input> {
    match given.extract::<&[u8]>() {
        Ok(content) => Ok(Input::bytes("the certificate", content)),
        Err(_) => Ok(Input::path(given.extract::<PathBuf>()?)),
    }
}
