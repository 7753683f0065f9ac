//! The libraries' errors as the package's exceptions, with the command line's messages.

use belady_trace::{ErrorKind, ReadError};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, import_exception};

import_exception!(belady._errors, AmbiguousTraceError);
import_exception!(belady._errors, ArgumentError);
import_exception!(belady._errors, LimitError);
import_exception!(belady._errors, PolicyError);
import_exception!(belady._errors, TraceError);
import_exception!(belady._errors, TraceNotFoundError);

/// Any error on its way to Python, so that `?` works on all of them.
pub struct Error(PyErr);

pub type Result<T> = std::result::Result<T, Error>;

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        error.0
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<belady::Error> for Error {
    fn from(error: belady::Error) -> Self {
        match error {
            belady::Error::IllegalEviction { .. } | belady::Error::CannotRun { .. } => {
                Self(PolicyError::new_err(error.to_string()))
            }
            other => ReadError::from(other).into(),
        }
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        let message = error.to_string();
        Self(match error.kind {
            ErrorKind::NotFound => TraceNotFoundError::new_err(message),
            ErrorKind::Ambiguous => AmbiguousTraceError::new_err(message),
            ErrorKind::InvalidArgument => ArgumentError::new_err(message),
            ErrorKind::TooLarge => LimitError::new_err(message),
            ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(()),
            _ => TraceError::new_err(message),
        })
    }
}

pub fn invalid(message: impl Into<String>) -> Error {
    ArgumentError::new_err(message.into()).into()
}
