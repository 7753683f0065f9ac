//! Traces: read from files, or numbered from Python's own keys.

use std::path::PathBuf;

use belady::Key;
use belady::internal::memory::try_reserve;
use belady_job::{Held, Source};
use belady_trace::Reading;
use belady_trace::internal::{names_from, number_integers, with_request_sizes};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use crate::errors::{Result, invalid};
use crate::records::Records;
use crate::running::{check_headroom, run};
use crate::settings::{Given, parse};

#[pyclass(frozen, module = "belady._native")]
pub struct Trace(pub Held);

/// Where a job's trace comes from. What is still to be read comes with the initial keys.
#[derive(FromPyObject)]
pub enum GivenSource {
    Held(Py<Trace>),
    Files(Vec<PathBuf>, Vec<String>),
    Records(Py<Records>, Vec<String>),
}

impl GivenSource {
    /// The source, if there is room to start work on it.
    pub fn open(self) -> Result<Source> {
        check_headroom(if let Self::Held(trace) = &self { trace.get().0.trace.len() } else { usize::MAX })?;
        Ok(match self {
            Self::Held(trace) => Source::Held(Box::new(trace.get().0.clone())),
            Self::Files(paths, initial) => Source::Files { paths, initial },
            Self::Records(records, initial) => {
                Source::Bytes { name: "keys in memory".into(), content: records.get().0.clone(), initial }
            }
        })
    }
}

#[pymethods]
impl Trace {
    fn __len__(&self) -> usize {
        self.0.trace.len()
    }

    #[getter]
    fn distinct(&self) -> usize {
        self.0.trace.distinct()
    }

    #[getter]
    fn key_count(&self) -> usize {
        self.0.trace.key_count()
    }

    #[getter]
    fn has_sizes(&self) -> bool {
        self.0.trace.sizes().is_some()
    }

    fn initial(&self) -> Vec<Key> {
        self.0.trace.initial().to_vec()
    }

    fn reading(&self) -> String {
        serde_json::json!(self.0.reading).to_string()
    }

    /// Bytes that are not UTF-8 become lone surrogates, as in file names, so that names stay distinct.
    fn names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let names = PyList::empty(py);
        for key in 0..self.0.names.len() as Key {
            let name = self.0.names.get(key);
            let bytes = PyBytes::new_with(py, name.len(), |bytes| {
                bytes.copy_from_slice(&name);
                Ok(())
            })?;
            names.append(PyString::from_encoded_object(&bytes, Some(c"utf-8"), Some(c"surrogateescape"))?)?;
        }
        Ok(names)
    }

    fn requests<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyArray1<Key>>> {
        Ok(collected(self.0.trace.requests().iter().copied())?.into_pyarray(py))
    }

    /// The trace with these names for its keys.
    fn with_names(&self, names: Vec<Bound<'_, PyBytes>>) -> Result<Self> {
        let names = names_from(names.iter().map(|name| name.as_bytes()))?;
        Ok(Self(Held { names: names.into(), ..self.0.clone() }))
    }

    /// The trace with a size for each request, or a block number for each key.
    fn with_attributes(
        &self,
        sizes: Option<PyReadonlyArray1<u64>>,
        blocks: Option<PyReadonlyArray1<u64>>,
    ) -> Result<Self> {
        let mut trace = self.0.trace.clone();
        if let Some(sizes) = sizes {
            trace = with_request_sizes(trace, contiguous(&sizes)?)?;
        }
        if let Some(blocks) = blocks {
            trace = trace.with_blocks(collected(contiguous(&blocks)?.iter().copied())?)?;
        }
        Ok(Self(Held::in_memory(trace)))
    }
}

/// Columns in memory are read as a table. Its layout, and the numbers that stand for its keys, are not the user's.
pub fn hide_table(source: &Source, reading: &mut Reading) {
    if matches!(source, Source::Bytes { .. }) {
        reading.format = "keys".into();
        reading.columns = Default::default();
        reading.first_keys.clear();
    }
}

pub fn contiguous<'a>(array: &'a PyReadonlyArray1<u64>) -> Result<&'a [u64]> {
    array.as_slice().map_err(|error| invalid(error.to_string()))
}

/// As `collect`, but running out of memory is an error and not the end of the interpreter.
pub fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    try_reserve(&mut vector, items.len())?;
    vector.extend(items);
    Ok(vector)
}

/// The trace, and the original of each dense key.
#[pyfunction]
pub fn from_integers<'py>(
    py: Python<'py>,
    keys: PyReadonlyArray1<u64>,
    initial: PyReadonlyArray1<u64>,
) -> Result<(Trace, Bound<'py, PyArray1<u64>>)> {
    let (keys, initial) = (contiguous(&keys)?, contiguous(&initial)?);
    check_headroom(keys.len())?;
    let (trace, originals) = run(py, Some(1), |context| Ok(number_integers(keys, initial, &context.progress)?))?;
    Ok((Trace(Held::in_memory(trace)), originals.into_pyarray(py)))
}

/// As [`from_integers`], telling keys apart as a `dict` does. That needs the GIL.
#[pyfunction]
pub fn from_objects<'py>(keys: &Bound<'py, PyAny>, initial: &Bound<'py, PyAny>) -> Result<(Trace, Bound<'py, PyList>)> {
    let numbers = PyDict::new(keys.py());
    let trace = belady::Trace::from_dense(number_all(keys, &numbers)?)?.with_initial(number_all(initial, &numbers)?)?;
    let originals = PyList::empty(keys.py());
    originals.call_method1("extend", (numbers,))?;
    Ok((Trace(Held::in_memory(trace)), originals))
}

/// Each key's number. A key that `numbers` does not have yet gets the next one.
fn number_all<'py>(keys: &Bound<'py, PyAny>, numbers: &Bound<'py, PyDict>) -> Result<Vec<Key>> {
    let py = keys.py();
    let mut numbered: Vec<Key> = Vec::new();
    for key in keys.try_iter()?.take(belady::MAX_REQUESTS + 1) {
        if numbered.len().is_multiple_of(1 << 16) {
            py.check_signals()?;
        }
        let key = key?;
        let number = match numbers.get_item(&key) {
            Ok(Some(known)) => known.extract()?,
            Ok(None) => {
                let fresh = numbers.len() as Key;
                numbers.set_item(key, fresh)?;
                fresh
            }
            Err(error) if error.is_instance_of::<PyTypeError>(py) => {
                let (position, kind) = (numbered.len() + 1, key.get_type().name()?);
                let cure = "a compound key is a tuple, and lists of blocks need `prefix`";
                return Err(invalid(format!("key {position} is a {kind} that cannot be hashed; {cure}")));
            }
            Err(error) => return Err(error.into()),
        };
        try_reserve(&mut numbered, 1)?;
        numbered.push(number);
    }
    Ok(numbered)
}

/// Reads a trace to ask many questions of.
#[pyfunction]
pub fn read(py: Python<'_>, source: GivenSource, settings: Given, threads: Option<usize>) -> Result<Trace> {
    let (source, settings) = (source.open()?, parse(settings)?);
    run(py, threads, |context| Ok(Trace(belady_job::read(&source, &settings, context)?)))
}
