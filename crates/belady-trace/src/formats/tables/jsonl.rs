//! JSON Lines: an object a line. Nested fields are named with dots, as in `request.url`.

use std::borrow::Cow;

use super::roles::{ColumnCandidates, Roles};
use crate::detect::{Head, Options};
use crate::error::{ReadError, Result};
use crate::events::Parsed;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::escape::display;
use crate::text::json::{as_json, for_each_field, value_text};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "jsonl",
    description: "JSON Lines: an object a line, with the key found by name",
    binary: false,
    recognise,
    open,
};

const MAX_DEPTH: usize = 8;

/// Objects used as maps have no end of names; no one means a later one for the key.
const MAX_NAMES: usize = 256;

fn recognise(head: &Head) -> Fit {
    // A whole JSON document lands here too, and is told what is expected.
    let start: Vec<u8> = head.bytes.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(3).collect();
    let is_object = |line: &[u8]| {
        line.trim_ascii_start().strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
    };
    Fit::Json.when(start.starts_with(b"{\"") || start == b"[{\"" || head.most_lines(is_object))
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let lines: Vec<Cow<str>> = head.data_lines().into_iter().map(as_json).collect();
    let (mut paths, mut values): (Vec<String>, Vec<Vec<Cow<str>>>) = Default::default();
    for line in &lines {
        // A line that does not parse is reported when the reading gets there.
        let _ = for_each_leaf(line, "", 0, &|_| true, &mut |path, raw| {
            let known = paths.iter().position(|known| known == path);
            if known.is_none() && paths.len() < MAX_NAMES {
                paths.push(path.into());
                values.push(Vec::new());
            }
            values
                .get_mut(known.unwrap_or(paths.len() - 1))
                .into_iter()
                .for_each(|column| column.extend(value_text(raw)));
        });
    }
    if paths.is_empty() {
        return Err(ReadError::malformed(format!(
            "expected one JSON object a line, with fields; `jq -c '.[]'` rewrites an array so. {}",
            head.excerpt()
        )));
    }
    let names: Vec<String> = paths.iter().map(|path| display(path.as_bytes())).collect();
    let samples = values.iter().map(|column| column.iter().map(|value| value.as_bytes()).collect()).collect();
    let candidates = ColumnCandidates { names: &names, samples, excerpt: head.excerpt() };
    let roles = Roles::assign(&candidates, options)?;
    let used: Vec<(usize, String)> = roles.columns().map(|column| (column, paths[column].clone())).collect();

    let mut parser_roles = roles.clone();
    let plan = ParsePlan::lines(move |line, batch| {
        let line = as_json(line);
        let mut found: Vec<(usize, Parsed<Cow<str>>)> = Vec::with_capacity(used.len());
        let leads_to_use = |path: &str| {
            used.iter().any(|(_, used)| used.get(..path.len()).is_some_and(|start| start.eq_ignore_ascii_case(path)))
        };
        for_each_leaf(&line, "", 0, &leads_to_use, &mut |path, raw| {
            let exact = used.iter().any(|(_, used)| used == path);
            let columns =
                used.iter().filter(|(_, used)| if exact { used == path } else { used.eq_ignore_ascii_case(path) });
            found.extend(columns.map(|(column, _)| (*column, value_text(raw))));
        })?;
        let value = |column| found.iter().rev().find(|(found, _)| *found == column).map(|(_, value)| value);
        for (column, path) in used.iter().take(parser_roles.key.len()) {
            value(*column).ok_or_else(|| format!("the field {path:?} is missing"))?.as_ref().map_err(String::clone)?;
        }
        parser_roles
            .emit(|column| value(column).and_then(|value| value.as_deref().ok()).unwrap_or_default().as_bytes(), batch)
    });
    Ok(roles.describe(&candidates, plan))
}

/// Calls `each` with the dotted path and unparsed value of every wanted field that is not an object.
fn for_each_leaf<'a>(
    object: &'a str,
    prefix: &str,
    depth: usize,
    wanted: &dyn Fn(&str) -> bool,
    each: &mut dyn FnMut(&str, &'a str),
) -> Parsed {
    fn path<'a>(prefix: &str, name: &'a str) -> Cow<'a, str> {
        if prefix.is_empty() { name.into() } else { format!("{prefix}.{name}").into() }
    }
    let mut nested = Ok(());
    let visit = |name: &str, raw: &'a str| {
        if raw.starts_with('{') && depth < MAX_DEPTH {
            nested = nested.clone().and(for_each_leaf(raw, &path(prefix, name), depth + 1, wanted, each));
        } else {
            each(&path(prefix, name), raw);
        }
    };
    for_each_field(object.as_bytes(), |name| wanted(&path(prefix, name)), visit).and(nested)
}
