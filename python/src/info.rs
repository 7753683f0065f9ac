//! The `info` job.

use belady_job::Source;
use pyo3::prelude::*;

use crate::errors::Result;
use crate::running::run;
use crate::settings::{Given, parse};
use crate::trace::{GivenSource, hide_table};
use crate::{Report, TEXT_WIDTH};

/// For keys in memory, `name_of` turns the number that stands for a key into the text to show.
#[pyfunction]
pub fn info(
    py: Python<'_>,
    source: GivenSource,
    settings: Given,
    name_of: Option<Bound<'_, PyAny>>,
    threads: Option<usize>,
    call: Option<&str>,
) -> Result<Report> {
    let (source, settings): (Source, _) = (source.open()?, parse(settings)?);
    let mut described = run(py, threads, |context| Ok(belady_job::info::run(&source, &settings, context)?))?;
    hide_table(&source, &mut described.reading);
    if let Some(name_of) = name_of {
        let first_keys = described.first_requests.iter_mut().map(|request| &mut request.key);
        let top_keys = described.popularity.top_keys.iter_mut().map(|top| &mut top.key);
        for key in first_keys.chain(top_keys) {
            *key = name_of.call1((key.as_str(),))?.extract()?;
        }
    }
    let page = call.map(|call| belady_report::page::info(&described, call));
    Ok((belady_report::info::json(&described).to_string(), belady_report::info::table(&described, TEXT_WIDTH), page))
}
