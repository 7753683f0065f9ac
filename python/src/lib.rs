//! `belady._native`: a thin binding that the typed Python package wraps. Documents cross as JSON text.

mod compare;
mod curve;
mod errors;
mod generate;
mod info;
mod needs;
mod one_cache;
mod policy;
mod prefix;
mod records;
mod running;
mod settings;
mod spare_memory;
mod trace;

use std::ffi::OsString;
use std::path::PathBuf;

use belady_report::table::{self, Align};
use belady_trace::internal::escape;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

/// The columns of the text that a result shows as its `repr`.
const TEXT_WIDTH: usize = 100;

type Column<'py> = Bound<'py, numpy::PyArray1<i64>>;

/// A result as JSON, as text, and as a page if one was asked for.
/// A job is asked for its page by being given the Python `call` that the page quotes.
type Report = (String, String, Option<String>);

/// A result's text, with a pointer to `prefix` if prompts were read as unrelated keys.
fn with_hint(text: String, reading: &belady_trace::Reading, dialect: belady_job::Dialect) -> String {
    match belady_job::prefix::hint(reading, dialect) {
        Some(hint) => format!("{text}\n{hint}\n"),
        None => text,
    }
}

/// Runs the `belady` command and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| belady_cli::run(arguments))
}

/// Fails if [`write_output`] could not write to `path`, or would replace one of the `inputs`.
#[pyfunction]
fn check_output(path: PathBuf, inputs: Vec<PathBuf>) -> PyResult<()> {
    belady_cli::check_output(&path, &inputs).map_err(|error| PyOSError::new_err(format!("{error:#}")))
}

/// Writes as the command's `-o` does. `-` is standard output.
#[pyfunction]
fn write_output(py: Python<'_>, path: PathBuf, content: &[u8]) -> PyResult<()> {
    py.detach(|| belady_cli::write_output(&path, content)).map_err(|error| PyOSError::new_err(format!("{error:#}")))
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
    use super::compare::{is_in_bytes, opt_misses_of_integers, run_compare};
    #[pymodule_export]
    use super::curve::{curve, distances, next_use};
    #[pymodule_export]
    use super::generate::generate;
    #[pymodule_export]
    use super::info::info;
    #[pymodule_export]
    use super::needs::{Needs, check, load};
    #[pymodule_export]
    use super::one_cache::Cache;
    #[pymodule_export]
    use super::policy::reserved_names;
    #[pymodule_export]
    use super::prefix::{compare_prompts, curve_of_prompts};
    #[pymodule_export]
    use super::records::Records;
    #[pymodule_export]
    use super::running::{interrupt_when, name_flags};
    #[pymodule_export]
    use super::settings::describe;
    #[pymodule_export]
    use super::trace::{Trace, from_integers, from_objects, read};
    #[pymodule_export]
    use super::{check_output, csv_cell, display, run_command, text_table, write_output};
}
