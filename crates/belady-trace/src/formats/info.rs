//! What a format tells the registry about itself.

use serde::Serialize;

use super::plan::ParsePlan;
use crate::detect::{Head, Options};
use crate::error::Result;

/// A format's entry in the registry.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FormatInfo {
    /// The name that [`Reader::format`](crate::Reader::format) takes.
    pub name: &'static str,
    /// What it is, in a line.
    pub description: &'static str,
    /// Whether its records are binary.
    pub binary: bool,
    #[serde(skip)]
    pub(crate) recognise: fn(&Head) -> Fit,
    #[serde(skip)]
    pub(crate) open: fn(&Head, &Options) -> Result<ParsePlan>,
}

/// How well an input's start fits a format. The one best fit wins; a tie is an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    No,
    /// Worth offering to the user, but never chosen.
    Possible,
    /// Chosen if nothing more specific fits.
    Fallback,
    /// A table without names, whose values show which column is the key.
    Inferred,
    /// The values have the right shape.
    Likely,
    /// A general format that names its own columns.
    Named,
    /// A carrier with a syntax of its own, such as JSON, which could otherwise pass for a table with a header.
    Structured,
    /// It has this format's own marks.
    Certain,
}

impl Fit {
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::No }
    }
}
