//! `belady._native`: a thin binding that the typed Python package wraps. Documents cross as JSON text.

mod errors;
mod jobs;
mod policy;
mod proofs;
mod running;
mod trace;

use std::ffi::OsString;

use belady_report::table::{self, Align};
use belady_trace::internal::escape;
use pyo3::prelude::*;

/// Runs the `belady` command and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| belady_cli::run(arguments))
}

/// The text with no character that could steer a terminal.
#[pyfunction]
fn display(text: OsString) -> String {
    escape::display(text.as_encoded_bytes())
}

/// Rows as the command line lays them out. Each column comes with whether it holds numbers.
#[pyfunction]
fn text_table(columns: Vec<(String, bool)>, rows: Vec<Vec<String>>) -> String {
    let align = |numeric| if numeric { Align::Right } else { Align::Left };
    table::render(
        &columns.iter().map(|(name, numeric)| (name.as_str(), align(*numeric))).collect::<Vec<_>>(),
        rows,
        None,
    )
}

/// The text as a CSV cell that no spreadsheet runs.
#[pyfunction]
fn csv_cell(text: OsString) -> String {
    String::from_utf8_lossy(&escape::to_cell(text.as_encoded_bytes())).into_owned()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use super::jobs::{check_settings, compare, curve, distances, next_use, opt_misses, opt_misses_of_integers};
    #[pymodule_export]
    use super::policy::reserved_names;
    #[pymodule_export]
    use super::proofs::{certificate, schedule, verify};
    #[pymodule_export]
    use super::running::interrupt_when;
    #[pymodule_export]
    use super::trace::{Trace, from_integers, from_objects, read};
    #[pymodule_export]
    use super::{csv_cell, display, run_command, text_table};
}
