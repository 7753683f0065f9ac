use std::fmt;

use crate::text::escape;

/// Why a trace could not be read: the file, the place in it, the cause and the cure.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    /// The class of fault.
    pub kind: ErrorKind,
    /// The input's name, if the fault is in one.
    pub file: Option<String>,
    /// Where in the input, after decompression.
    pub place: Option<Place>,
    /// The cause, and the cure where there is one.
    pub message: String,
}

/// The class of a [`ReadError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no such file.
    NotFound,
    /// The system could not read it.
    Io,
    /// It is empty, cut off or malformed.
    Malformed,
    /// More than one reading is plausible, or none.
    Ambiguous,
    /// An option is invalid, or does not suit the input.
    InvalidArgument,
    /// It is past a stated limit.
    TooLarge,
    /// The work was cancelled.
    Cancelled,
}

/// A place in an input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line, counted from 1.
    Line(u64),
    /// A byte offset, counted from 0.
    Offset(u64),
}

pub(crate) type Result<T, E = ReadError> = std::result::Result<T, E>;

impl ReadError {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, file: None, place: None, message: message.into() }
    }

    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    pub(crate) fn ambiguous(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Ambiguous, message)
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Self { place: self.place.or(Some(place)), ..self }
    }

    pub(crate) fn in_file(self, file: &str) -> Self {
        Self { file: self.file.or_else(|| Some(file.into())), ..self }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(out, "line {line}"),
            Self::Offset(offset) => write!(out, "offset {offset}"),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(out, "{}: ", escape::display(file.as_bytes()))?;
        }
        if let Some(place) = self.place {
            write!(out, "{place}: ")?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for ReadError {}

impl From<belady::Error> for ReadError {
    fn from(error: belady::Error) -> Self {
        let kind = match error {
            belady::Error::Cancelled => ErrorKind::Cancelled,
            belady::Error::TooLarge(_) => ErrorKind::TooLarge,
            _ => ErrorKind::InvalidArgument,
        };
        Self::new(kind, error.to_string())
    }
}

impl From<std::io::Error> for ReadError {
    fn from(error: std::io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(own) => own,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                Self::new(ErrorKind::NotFound, "no such file; check the path")
            }
            Err(error) => Self::new(ErrorKind::Io, format!("cannot be read: {error}")),
        }
    }
}

/// Lets the layers that implement `Read` pass their own errors up whole.
impl From<ReadError> for std::io::Error {
    fn from(error: ReadError) -> Self {
        Self::other(error)
    }
}
