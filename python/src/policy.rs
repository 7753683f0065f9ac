//! A policy written in Python, behind the library's trait.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use belady::internal::original_keys;
use belady::policy::{Cache, Policy, PolicySpec};
use belady::{Key, Progress};
use belady_job::Context;
use pyo3::exceptions::PyException;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::errors::{PolicyError, Result};
use crate::running::run;
use crate::trace::Trace;

/// No cache holds this key, so evicting it stops the simulation at once.
const STOP: Key = Key::MAX;

#[derive(FromPyObject)]
pub enum Choice {
    BuiltIn(String),
    Class(Class),
}

/// A user's class, and the trace whose keys it will see.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Class {
    name: String,
    declines: bool,
    forgets: bool,
    admission: Option<String>,
    make: Py<PyAny>,
    trace: Py<Trace>,
    /// The user's key for each dense one.
    keys: Py<PyList>,
    /// The dense key for each of the user's.
    numbers: Py<PyDict>,
}

impl Choice {
    pub fn is_python(&self) -> bool {
        matches!(self, Self::Class(_))
    }

    pub fn specs(self, failure: &Failure, progress: &Progress) -> Result<Vec<PolicySpec>> {
        match self {
            Self::BuiltIn(list) => Ok(PolicySpec::parse_list(&list)?),
            Self::Class(class) => Ok(vec![class.spec(failure, progress)?]),
        }
    }
}

impl Class {
    pub fn spec(self, failure: &Failure, progress: &Progress) -> Result<PolicySpec> {
        let caller = Arc::new(Caller { class: self, failure: failure.clone(), progress: progress.clone() });
        let (class, shared) = (&caller.class, caller.clone());
        let mut spec = PolicySpec::custom(&class.name, move |context| Adapter::new(&shared, context));
        if class.declines {
            spec = spec.declining();
        }
        if class.forgets {
            spec = spec.forgetting();
        }
        if let Some(filter) = &class.admission {
            spec = spec.with_admission(filter)?;
        }
        Ok(spec)
    }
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
        work: impl FnOnce(&Self, &Context) -> Result<T> + Send,
    ) -> Result<T> {
        let failure = Self::default();
        let outcome = if has_python {
            // More threads would only queue for the GIL. Attaching first keeps the thread's state between calls.
            run(py, Some(1), |context| Python::attach(|py| py.detach(|| work(&failure, context))))
        } else {
            run(py, threads, |context| work(&failure, context))
        };
        match failure.0.get() {
            Some(error) => Err(error.clone_ref(py).into()),
            None => outcome,
        }
    }
}

/// Calls one class's methods on behalf of one job.
struct Caller {
    class: Class,
    failure: Failure,
    progress: Progress,
}

impl Caller {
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
        let initial_keys = self.class.trace.get().0.trace.initial().len() as u64;
        let place = match cache.and_then(|cache| cache.time().checked_sub(initial_keys)) {
            Some(index) => format!("at request {}", index + 1),
            None => "before the first request".into(),
        };
        PolicyError::new_err(format!("{place}, policy {} {deed}", self.class.name))
    }
}

/// One instance of the class, which runs one cache.
struct Adapter {
    caller: Arc<Caller>,
    /// `None` if making it failed, which has ended the job.
    instance: Option<Py<PyAny>>,
    /// Where the cache has its own numbers for keys, as each set has: the trace's number for each.
    originals: Option<Arc<Vec<Key>>>,
    /// The way back from those.
    own_numbers: HashMap<Key, Key>,
}

impl Adapter {
    fn new(caller: &Arc<Caller>, context: &belady::policy::Context) -> Self {
        let instance = caller.guard("__init__", None, |py| caller.class.make.call1(py, (context.capacity(),)));
        let originals = original_keys(context);
        let own_numbers = originals.iter().flat_map(|originals| originals.iter().copied().zip(0..)).collect();
        Self { caller: caller.clone(), instance, originals, own_numbers }
    }

    fn own_number(&self, original: Key) -> Option<Key> {
        if self.originals.is_some() { self.own_numbers.get(&original).copied() } else { Some(original) }
    }

    fn call<'py>(&self, method: &Bound<'py, PyString>, key: Key) -> PyResult<Bound<'py, PyAny>> {
        let py = method.py();
        let key = self.originals.as_ref().map_or(key, |originals| originals[key as usize]);
        let instance = self.instance.as_ref().map_or_else(|| py.None(), |instance| instance.clone_ref(py));
        instance.bind(py).call_method1(method, (self.caller.class.keys.bind(py).get_item(key as usize)?,))
    }

    /// Calls a method that returns nothing, and stops the simulation if it fails.
    fn tell(&self, method: &str, cache: &mut Cache, call: impl FnOnce(Python<'_>) -> PyResult<()>) {
        if self.caller.guard(method, Some(cache), call).is_none() {
            cache.remove(STOP);
        }
    }

    fn choose_victim(&self, py: Python<'_>, incoming: Key, cache: &Cache) -> PyResult<Key> {
        let class = &self.caller.class;
        let victim = self.call(intern!(py, "evict"), incoming)?;
        // A victim that cannot be hashed is no key of the trace either.
        let number = class.numbers.bind(py).get_item(&victim).ok().flatten();
        let original = number.map(|number| number.extract()).transpose()?;
        let cure = match original.and_then(|original| self.own_number(original)) {
            Some(key) if cache.contains(key) || (key == incoming && class.declines) => return Ok(key),
            Some(key) if key == incoming => "; set declines = True to leave the missed key out",
            _ => "",
        };
        Err(self.caller.error(Some(cache), &format!("evicted {}, which is not in the cache{cure}", victim.repr()?)))
    }
}

impl Policy for Adapter {
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.tell("hit", cache, |py| self.call(intern!(py, "hit"), key).map(drop));
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.tell("insert", cache, |py| self.call(intern!(py, "insert"), key).map(drop));
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.tell("forget", cache, |py| self.call(intern!(py, "forget"), key).map(drop));
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.caller.guard("evict", Some(cache), |py| self.choose_victim(py, incoming, cache)).unwrap_or(STOP)
    }
}

/// The names that built-in policies have in results.
#[pyfunction]
pub fn reserved_names() -> Vec<&'static str> {
    belady::policy::policies().iter().map(|policy| policy.name).chain(["opt", "opt-bypass"]).collect()
}
