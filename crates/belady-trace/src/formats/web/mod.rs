//! The logs of web servers, proxies and CDNs.

pub(crate) mod access_log;
pub(crate) mod http;
mod ibm;
pub(crate) mod log_format;
mod squid;
mod webcachesim;
mod wikimedia;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] =
    &[access_log::INFO, log_format::INFO, squid::INFO, ibm::INFO, wikimedia::INFO, webcachesim::INFO];
