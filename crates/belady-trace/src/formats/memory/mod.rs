//! Traces of a processor's memory accesses.

mod address;
mod champsim;
mod cloudsuite;
mod din;
mod lackey;

use crate::formats::FormatInfo;

pub(super) const FORMATS: &[FormatInfo] = &[address::INFO, din::INFO, lackey::INFO, champsim::INFO, cloudsuite::INFO];
