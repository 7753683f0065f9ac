//! Traces of a processor's memory accesses.

mod accesses;
mod address;
mod champsim;
mod cloudsuite;
mod din;
mod drcachesim;
mod lackey;
mod ramulator;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[
    accesses::INFO,
    address::INFO,
    din::INFO,
    lackey::INFO,
    drcachesim::INFO,
    ramulator::INFO,
    champsim::INFO,
    cloudsuite::INFO,
];
