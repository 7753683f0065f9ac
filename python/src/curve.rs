//! The `curve` job, and what each request contributes to a curve.

use belady::NEVER;
use belady::curve::{LruProfiler, MAX_KEYS, OptProfiler};
use belady::internal::memory::{check_available, try_reserve};
use belady_report::curve::{CurveReport, fields};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::errors::{Result, invalid};
use crate::running::run;
use crate::settings::{Given, parse};
use crate::trace::{GivenSource, Trace, collected};
use crate::{Column, Report, TEXT_WIDTH, with_hint};

/// What per-request results hold where there is no next use or no distance.
const NONE: i64 = i64::MAX;

pub type NamedColumns<'py> = Vec<(&'static str, Column<'py>)>;

/// The report, whose JSON lacks the rows, and the rows as columns.
#[pyfunction]
pub fn curve<'py>(
    py: Python<'py>,
    source: GivenSource,
    settings: Given,
    threads: Option<usize>,
    call: Option<&str>,
) -> Result<(Report, NamedColumns<'py>)> {
    let (source, settings) = (source.open()?, parse(settings)?);
    let (report, columns) = run(py, threads, |context| {
        let profiled = belady_job::curve::run(&source, &settings, context)?;
        let report = CurveReport::new(&profiled);
        let mut columns: Vec<(&str, Vec<i64>)> =
            fields(profiled.curves.at(1)).map(|(name, _)| (name, Vec::new())).collect();
        for point in report.points() {
            for ((_, column), (_, value)) in columns.iter_mut().zip(fields(point)) {
                try_reserve(column, 1)?;
                column.push(value.min(NONE as u64) as i64);
            }
        }
        let text = with_hint(report.table(TEXT_WIDTH), &profiled.reading, context.dialect);
        let page = call.map(|call| belady_report::page::curve(&report, call));
        Ok(((report.json_head().to_string(), text, page), columns))
    })?;
    Ok((report, columns.into_iter().map(|(name, column)| (name, column.into_pyarray(py))).collect()))
}

#[pyfunction]
pub fn next_use<'py>(py: Python<'py>, trace: &Trace) -> Result<Column<'py>> {
    let trace = &trace.0.trace;
    check_available(((trace.len() + trace.key_count()) * size_of::<u32>()) as u64)?;
    let position = |&next: &u32| if next == NEVER { NONE } else { i64::from(next) + 1 };
    Ok(py.detach(|| collected(trace.next_uses().iter().map(position)))?.into_pyarray(py))
}

#[pyfunction]
pub fn distances<'py>(py: Python<'py>, trace: &Trace, policy: &str, bypass: bool) -> Result<Column<'py>> {
    let trace = &trace.0.trace;
    if !trace.initial().is_empty() || trace.distinct() > MAX_KEYS {
        return Err(invalid(format!(
            "distances need a trace without initial keys, and with at most {MAX_KEYS} distinct ones"
        )));
    }
    let (mut opt, mut lru) = (OptProfiler::new(bypass), LruProfiler::new());
    let is_opt = match policy {
        "opt" => true,
        "lru" => false,
        _ => return Err(invalid(format!("there are no distances for {policy:?}; choose opt or lru"))),
    };
    let distances = run(py, Some(1), |context| {
        let mut distances = Vec::new();
        try_reserve(&mut distances, trace.len())?;
        for keys in trace.requests().chunks(1 << 16) {
            let mut add = |distance: Option<u64>| distances.push(distance.map_or(NONE, |distance| distance as i64));
            if is_opt {
                opt.push_each(keys, add);
            } else {
                keys.iter().for_each(|&key| add(lru.push(key)));
            }
            context.progress.advance(0)?;
        }
        Ok(distances)
    })?;
    Ok(distances.into_pyarray(py))
}
