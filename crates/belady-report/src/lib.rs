//! Turns belady's results into tables, CSV, JSON, charts and pages.
//!
//! This crate serves the `belady` command and the Python package. Their output is stable; its own functions are not.

pub mod compare;
pub mod curve;
pub mod explain;
pub mod info;
pub mod json;
pub mod numbers;
mod reading;
pub mod schedule;
pub mod table;
mod text_plot;
pub mod verify;
