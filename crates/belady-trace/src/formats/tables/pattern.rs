//! Any text, read by the named groups of a regular expression.

use regex::bytes::Regex;

use super::candidates::ColumnCandidates;
use super::roles::Roles;
use crate::detect::{Head, Options};
use crate::error::{ReadError, Result};
use crate::events::Reason;
use crate::formats::plan::ParsePlan;
use crate::formats::{Fit, FormatInfo};

pub(crate) const INFO: FormatInfo = FormatInfo {
    name: "pattern",
    description: "Any text, by the named groups of a regular expression",
    binary: false,
    recognise: |_| Fit::No,
    open,
};

/// A regular expression, and the column that each of its groups fills.
pub(crate) struct Pattern {
    pub regex: Regex,
    /// The group's number and the column's name.
    pub columns: Vec<(usize, String)>,
}

/// What a line that does not match is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OtherLines {
    LeftOut,
    Malformed,
}

/// The user's pattern, or what is wrong with it.
pub(crate) fn compile(pattern: &str, options: &Options) -> Result<Pattern> {
    let regex = Regex::new(pattern).map_err(|error| {
        // The last line of the error gives the cause; those above repeat the pattern.
        let cause = error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned();
        ReadError::invalid(format!("`pattern` {pattern:?} is not a regular expression: {cause}"))
    })?;
    let named = regex.capture_names().enumerate().filter_map(|(group, name)| Some((group, name?.to_owned())));
    let columns: Vec<(usize, String)> = named.collect();
    if options.columns.key.is_empty() && !columns.iter().any(|(_, name)| name == "key") {
        return Err(ReadError::invalid(format!(
            "`pattern` {pattern:?} has no group named key; mark the key as in \"get (?<key>\\S+)\""
        )));
    }
    Ok(Pattern { regex, columns })
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let given = options.pattern.as_ref().ok_or_else(|| ReadError::invalid("this format needs a `pattern`"))?;
    let pattern = compile(given, options)?;
    let group = |name: &str| pattern.columns.iter().any(|(_, group)| group == name).then(|| name.to_owned());
    let mut options = options.clone();
    let columns = &mut options.columns;
    if columns.key.is_empty() {
        columns.key.push("key".into());
    }
    if columns.batch.is_empty() {
        columns.batch.extend(group("batch"));
    }
    let roles = [
        (&mut columns.size, "size"),
        (&mut columns.op, "op"),
        (&mut columns.time, "time"),
        (&mut columns.ttl, "ttl"),
        (&mut columns.count, "count"),
        (&mut columns.hit, "hit"),
    ];
    for (column, name) in roles {
        *column = column.take().or(group(name));
    }
    plan(pattern, OtherLines::LeftOut, head, &options)
}

pub(crate) fn plan(pattern: Pattern, other_lines: OtherLines, head: &Head, options: &Options) -> Result<ParsePlan> {
    let Pattern { regex, columns } = pattern;
    let (groups, names): (Vec<usize>, Vec<String>) = columns.into_iter().unzip();
    let matches: Vec<_> = head.records(None).iter().filter_map(|line| regex.captures(line.text)).collect();
    let values = |&group: &usize| {
        matches.iter().map(|found| found.get(group).map_or(&[][..], |value| value.as_bytes())).collect()
    };
    let candidates =
        ColumnCandidates { believed: true, ..ColumnCandidates::new(names, groups.iter().map(values).collect(), head) };
    let roles = Roles::assign(&candidates, options)?;

    let (mut emitter, mut places) = (roles.emitter(options), regex.capture_locations());
    let plan = ParsePlan::records(None, move |line, batch| {
        if regex.captures_read(&mut places, line).is_some() {
            let get = |column: usize| places.get(groups[column]).map_or(&[][..], |(start, end)| &line[start..end]);
            return emitter.emit(get, batch);
        }
        match other_lines {
            OtherLines::LeftOut => batch.skip(Reason::Unmatched),
            OtherLines::Malformed if line.starts_with(b"#") => batch.skip(Reason::Comment),
            OtherLines::Malformed => return Err("the line does not follow `log_format`".into()),
        }
        Ok(())
    });
    Ok(roles.describe(&candidates, plan))
}
