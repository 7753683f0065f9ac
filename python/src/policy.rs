//! A policy written in Python, behind the library's trait.

use std::sync::{Arc, OnceLock};

use belady::policy::{Cache, Policy, PolicySpec};
use belady::{Key, Progress};
use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::errors::{PolicyError, Result};
use crate::running::run;

/// No cache holds this key, so evicting it stops the simulation at once.
const STOP: Key = Key::MAX;

/// A built-in policy's text, or a class with its name, whether it may decline, and the user's keys both ways.
#[derive(FromPyObject)]
pub enum Choice {
    BuiltIn(String),
    Class(String, bool, Py<PyAny>, Py<PyList>, Py<PyDict>),
}

/// The first thing that went wrong in any Python policy of a job.
#[derive(Default, Clone)]
pub struct Failure(Arc<OnceLock<PyErr>>);

impl Failure {
    /// As [`run`], but prefers a policy's own exception to the stop that it caused.
    pub fn run<T: Send>(
        py: Python<'_>,
        has_python: bool,
        threads: Option<usize>,
        work: impl FnOnce(&Self, &Progress) -> Result<T> + Send,
    ) -> Result<T> {
        let failure = Self::default();
        let outcome = match has_python {
            // More threads would only queue for the GIL. Attaching first keeps the thread's state between calls.
            true => run(py, Some(1), |progress| Python::attach(|py| py.detach(|| work(&failure, progress)))),
            false => run(py, threads, |progress| work(&failure, progress)),
        };
        failure.0.get().map_or(outcome, |error| Err(error.clone_ref(py).into()))
    }
}

struct Class {
    name: String,
    declines: bool,
    keys: Py<PyList>,
    numbers: Py<PyDict>,
    initial_keys: u64,
    failure: Failure,
    progress: Progress,
}

impl Choice {
    pub fn is_python(&self) -> bool {
        matches!(self, Self::Class(..))
    }

    pub fn specs(self, trace: &belady::Trace, failure: &Failure, progress: &Progress) -> Result<Vec<PolicySpec>> {
        let (name, declines, make, keys, numbers) = match self {
            Self::BuiltIn(list) => return Ok(PolicySpec::parse_list(&list)?),
            Self::Class(name, declines, make, keys, numbers) => (name, declines, make, keys, numbers),
        };
        let (failure, progress, initial_keys) = (failure.clone(), progress.clone(), trace.initial().len() as u64);
        let class = Arc::new(Class { name: name.clone(), declines, keys, numbers, initial_keys, failure, progress });
        let spec = PolicySpec::custom(&name, move |context| {
            let instance = class.guard("__init__", None, |py| make.call1(py, (context.capacity(),)));
            Adapter { class: class.clone(), instance }
        });
        Ok(vec![if declines { spec.declining() } else { spec }])
    }
}

impl Class {
    /// Calls into Python unless the job is ending, and keeps the first exception.
    fn guard<T>(&self, method: &str, cache: Option<&Cache>, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        self.progress.advance(0).ok()?;
        Python::attach(|py| {
            let error = match call(py) {
                Ok(value) => return Some(value),
                Err(error) if error.is_instance_of::<PolicyError>(py) || !error.is_instance_of::<PyException>(py) => {
                    error
                }
                Err(cause) => {
                    let error = self.error(cache, &format!("raised in {method}: {cause}"));
                    error.set_cause(py, Some(cause));
                    error
                }
            };
            self.failure.0.get_or_init(|| error);
            self.progress.cancel();
            None
        })
    }

    fn error(&self, cache: Option<&Cache>, deed: &str) -> PyErr {
        let position = cache.and_then(|cache| cache.time().checked_sub(self.initial_keys));
        let place = position.map_or("before the first request".into(), |index| format!("at request {}", index + 1));
        PolicyError::new_err(format!("{place}, policy {} {deed}", self.name))
    }
}

struct Adapter {
    class: Arc<Class>,
    instance: Option<Py<PyAny>>,
}

impl Adapter {
    fn call<'py>(&self, method: &Bound<'py, PyString>, key: Key) -> PyResult<Bound<'py, PyAny>> {
        let py = method.py();
        let instance = self.instance.as_ref().map_or_else(|| py.None(), |instance| instance.clone_ref(py));
        instance.bind(py).call_method1(method, (self.class.keys.bind(py).get_item(key as usize)?,))
    }
}

impl Policy for Adapter {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        if self.class.guard("hit", Some(cache), |py| self.call(intern!(py, "hit"), key).map(drop)).is_none() {
            cache.remove(STOP);
        }
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        if self.class.guard("insert", Some(cache), |py| self.call(intern!(py, "insert"), key).map(drop)).is_none() {
            cache.remove(STOP);
        }
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let choose = |py: Python<'_>| {
            let victim = self.call(intern!(py, "evict"), incoming)?;
            let number = self
                .class
                .numbers
                .bind(py)
                .get_item(&victim)
                .ok()
                .flatten()
                .map(|number| number.extract())
                .transpose()?;
            let cure = match number {
                Some(key) if cache.contains(key) || (key == incoming && self.class.declines) => return Ok(key),
                Some(key) if key == incoming => "; set declines = True to leave the missed key out",
                _ => "",
            };
            Err(self.class.error(Some(cache), &format!("evicted {}, which is not in the cache{cure}", victim.repr()?)))
        };
        self.class.guard("evict", Some(cache), choose).unwrap_or(STOP)
    }
}

/// The names that built-in policies have in results.
#[pyfunction]
pub fn reserved_names() -> Vec<&'static str> {
    belady::policy::policies().iter().map(|policy| policy.name).chain(["opt", "opt-bypass"]).collect()
}
