/// Why a job could not be done. Messages name the cause and, where there is one, the cure.
///
/// They know nothing of flags. A setting stands in backticks under its own name, as in "lower `warmup`",
/// and each front end puts that in its own terms.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is malformed, out of range, or does not suit the trace.
    #[error("{0}")]
    InvalidArgument(String),
    /// The job is past a stated limit.
    #[error("{0}")]
    TooLarge(String),
    /// A policy has no meaning for the cache asked for.
    #[error("{policy} cannot run: {reason}")]
    #[non_exhaustive]
    CannotRun {
        /// The policy's label.
        policy: String,
        /// What it needs.
        reason: String,
    },
    /// A policy evicted a key that was not in the cache, or left the missed key out without having said that it may.
    #[error("at request {position}, policy {policy} chose a victim that is not in the cache")]
    #[non_exhaustive]
    IllegalEviction {
        /// The policy's label.
        policy: String,
        /// The request being served, counted from 1.
        position: u64,
        /// The key it named.
        key: crate::Key,
    },
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("cancelled")]
    Cancelled,
}

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`Error::InvalidArgument`] from a format string.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::InvalidArgument(format!($($message)*)) };
}
pub(crate) use invalid;
