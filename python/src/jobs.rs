//! Counts, comparisons and curves.

use belady::compare::{Compare, HeadStart};
use belady::curve::{Curves, LruProfiler, OptProfiler, Profile, Target};
use belady::opt::Opt;
use belady::policy::PolicySpec;
use belady::{Capacity, Key, NEVER, Size, Unit, Warmup};
use belady_report::curve::{CurveReport, fields};
use belady_trace::Reading;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::errors::{Result, invalid};
use crate::policy::{Choice, Failure};
use crate::running::run;
use crate::trace::{Files, Trace, contiguous};

pub const TEXT_WIDTH: usize = 100;

/// What per-request results hold where there is no next use or no distance.
const NONE: i64 = i64::MAX;

pub type Column<'py> = Bound<'py, PyArray1<i64>>;

/// One size in objects, for jobs that are exact and so take no sample.
pub fn objects(size: &str, trace: &belady::Trace) -> Result<u64> {
    match size.parse::<Size>()?.resolve(Capacity::objects(trace.distinct() as u64)) {
        _ if trace.sampling().is_some() => {
            Err(invalid("a sampled trace gives estimates, which only compare and curve report"))
        }
        Capacity { size, unit: Unit::Objects, .. } => Ok(size),
        _ => Err(invalid("this function takes a size in objects; compare takes bytes")),
    }
}

fn parse_sizes(sizes: &[String]) -> Result<Vec<Size>> {
    Ok(sizes.iter().map(|size| size.parse()).collect::<belady::Result<_>>()?)
}

/// Refuses bad settings before any trace is read, and says whether they need object sizes.
#[pyfunction]
pub fn check_settings(policies: Vec<String>, sizes: Vec<String>, by: &str, warmup: &str) -> Result<bool> {
    policies.iter().try_for_each(|list| PolicySpec::parse_list(list).map(drop))?;
    warmup.parse::<Warmup>()?;
    Ok(parse_sizes(&sizes)?.iter().any(|size| size.unit() == Some(Unit::Bytes)) | (by.parse::<Unit>()? == Unit::Bytes))
}

#[pyfunction]
pub fn opt_misses(py: Python<'_>, trace: &Trace, size: &str, bypass: bool, warmup: &str) -> Result<u64> {
    let trace = &trace.trace;
    let (size, warmup) = (objects(size, trace)?, warmup.parse::<Warmup>()?.resolve(trace.len() as u64)?);
    run(py, Some(1), |progress| {
        Ok(Opt::new(size).bypass(bypass).progress(progress).run(trace)?.count_in(warmup as usize..trace.len()))
    })
}

/// [`opt_misses`] while the keys are still being numbered; `None` if the size depends on their count.
#[pyfunction]
pub fn opt_misses_of_integers(
    py: Python<'_>,
    keys: PyReadonlyArray1<u64>,
    size: &str,
    bypass: bool,
) -> Result<Option<u64>> {
    let (keys, size) = (contiguous(&keys)?, size.parse()?);
    run(py, Some(2), |progress| {
        let mut opt = HeadStart::new(&[size], bypass);
        if !opt.covers_all() {
            return Ok(None);
        }
        let distinct =
            belady_trace::internal::stream_integers(keys, |keys| progress.advance(0).and_then(|()| opt.push(keys)))?;
        Ok(opt.into_comparison(distinct as u64)?.results.first().map(|row| row.misses))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CompareSettings {
    policies: Option<Vec<Choice>>,
    sizes: Vec<String>,
    by: String,
    bypass: bool,
    warmup: String,
    ways: Option<u64>,
    seed: u64,
    repeats: u32,
    tolerance: f64,
    baseline: Option<Choice>,
    threads: Option<usize>,
}

/// The JSON and the text of a comparison.
#[pyfunction]
pub fn compare(py: Python<'_>, trace: &Trace, settings: CompareSettings) -> Result<(String, String)> {
    let CompareSettings { policies, sizes, by, bypass, warmup, ways, seed, repeats, tolerance, baseline, threads } =
        settings;
    let plan =
        Compare::new(&trace.trace).sizes(parse_sizes(&sizes)?).by(by.parse()?).bypass(bypass).warmup(warmup.parse()?);
    let plan = ways.into_iter().fold(plan.seed(seed).repeats(repeats).tolerance(tolerance), Compare::ways);
    let has_python = policies.iter().flatten().chain(&baseline).any(Choice::is_python);
    let comparison = Failure::run(py, has_python, threads, |failure, progress| {
        let specs = |choice: Choice| choice.specs(&trace.trace, failure, progress);
        let mut plan = plan.progress(progress);
        if let Some(policies) = policies {
            plan = plan.policies(policies.into_iter().map(specs).collect::<Result<Vec<_>>>()?.concat());
        }
        if let Some(baseline) = baseline {
            let [only] =
                specs(baseline)?.try_into().map_err(|_| invalid("the baseline must be one policy other than opt"))?;
            plan = plan.baseline(only);
        }
        Ok(plan.run()?)
    })?;
    let json = belady_report::compare::json(&comparison, &trace.reading).to_string();
    Ok((json, belady_report::compare::table(&comparison, &trace.reading, TEXT_WIDTH)))
}

#[derive(FromPyObject)]
pub enum Source<'py> {
    Held(Bound<'py, Trace>),
    Streamed(Files<'py>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CurveSettings {
    policies: Vec<String>,
    sizes: Vec<String>,
    by: Option<String>,
    bypass: bool,
    warmup: String,
    target_miss_ratio: Option<f64>,
    threads: Option<usize>,
}

type NamedColumns<'py> = Vec<(&'static str, Column<'py>)>;

/// The JSON without its rows, the text, and the rows as columns.
#[pyfunction]
pub fn curve<'py>(
    py: Python<'py>,
    source: Source<'py>,
    settings: CurveSettings,
) -> Result<(String, String, NamedColumns<'py>)> {
    let (sizes, warmup) = (parse_sizes(&settings.sizes)?, settings.warmup.parse()?);
    let by =
        settings.by.map(|unit| unit.parse()).transpose()?.or(sizes.iter().find_map(Size::unit)).unwrap_or_default();
    let target = settings.target_miss_ratio.map(Target::check).transpose()?;
    let profile =
        Profile::new().policies(settings.policies.iter().flat_map(|list| list.split(',')))?.bypass(settings.bypass);
    let (curves, reading): (Curves, Reading) = match source {
        Source::Held(trace) => {
            let Trace { trace, reading, .. } = trace.get();
            (
                run(py, settings.threads, |progress| {
                    Ok(profile.by(by).warmup(warmup).progress(progress).run(trace)?)
                })?,
                reading.clone(),
            )
        }
        Source::Streamed(files) => {
            let reader = files.reader()?;
            run(py, settings.threads, |progress| {
                Ok(reader.progress(progress).curves(profile.progress(progress), by, warmup)?)
            })?
        }
    };
    let report = CurveReport::new(&curves, &reading, &sizes, target)?;
    let (text, columns) = py.detach(|| {
        let mut columns: Vec<(&str, Vec<i64>)> = fields(curves.at(1)).map(|(name, _)| (name, Vec::new())).collect();
        for point in report.points() {
            columns
                .iter_mut()
                .zip(fields(point))
                .for_each(|((_, column), (_, value))| column.push(value.min(NONE as u64) as i64));
        }
        (report.table(TEXT_WIDTH), columns)
    });
    let columns = columns.into_iter().map(|(name, column)| (name, column.into_pyarray(py))).collect();
    Ok((report.json_head().to_string(), text, columns))
}

#[pyfunction]
pub fn next_use<'py>(py: Python<'py>, trace: &Trace) -> Column<'py> {
    let position = |&next: &u32| if next == NEVER { NONE } else { i64::from(next) + 1 };
    py.detach(|| trace.trace.next_uses().iter().map(position).collect::<Vec<_>>()).into_pyarray(py)
}

#[pyfunction]
pub fn distances<'py>(py: Python<'py>, trace: &Trace, policy: &str, bypass: bool) -> Result<Column<'py>> {
    if !trace.trace.initial().is_empty() || trace.trace.distinct() > belady::curve::MAX_KEYS {
        return Err(invalid(format!(
            "distances need a trace without initial keys, and with at most {} distinct ones",
            belady::curve::MAX_KEYS
        )));
    }
    let (mut opt, mut lru) = (OptProfiler::new(bypass), LruProfiler::new());
    let mut push: Box<dyn FnMut(Key) -> Option<u64> + Send> = match policy {
        "opt" => Box::new(move |key| opt.push(key)),
        "lru" => Box::new(move |key| lru.push(key)),
        _ => return Err(invalid(format!("there are no distances for {policy:?}; choose opt or lru"))),
    };
    let distances = run(py, Some(1), |progress| {
        let mut distances = Vec::with_capacity(trace.trace.len());
        for keys in trace.trace.requests().chunks(1 << 16) {
            distances.extend(keys.iter().map(|&key| push(key).map_or(NONE, |distance| distance as i64)));
            progress.advance(0)?;
        }
        Ok(distances)
    })?;
    Ok(distances.into_pyarray(py))
}
