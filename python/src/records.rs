//! Columns in memory, written out for the reader of files.
//!
//! The rules for times, writes, deletes and lifetimes live in that reader. Going through it costs some speed,
//! and makes a column in memory mean exactly what it does in a file.

use std::io::Write;
use std::sync::Arc;

use belady::internal::memory::{check_available, try_reserve};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::errors::{Result, invalid};
use crate::trace::{collected, contiguous};

/// The content of a file.
#[pyclass(frozen, module = "belady._native")]
pub struct Records(pub Arc<[u8]>);

#[derive(FromPyObject)]
pub enum Column<'py> {
    Natural(PyReadonlyArray1<'py, u64>),
    Whole(PyReadonlyArray1<'py, i64>),
    Real(PyReadonlyArray1<'py, f64>),
    /// Each row's index into the texts, which are already quoted.
    Texts(PyReadonlyArray1<'py, u32>, Vec<String>),
}

/// Room for any number, even the largest float written in full.
const LONGEST_NUMBER: usize = 400;

impl Column<'_> {
    fn append_to(&self, out: &mut Vec<u8>, row: usize) -> Result<()> {
        try_reserve(out, LONGEST_NUMBER)?;
        let written = match self {
            Self::Natural(numbers) => numbers.get(row).map(|number| write!(out, "{number}")),
            Self::Whole(numbers) => numbers.get(row).map(|number| write!(out, "{number}")),
            Self::Real(numbers) => numbers.get(row).map(|number| write!(out, "{number}")),
            Self::Texts(indexes, texts) => {
                let text = indexes.get(row).and_then(|&index| texts.get(index as usize));
                text.map(|text| out.write_all(text.as_bytes()))
            }
        };
        written.and_then(|outcome| outcome.ok()).ok_or_else(|| invalid("the columns differ in length"))
    }
}

#[pymethods]
impl Records {
    /// CSV without a header, so that a line's number in a message is its record's.
    #[staticmethod]
    fn table(py: Python<'_>, rows: usize, columns: Vec<Column>) -> Result<Self> {
        let mut out = Vec::new();
        for row in 0..rows {
            if row.is_multiple_of(1 << 16) {
                py.check_signals()?;
            }
            for (index, column) in columns.iter().enumerate() {
                column.append_to(&mut out, row)?;
                out.push(if index + 1 == columns.len() { b'\n' } else { b',' });
            }
        }
        Self::holding(out)
    }

    /// JSON lines, each with a prompt's `ids` and perhaps its `time`.
    #[staticmethod]
    fn prompts(ids: PyReadonlyArray1<u64>, lengths: PyReadonlyArray1<u64>, times: Option<Column>) -> Result<Self> {
        let mut out = Vec::new();
        for (row, prompt) in split_into_lists(&ids, &lengths)?.iter().enumerate() {
            let ids = serde_json::json!(prompt).to_string();
            try_reserve(&mut out, ids.len() + LONGEST_NUMBER)?;
            out.extend(format!("{{\"ids\":{ids}").bytes());
            if let Some(times) = &times {
                out.extend(b",\"time\":");
                times.append_to(&mut out, row)?;
            }
            out.extend(b"}\n");
        }
        Self::holding(out)
    }
}

impl Records {
    fn holding(content: Vec<u8>) -> Result<Self> {
        // One copy is made here, and one by the reader.
        check_available(2 * content.len() as u64)?;
        Ok(Self(content.into()))
    }
}

pub fn split_into_lists(ids: &PyReadonlyArray1<u64>, lengths: &PyReadonlyArray1<u64>) -> Result<Vec<Vec<u64>>> {
    let mut rest = contiguous(ids)?;
    check_available(size_of_val(rest) as u64)?;
    let mut lists = Vec::new();
    for &length in contiguous(lengths)? {
        let (list, after) = rest.split_at_checked(length as usize).ok_or_else(|| invalid("too few ids"))?;
        try_reserve(&mut lists, 1)?;
        lists.push(collected(list.iter().copied())?);
        rest = after;
    }
    Ok(lists)
}
