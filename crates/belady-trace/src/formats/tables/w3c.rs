//! The W3C extended log format of IIS, CloudFront and others, whose `#Fields` line names the columns.

use super::candidates::ColumnCandidates;
use super::roles::Roles;
use crate::detect::{Head, Options, at_least_half};
use crate::error::{ReadError, Result};
use crate::events::Reason;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};
use crate::text::escape::display;
use crate::text::{Fields, Row, SPACES, words};

pub(super) const INFO: FormatInfo = FormatInfo {
    name: "w3c",
    description: "W3C extended logs with a #Fields line (IIS, CloudFront)",
    binary: false,
    recognise: |head| Fit::Certain.when(first_names(head).is_some()),
    open,
};

/// The names in a `#Fields` line. Zeek writes it in lower case, with no colon.
fn names_in(line: &[u8]) -> Option<Vec<String>> {
    let mut words = words(line);
    words.next().filter(|first| first.eq_ignore_ascii_case(b"#fields:") || *first == b"#fields")?;
    Some(words.map(display).collect()).filter(|names: &Vec<String>| !names.is_empty())
}

fn first_names(head: &Head) -> Option<Vec<String>> {
    let directives = head.records(None).into_iter().take_while(|line| line.text.starts_with(b"#"));
    directives.filter_map(|line| names_in(line.text)).last()
}

/// Between spaces a value may be quoted. Between tabs a quote is an ordinary character.
fn split<'a>(fields: &'a mut Fields, line: &'a [u8], delimiter: u8) -> Result<Row<'a>, &'static str> {
    if delimiter == SPACES { fields.quoted(line, delimiter) } else { Ok(fields.plain(line, delimiter)) }
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let names = first_names(head)
        .ok_or_else(|| ReadError::malformed(format!("expected a #Fields line at the top. {}", head.excerpt())))?;
    let lines = head.data_lines();
    let has_tabs = at_least_half(lines.iter().map(|line| line.contains(&b'\t')));
    let delimiter = options.delimiter.unwrap_or(if has_tabs { b'\t' } else { SPACES });
    let mut fields = Fields::default();
    let mut owned = |line: &[u8]| Some(split(&mut fields, line, delimiter).ok()?.iter().map(<[u8]>::to_vec).collect());
    let rows: Vec<Vec<Vec<u8>>> = lines.iter().filter_map(|line| owned(line)).collect();
    let candidates = ColumnCandidates::of_rows(names.clone(), &rows, head);
    let roles = Roles::assign(&candidates, options)?;

    let mut emitter = roles.emitter(options);
    let plan = ParsePlan::records(None, move |line, batch| {
        if line.starts_with(b"#") {
            // Vendors add fields at the end; any other change moves the ones that we read.
            if names_in(line).is_some_and(|later| !later.starts_with(&names)) {
                return Err("the fields change here, so later records may be misread; split the file".into());
            }
            batch.skip(Reason::Comment);
            return Ok(());
        }
        let row = split(&mut fields, line, delimiter)?;
        if row.len() < names.len() || row.len() > names.len() && delimiter == SPACES {
            return Err(format!("#Fields names {} fields, but this record has {}", names.len(), row.len()));
        }
        emitter.emit(|column| row.get(column), batch)
    });
    let directives = head.records(None).into_iter().take_while(|line| line.text.starts_with(b"#"));
    Ok(roles.describe(&candidates, plan).after(directives.last().map_or(0, |line| line.end)))
}
