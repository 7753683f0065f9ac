//! The logs of web servers, proxies and CDNs.

mod access_log;
mod http;
mod squid;
mod webcachesim;
mod wikimedia;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[access_log::INFO, squid::INFO, wikimedia::INFO, webcachesim::INFO];
