//! Every trace format, a file each. Detection, help text and the tests over all formats read this list.

mod support;

use serde::Serialize;

pub(crate) use self::keys::ESCAPED_KEYS_MARK;
pub(crate) use self::support::roles::ESCAPED_COLUMN;
use crate::error::Result;
use crate::head::Head;
use crate::layout::Layout;
use crate::options::Options;

/// Declares each format's module and lists its `INFO`.
macro_rules! register {
    ($($module:ident,)*) => {
        $(mod $module;)*
        static FORMATS: &[FormatInfo] = &[$($module::INFO),*];
    };
}

register! {
    keys,
    csv,
    jsonl,
    oracle_general,
    lcs,
    vscsi,
    arc,
    msr,
    spc,
    alibaba,
    webcachesim,
    twitter,
    cachelib,
    wikimedia,
    rocksdb,
    mooncake,
    cache2k,
    scarab,
    address,
    din,
    lackey,
    champsim,
    cloudsuite,
    redis,
    access_log,
    squid,
}

/// The formats that can be read.
pub fn formats() -> &'static [FormatInfo] {
    FORMATS
}

/// A format's entry in the registry.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct FormatInfo {
    /// The name that `--format` takes.
    pub name: &'static str,
    /// What it is, in a line.
    pub description: &'static str,
    /// Whether its records are binary.
    pub binary: bool,
    #[serde(skip)]
    pub(crate) recognise: fn(&Head) -> Fit,
    #[serde(skip)]
    pub(crate) open: fn(&Head, &Options) -> Result<Layout>,
}

/// How well an input's start fits a format. The one best fit wins; a tie is an error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    No,
    /// Worth offering to the user, but never chosen.
    Possible,
    /// Chosen if nothing more specific fits.
    Fallback,
    /// The values have the right shape.
    Likely,
    /// A general format that names its own columns.
    Named,
    /// JSON, which could otherwise pass for a table with quoted names.
    Json,
    /// It has this format's own marks.
    Certain,
}

impl Fit {
    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::No }
    }
}

/// The format of an input whose columns the user has named.
pub(crate) fn with_columns(head: &Head) -> &'static FormatInfo {
    if (jsonl::INFO.recognise)(head) > Fit::No { &jsonl::INFO } else { &csv::INFO }
}
