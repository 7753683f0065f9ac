//! The `generate` job.

use belady::internal::memory::try_reserve;
use belady_job::generate::{Generated, Requests, run_by_name};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::Column;
use crate::errors::Result;
use crate::running::run;
use crate::settings::{Given, values};

/// The keys; or for prompts, their ids in a row and the length of each prompt.
#[pyfunction]
pub fn generate<'py>(py: Python<'py>, kind: &str, settings: Given) -> Result<(Column<'py>, Option<Column<'py>>)> {
    let (keys, lengths) = run(py, Some(1), |context| {
        let Generated { length, requests } = run_by_name(kind, values(settings))?;
        // One number for each request: its key, or its prompt's length.
        let mut numbers: Vec<i64> = Vec::new();
        try_reserve(&mut numbers, usize::try_from(length).unwrap_or(usize::MAX))?;
        match requests {
            Requests::Keys(keys) => {
                for (done, key) in (0..length).zip(keys) {
                    // A key beyond 2^63 becomes negative, and stays different from all others.
                    numbers.push(key? as i64);
                    if done % 4096 == 0 {
                        context.progress.advance(0)?;
                    }
                }
                Ok((numbers, None))
            }
            Requests::Prompts(turns, _) => {
                let mut ids = Vec::new();
                for (_, turn) in (0..length).zip(turns) {
                    try_reserve(&mut ids, turn.blocks.len())?;
                    ids.extend(turn.blocks.iter().map(|&id| id as i64));
                    numbers.push(turn.blocks.len() as i64);
                    context.progress.advance(0)?;
                }
                Ok((ids, Some(numbers)))
            }
        }
    })?;
    Ok((keys.into_pyarray(py), lengths.map(|lengths| lengths.into_pyarray(py))))
}
