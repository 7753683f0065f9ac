//! `compare` and `curve` for a prefix cache.

use belady_job::Source;
use belady_job::prefix::{self, PromptSource};
use belady_report::prefix::{compare_json, compare_table, curve_columns, curve_head, curve_table, page};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::curve::NamedColumns;
use crate::errors::Result;
use crate::records::split_into_lists;
use crate::running::run;
use crate::settings::{Given, parse};
use crate::trace::{GivenSource, collected};
use crate::{Report, TEXT_WIDTH};

#[derive(FromPyObject)]
pub enum GivenPrompts<'py> {
    /// The ids of all prompts in a row, and the length of each prompt.
    Lists(PyReadonlyArray1<'py, u64>, PyReadonlyArray1<'py, u64>),
    Unread(GivenSource),
}

enum Prompts {
    Lists(Vec<Vec<u64>>),
    Unread(Source),
}

impl Prompts {
    fn new(given: GivenPrompts) -> Result<Self> {
        Ok(match given {
            GivenPrompts::Lists(ids, lengths) => Self::Lists(split_into_lists(&ids, &lengths)?),
            GivenPrompts::Unread(source) => Self::Unread(source.open()?),
        })
    }

    fn source(&self) -> PromptSource<'_> {
        match self {
            Self::Lists(lists) => PromptSource::Lists(lists),
            Self::Unread(source) => PromptSource::Read(source),
        }
    }
}

#[pyfunction]
pub fn compare_prompts(
    py: Python<'_>,
    prompts: GivenPrompts,
    settings: Given,
    threads: Option<usize>,
    call: Option<&str>,
) -> Result<Report> {
    let (prompts, settings) = (Prompts::new(prompts)?, parse(settings)?);
    run(py, threads, |context| {
        let analysed = prefix::compare(prompts.source(), &settings, context)?;
        Ok((
            compare_json(&analysed).to_string(),
            compare_table(&analysed, TEXT_WIDTH),
            call.map(|call| page(&analysed, call)),
        ))
    })
}

/// The report, whose JSON lacks the rows, and the rows as columns.
#[pyfunction]
pub fn curve_of_prompts<'py>(
    py: Python<'py>,
    prompts: GivenPrompts,
    settings: Given,
    threads: Option<usize>,
    call: Option<&str>,
) -> Result<(Report, NamedColumns<'py>)> {
    let (prompts, settings) = (Prompts::new(prompts)?, parse(settings)?);
    let (report, columns) = run(py, threads, |context| {
        let curves = prefix::curve(prompts.source(), &settings, context)?;
        let mut columns = Vec::new();
        for (name, values) in curve_columns(&curves) {
            columns.push((name, collected(values.into_iter().map(|value| i64::try_from(value).unwrap_or(i64::MAX)))?));
        }
        let page = call.map(|call| page(&curves.job, call));
        Ok(((curve_head(&curves).to_string(), curve_table(&curves, TEXT_WIDTH), page), columns))
    })?;
    Ok((report, columns.into_iter().map(|(name, column)| (name, column.into_pyarray(py))).collect()))
}
