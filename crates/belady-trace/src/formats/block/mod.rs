//! Traces of disks and other block storage.

mod alibaba;
mod arc;
mod blkparse;
mod fio;
mod msr;
mod spc;
mod tectonic;
mod tencent;
mod thesios;
mod vscsi;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[
    vscsi::INFO,
    arc::INFO,
    msr::INFO,
    spc::INFO,
    alibaba::INFO,
    tencent::INFO,
    thesios::INFO,
    tectonic::INFO,
    blkparse::INFO,
    fio::INFO,
];
