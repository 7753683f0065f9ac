//! The libraries' errors as the package's exceptions.

use belady_trace::{ErrorKind, ReadError};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, import_exception};

use crate::running::dialect;

import_exception!(belady._errors, AmbiguousTraceError);
import_exception!(belady._errors, ArgumentError);
import_exception!(belady._errors, LimitError);
import_exception!(belady._errors, PolicyError);
import_exception!(belady._errors, TraceError);
import_exception!(belady._errors, TraceNotFoundError);

/// Any error on its way to Python, so that `?` works on all of them.
pub enum Error {
    Python(PyErr),
    /// Worded only on the caller's thread, which knows the dialect.
    Job(belady_job::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn invalid(message: impl Into<String>) -> Error {
    belady::Error::InvalidArgument(message.into()).into()
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Python(error) => error,
            Error::Job(error) => exception(error),
        }
    }
}

fn exception(error: belady_job::Error) -> PyErr {
    use belady::Error::{CannotRun, IllegalEviction};

    let message = dialect().word(&error.to_string());
    let kind = match error {
        belady_job::Error::Library(IllegalEviction { .. } | CannotRun { .. }) => return PolicyError::new_err(message),
        belady_job::Error::Library(error) => ReadError::from(error).kind,
        belady_job::Error::Read(error) => error.kind,
    };
    match kind {
        ErrorKind::NotFound => TraceNotFoundError::new_err(message),
        ErrorKind::Ambiguous => AmbiguousTraceError::new_err(message),
        ErrorKind::InvalidArgument => ArgumentError::new_err(message),
        ErrorKind::TooLarge => LimitError::new_err(message),
        ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => TraceError::new_err(message),
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<belady_job::Error> for Error {
    fn from(error: belady_job::Error) -> Self {
        Self::Job(error)
    }
}

impl From<belady::Error> for Error {
    fn from(error: belady::Error) -> Self {
        Self::Job(error.into())
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::Job(error.into())
    }
}
