//! Traces of disks and other block storage.

mod alibaba;
mod arc;
mod msr;
mod spc;
mod vscsi;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[vscsi::INFO, arc::INFO, msr::INFO, spc::INFO, alibaba::INFO];
