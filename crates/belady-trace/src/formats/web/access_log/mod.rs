//! The access logs of nginx, Apache, HAProxy, Envoy, load balancers, S3 and applications, read by their parts.
//!
//! The request is found in each line. The parts around it are offered as columns, and get roles as any table's do.

mod layout;
mod parts;
mod usual_line;
mod vendors;

use std::ops::Range;

use self::layout::{Layout, Place};
use self::parts::{Anchor, label_and_value, parts, unquoted};
use super::http::{is_method, is_request_line, is_target, may_be_status};
use crate::detect::{Head, Options, split_prefix};
use crate::error::{ReadError, Result};
use crate::events::{Batch, Op, Parsed, Reason, Sizes};
use crate::formats::plan::ParsePlan;
use crate::formats::tables::json::starts_object;
use crate::formats::tables::roles::{Emitter, Roles};
use crate::formats::{Fit, FormatInfo};

pub(crate) const INFO: FormatInfo = FormatInfo {
    name: "access-log",
    description: "Web server logs: nginx, Apache, HAProxy, Envoy, Varnish, ALB, S3 and the like",
    binary: false,
    recognise,
    open,
};

/// How one log's lines are read.
#[derive(Clone)]
pub(crate) struct AccessLog {
    anchor: Anchor,
    pub roles: Roles,
    /// What to call each column.
    names: Vec<String>,
    emitter: Emitter,
    /// The columns that are read, each with its place and whether its parts carry a label.
    wanted: Vec<(usize, Place, bool)>,
    /// Whether lines have a prefix, which hides nothing that is wanted.
    has_prefix: bool,
    /// Whether the log is an application's, with other lines between the requests.
    has_other_lines: bool,
    /// Whether nothing is read but what a [usual line](usual_line) gives.
    suits_usual_lines: bool,
    reads_before: bool,
    parts_after: usize,
    before: Vec<Range<usize>>,
    after: Vec<Range<usize>>,
    /// For each column, where its value is in the current line.
    values: Vec<Range<usize>>,
}

/// The lines that have a request, if `anchor` finds it.
fn count_requests(lines: &[&[u8]], anchor: Anchor) -> usize {
    let has_request = |line: &[u8]| {
        let found = anchor.find(line).filter(|_| !starts_object(split_prefix(line).rest))?;
        Some(match anchor {
            Anchor::QuotedRequest => {
                is_request_line(unquoted(&line[found.clone()])) || line[..found.start].ends_with(b"] ")
            }
            // Between tabs, parts may hold blanks, and the lines are a table.
            Anchor::Method => !line.contains(&b'\t') && parts(line, 0).any(|part| is_target(unquoted(&line[part]))),
        })
    };
    lines.iter().filter(|line| has_request(line) == Some(true)).count()
}

/// The anchor that most lines have, and how many do.
fn best_anchor(lines: &[&[u8]]) -> (Anchor, usize) {
    let quoted = count_requests(lines, Anchor::QuotedRequest);
    let bare = if quoted * 2 >= lines.len() { 0 } else { count_requests(lines, Anchor::Method) };
    if bare > quoted { (Anchor::Method, bare) } else { (Anchor::QuotedRequest, quoted) }
}

fn recognise(head: &Head) -> Fit {
    let lines = head.data_lines();
    match best_anchor(&lines) {
        (_, 0) => Fit::No,
        (Anchor::QuotedRequest, requests) if requests * 2 >= lines.len() => Fit::Certain,
        // An application writes other lines between its requests.
        (_, requests) => Fit::Likely.when(requests * 2 >= lines.len() || requests >= 3 && requests * 10 >= lines.len()),
    }
}

fn open(head: &Head, options: &Options) -> Result<ParsePlan> {
    let lines = head.data_lines();
    let mut log = AccessLog::learn(&lines, best_anchor(&lines).0, options).ok_or_else(|| {
        ReadError::malformed(format!(
            "none of its first lines has an HTTP request; give its `log_format` or a `pattern`. {}",
            head.excerpt()
        ))
    })?;
    let description = log.clone();
    Ok(description.describe(ParsePlan::lines(move |line, batch| log.parse(line, batch))))
}

impl AccessLog {
    /// The reader of these lines, if most of them have a request in quotes.
    pub fn of_quoted_requests(lines: &[&[u8]], options: &Options) -> Option<Self> {
        let is_log = !lines.is_empty() && count_requests(lines, Anchor::QuotedRequest) * 2 >= lines.len();
        Self::learn(lines, Some(Anchor::QuotedRequest).filter(|_| is_log)?, options)
    }

    fn learn(lines: &[&[u8]], anchor: Anchor, options: &Options) -> Option<Self> {
        let layout = Layout::of(lines, anchor)?;
        // The columns here are not the ones that the user can name.
        let options = Options { events: options.events.clone(), ..Options::default() };
        let roles = layout.roles(&options)?;
        let place = |column: usize| (column, layout.places[column], layout.is_labelled[column]);
        let wanted: Vec<_> = roles.columns_read(&options).into_iter().map(place).collect();
        let after = |&(_, place, _): &(usize, Place, bool)| if let Place::After(index) = place { index + 1 } else { 0 };
        let emitter = roles.emitter(&options);
        let is_at = |column: Option<usize>, place| {
            column.is_none_or(|at| layout.places[at] == place && !layout.is_labelled[at])
        };
        let suits_usual_lines = emitter.request_line_columns().is_some_and(|columns| {
            is_at(Some(columns.request), Place::Request)
                && is_at(columns.host, Place::LeadingHost)
                && is_at(roles.status(), Place::After(0))
                && is_at(columns.size, Place::After(1))
                && (columns.size.is_some() || options.events.sizes_needed() == Sizes::Ignored)
        });
        Some(Self {
            anchor,
            suits_usual_lines: suits_usual_lines && anchor == Anchor::QuotedRequest && !layout.has_prefix,
            names: layout.descriptions(),
            emitter,
            roles,
            has_prefix: layout.has_prefix,
            has_other_lines: layout.requests() * 2 <= lines.len(),
            reads_before: wanted.iter().any(|(_, place, _)| matches!(place, Place::FromStart(_) | Place::Before(_))),
            parts_after: wanted.iter().map(after).max().unwrap_or(0),
            wanted,
            before: Vec::new(),
            after: Vec::new(),
            values: vec![0..0; layout.places.len()],
        })
    }

    pub fn describe(&self, plan: ParsePlan) -> ParsePlan {
        self.roles.describe_with(&|column| self.names[column].clone(), plan).web_log()
    }

    /// Parses a line that is a field of another record.
    #[inline(never)]
    pub fn parse_nested(&mut self, line: &[u8], batch: &mut Batch) -> Parsed {
        self.parse(line, batch)
    }

    #[inline(always)]
    fn parse(&mut self, line: &[u8], batch: &mut Batch) -> Parsed {
        if self.suits_usual_lines
            && batch.rules.allows_shortcuts()
            && let Some((target, size)) = usual_line::target_and_size(line)
        {
            let size = batch.size(size)?;
            return batch.key(Op::Read, target, size);
        }
        self.parse_by_parts(line, batch)
    }

    #[inline(never)]
    fn parse_by_parts(&mut self, whole: &[u8], batch: &mut Batch) -> Parsed {
        let start = if self.has_prefix { whole.len() - split_prefix(whole).rest.len() } else { 0 };
        let line = &whole[start..];
        let Some(anchor) = self.anchor.find(line) else {
            if !self.has_other_lines || line.split(|byte| !byte.is_ascii_alphabetic()).any(is_method) {
                return Err("the line has no HTTP request where the others do".into());
            }
            batch.skip(Reason::Comment);
            return Ok(());
        };
        if self.reads_before {
            self.before.clear();
            self.before.extend(parts(&line[..anchor.start], 0));
        }
        self.after.clear();
        self.after.extend(parts(line, anchor.end).take(self.parts_after));
        for &(column, place, is_labelled) in &self.wanted {
            let part = place.find(whole, line, &anchor, &self.before, &self.after);
            let value = if is_labelled { label_and_value(part).1 } else { unquoted(part) };
            let offset = if value.is_empty() { 0 } else { value.as_ptr().addr() - whole.as_ptr().addr() };
            self.values[column] = offset..offset + value.len();
        }
        let get = |column: usize| &whole[self.values[column].clone()];
        if self.roles.status().is_some_and(|status| !may_be_status(get(status))) {
            return Err("the line has no status where the others do".into());
        }
        self.emitter.emit(get, batch)
    }
}
