//! Why a job failed.

use belady_trace::ReadError;

/// A job's error. Pass its text through [`Dialect::word`](crate::Dialect::word) before showing it.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// From the settings or the simulation.
    #[error(transparent)]
    Library(#[from] belady::Error),
    /// From reading a file.
    #[error(transparent)]
    Read(#[from] ReadError),
}

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error for a setting that is malformed, or does not go with the others.
pub(crate) fn invalid(message: impl Into<String>) -> Error {
    belady::Error::InvalidArgument(message.into()).into()
}
