//! The library against plain models, in one binary so that the generic code is compiled once.

mod bounds;
mod common;
mod compare;
mod curves;
mod models;
mod opt;
mod policies;
mod prefix;
mod proofs;
