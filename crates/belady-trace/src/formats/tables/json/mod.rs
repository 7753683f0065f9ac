//! JSON Lines: an object a line. Nested fields are named with dots, as in `request.url`.
//!
//! Arrays and indented objects are rewritten as lines before they get here.

pub(crate) mod picker;
pub(crate) mod scan;

use std::ops::ControlFlow;

use self::picker::Picker;
use self::scan::for_each_leaf;
use super::candidates::NamedSample;
use super::roles::Roles;
use crate::detect::{Head, Options};
use crate::error::{ReadError, Result};
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(crate) const INFO: FormatInfo = FormatInfo {
    name: "jsonl",
    description: "JSON Lines or a JSON array, with the key found by name",
    binary: false,
    recognise,
    open,
};

fn recognise(head: &Head) -> Fit {
    let start: Vec<u8> = head.bytes.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
    Fit::Structured.when(
        start.starts_with(b"{\"") || start.starts_with(b"{}") || start == b"[{\"" || head.most_lines(starts_object),
    )
}

pub(crate) fn starts_object(line: &[u8]) -> bool {
    line.trim_ascii_start().strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

/// The fields of the first records, and the first record among those that have the commonest number of fields.
pub(crate) fn sample<'a>(head: &Head<'a>) -> (NamedSample, &'a [u8]) {
    let (mut sample, mut widths) = (NamedSample::default(), Vec::new());
    let (mut path, mut text) = (Vec::new(), Vec::new());
    for line in head.data_lines() {
        let mut width = 0;
        // A line that does not parse is reported when the reading gets there.
        let _ = for_each_leaf(line, &mut path, |path, value| {
            text.clear();
            value.decode(line, &mut text);
            sample.add(path, &text);
            width += 1;
            ControlFlow::Continue(())
        });
        if width > 0 {
            sample.end_record();
            widths.push((width, line));
        }
    }
    let usual = crate::detect::commonest(widths.iter().map(|(width, _)| *width));
    (sample, widths.iter().find(|(width, _)| Some(*width) == usual).map_or(&[], |(_, line)| line))
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let (sample, typical) = sample(head);
    if sample.names.is_empty() {
        return Err(ReadError::malformed(format!(
            "expected one JSON object a line, or an array of objects, with fields. {}",
            head.excerpt()
        )));
    }
    let candidates = sample.candidates(head);
    let roles = Roles::assign(&candidates, options)?;
    Ok(roles.describe(&candidates, plan(&sample.names, &roles, options, typical)))
}

/// Parses records whose fields have these paths and roles.
pub(super) fn plan(paths: &[Vec<u8>], roles: &Roles, options: &Options, typical: &[u8]) -> ParsePlan {
    let wanted = roles.columns_read(options).into_iter().map(|column| (column, paths[column].clone())).collect();
    let mut picker = Picker::new(wanted, paths.len(), typical);
    let (mut emitter, paths) = (roles.emitter(options), paths.to_vec());
    ParsePlan::lines(move |line, batch| {
        picker
            .pick(line)
            .map_err(|at| format!("expected one JSON object a line; it goes wrong at column {}", at + 1))?;
        emitter.emit_picked(&picker.picked, line, &paths, batch)
    })
}
