//! Traces: read from files, or numbered from Python's own keys.

use std::path::PathBuf;

use belady::Key;
use belady_trace::{Input, Names, Reader, Reading, Sizes};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::errors::{Result, invalid};
use crate::running::run;

#[pyclass(frozen, module = "belady._native")]
pub struct Trace {
    pub trace: belady::Trace,
    pub reading: Reading,
    /// Empty unless the trace came from files; Python keeps its own keys.
    pub names: Names,
}

impl Trace {
    fn in_memory(trace: belady::Trace) -> Self {
        let mut reading = Reading::default();
        (reading.format, reading.files, reading.requests) =
            ("keys".into(), vec!["keys in memory".into()], trace.len() as u64);
        reading.distinct = trace.distinct() as u64;
        Self { trace, reading, names: Names::default() }
    }
}

#[pymethods]
impl Trace {
    fn __len__(&self) -> usize {
        self.trace.len()
    }

    #[getter]
    fn distinct(&self) -> usize {
        self.trace.distinct()
    }

    fn reading(&self) -> String {
        serde_json::json!(self.reading).to_string()
    }

    /// Bytes that are not UTF-8 become lone surrogates, as in file names, so that names stay distinct.
    fn names<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyString>>> {
        let name = |key| {
            let bytes = self.names.get(key);
            match str::from_utf8(&bytes) {
                Ok(text) => Ok(PyString::new(py, text)),
                Err(_) => PyString::from_encoded_object(
                    &pyo3::types::PyBytes::new(py, &bytes),
                    Some(c"utf-8"),
                    Some(c"surrogateescape"),
                ),
            }
        };
        (0..self.names.len() as Key).map(name).collect()
    }

    fn requests<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<Key>> {
        PyArray1::from_slice(py, self.trace.requests())
    }

    /// The trace with a size for each request, or a block number for each key.
    fn with_attributes(
        &self,
        sizes: Option<PyReadonlyArray1<u64>>,
        blocks: Option<PyReadonlyArray1<u64>>,
    ) -> Result<Self> {
        let mut trace = self.trace.clone();
        if let Some(sizes) = sizes {
            trace = belady_trace::internal::with_request_sizes(trace, contiguous(&sizes)?)?;
        }
        if let Some(blocks) = blocks {
            trace = trace.with_blocks(contiguous(&blocks)?.to_vec())?;
        }
        Ok(Self::in_memory(trace))
    }
}

pub fn contiguous<'a>(array: &'a PyReadonlyArray1<u64>) -> Result<&'a [u64]> {
    array.as_slice().map_err(|error| invalid(error.to_string()))
}

/// The trace, and the original of each dense key.
#[pyfunction]
pub fn from_integers<'py>(
    py: Python<'py>,
    keys: PyReadonlyArray1<u64>,
    initial: PyReadonlyArray1<u64>,
) -> Result<(Trace, Bound<'py, PyArray1<u64>>)> {
    let (keys, initial) = (contiguous(&keys)?, contiguous(&initial)?);
    let (trace, originals) =
        run(py, Some(1), |progress| Ok(belady_trace::internal::number_integers(keys, initial, progress)?))?;
    Ok((Trace::in_memory(trace), originals.into_pyarray(py)))
}

/// As [`from_integers`], telling keys apart as a `dict` does. That needs the GIL.
#[pyfunction]
pub fn from_objects<'py>(keys: &Bound<'py, PyAny>, initial: &Bound<'py, PyAny>) -> Result<(Trace, Bound<'py, PyList>)> {
    let numbers = PyDict::new(keys.py());
    let number = |(index, key): (usize, PyResult<Bound<'py, PyAny>>)| {
        if index.is_multiple_of(1 << 16) {
            keys.py().check_signals()?;
        }
        let (key, fresh) = (key?, numbers.len() as Key);
        numbers.get_item(&key)?.map_or_else(|| numbers.set_item(key, fresh).map(|()| fresh), |known| known.extract())
    };
    let number_all = |keys: &Bound<'py, PyAny>| {
        keys.try_iter()?.take(belady::MAX_REQUESTS + 1).enumerate().map(number).collect::<PyResult<Vec<Key>>>()
    };
    let trace = belady::Trace::from_dense(number_all(keys)?)?.with_initial(number_all(initial)?)?;
    Ok((Trace::in_memory(trace), numbers.keys()))
}

/// Files, and how to read them.
#[derive(FromPyObject)]
pub struct Files<'py>(Vec<PathBuf>, Bound<'py, PyDict>);

impl Files<'_> {
    /// The options are named as the command line's flags are.
    pub fn reader(&self) -> Result<Reader> {
        let mut reader = Reader::new(self.0.iter().map(Input::path));
        for (name, value) in self.1.iter().filter(|(_, value)| !value.is_none()) {
            let (name, text) = (name.to_string(), value.to_string());
            let whole =
                || text.parse::<u64>().map_err(|_| invalid(format!("{name} is {text}; expected a whole number")));
            reader = match name.as_str() {
                "format" => reader.format(&text),
                "key_column" => {
                    value.extract::<Vec<String>>()?.iter().fold(reader, |reader, column| reader.key_column(column))
                }
                "size_column" => reader.size_column(&text),
                "time_column" => reader.time_column(&text),
                "op_column" => reader.op_column(&text),
                "count_column" => reader.count_column(&text),
                "delimiter" => reader.delimiter(&text),
                "header" => reader.header(value.is_truthy()?),
                "encoding" => reader.encoding(&text),
                "trace_params" => reader.trace_params(&text),
                "block_size" => reader.block_size(whole()?),
                "ops" => reader.ops(text.parse()?),
                "accesses" => reader.accesses(text.parse()?),
                "size_change" => reader.size_change(text.parse()?),
                "limit" => reader.limit(whole()?),
                "skip_bad" => reader.skip_bad(value.is_truthy()?),
                "sample" => reader.sample(value.extract()?),
                "initial" => reader.initial(value.extract::<Vec<String>>()?),
                _ => return Err(invalid(format!("there is no reading option {name:?}"))),
            };
        }
        Ok(reader)
    }
}

/// `sizes` says whether sizes are needed; `None` keeps them if they can be read.
#[pyfunction]
pub fn read(py: Python<'_>, files: Files, sizes: Option<bool>, blocks: bool, threads: Option<usize>) -> Result<Trace> {
    let sizes = sizes.map_or(Sizes::IfReadable, |needed| if needed { Sizes::Required } else { Sizes::Ignored });
    let reader = files.reader()?.sizes(sizes).block_numbers(blocks);
    let loaded =
        run(py, threads, |progress| Ok(reader.threads(rayon::current_num_threads()).progress(progress).load()?))?;
    Ok(Trace { trace: loaded.trace, reading: loaded.reading, names: loaded.names })
}
