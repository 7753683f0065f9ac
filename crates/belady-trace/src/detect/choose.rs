//! Chooses a format from an input's content, or explains why it cannot.

use super::head::Head;
use super::options::Options;
use crate::error::{ReadError, Result};
use crate::formats::tables::keys::ESCAPED_KEYS_MARK;
use crate::formats::tables::{pattern, with_columns};
use crate::formats::web::log_format;
use crate::formats::{Fit, FormatInfo, formats};

/// The formats that are delimited tables with names of their own for their columns.
pub(super) const KNOWN_TABLES: [&str; 4] = ["cachelib", "wikimedia", "thesios", "tectonic"];

/// The formats that cost the most to judge, each with its best fit. They are judged last, and only if they can win.
const GENERAL: [(&str, Fit); 2] = [("csv", Fit::Named), ("keys", Fit::Fallback)];

/// The format that the user named, if any.
pub(crate) fn named(options: &Options) -> Result<Option<&'static FormatInfo>> {
    let implied = match (&options.pattern, &options.log_format) {
        (Some(_), Some(_)) => {
            return Err(ReadError::invalid("`pattern` and `log_format` both describe the lines; give one"));
        }
        (Some(_), None) => Some(("pattern", &pattern::INFO)),
        (None, Some(_)) => Some(("log_format", &log_format::INFO)),
        (None, None) => None,
    };
    let named = options.format.as_deref().filter(|_| options.names_format()).map(by_name).transpose()?;
    match (implied, named) {
        (Some((_, implied)), Some(named)) if named.name == "access-log" && implied.name == log_format::INFO.name => {
            Ok(Some(implied))
        }
        (Some((setting, implied)), Some(named)) if named.name != implied.name => Err(ReadError::invalid(format!(
            "`{setting}` describes the lines, and so does `format={}`; give one",
            named.name
        ))),
        _ => Ok(implied.map(|(_, format)| format).or(named)),
    }
}

fn by_name(name: &str) -> Result<&'static FormatInfo> {
    // libCacheSim's spellings work too.
    let squash = |name: &str| name.to_ascii_lowercase().replace(['-', '_'], "");
    let wanted = match squash(name).as_str() {
        "txt" => "keys".into(),
        "tsv" => "csv".into(),
        "json" | "ndjson" => "jsonl".into(),
        other => other.to_owned(),
    };
    formats().iter().find(|format| squash(format.name) == wanted).ok_or_else(|| {
        let known: Vec<&str> = formats().iter().map(|format| format.name).collect();
        ReadError::invalid(format!("unknown format {name:?}; choose from {}", known.join(", ")))
    })
}

/// The binary format that clearly fits, if one does.
pub(crate) fn binary(head: &Head) -> Result<Option<&'static FormatInfo>> {
    best(head, &fits(head, true))
}

/// The text format that fits best. Column flags settle the matter by themselves.
pub(crate) fn text(head: &Head, options: &Options) -> Result<&'static FormatInfo> {
    if options.columns.all().next().is_some() || options.delimiter.is_some() {
        // A table with known columns keeps its own key and rules, unless the user replaces them.
        let adds_only =
            options.columns.key.is_empty() && options.columns.op.is_none() && options.columns.count.is_none();
        let known = evident(head).filter(|format| adds_only && KNOWN_TABLES.contains(&format.name));
        return Ok(known.unwrap_or_else(|| with_columns(head, options)));
    }
    if head.looks_binary() {
        let candidates = fits(head, true);
        let all = formats().iter().filter(|format| format.binary && candidates.is_empty());
        let candidates = candidates.iter().map(|&(format, _)| format).chain(all);
        return Err(undecided(
            "is binary, and is cut off or in a format that its content does not reveal",
            head,
            candidates,
        ));
    }
    let candidates = fits(head, false);
    best(head, &candidates)?.ok_or_else(|| {
        undecided("can be read in more than one way", head, candidates.iter().map(|&(format, _)| format))
    })
}

/// The text format that positive evidence points to, if there is just one.
pub(super) fn evident(head: &Head) -> Option<&'static FormatInfo> {
    let mut fits = fits(head, false);
    fits.retain(|&(_, fit)| fit > Fit::Fallback);
    best(head, &fits).ok().flatten()
}

fn fits(head: &Head, binary: bool) -> Vec<(&'static FormatInfo, Fit)> {
    let fit_of =
        |format: &'static FormatInfo| Some((format, (format.recognise)(head))).filter(|&(_, fit)| fit > Fit::No);
    let of_kind = || formats().iter().filter(|format| format.binary == binary);
    let is_general = |format: &FormatInfo| GENERAL.iter().any(|(name, _)| *name == format.name);
    let mut fits: Vec<_> = of_kind().filter(|format| !is_general(format)).filter_map(fit_of).collect();
    for (name, its_best) in GENERAL {
        if fits.iter().all(|&(_, fit)| fit <= its_best) || head.bytes.starts_with(ESCAPED_KEYS_MARK) {
            fits.splice(..0, of_kind().filter(|format| format.name == name).filter_map(fit_of));
        }
    }
    fits
}

fn best(head: &Head, fits: &[(&'static FormatInfo, Fit)]) -> Result<Option<&'static FormatInfo>> {
    let top = fits.iter().map(|&(_, fit)| fit).max().filter(|&top| top > Fit::Possible);
    let leaders: Vec<_> = fits.iter().filter(|&&(_, fit)| Some(fit) == top).map(|&(format, _)| format).collect();
    match leaders[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        _ => Err(undecided("fits more than one format", head, leaders.into_iter())),
    }
}

fn undecided(why: &str, head: &Head, candidates: impl Iterator<Item = &'static FormatInfo>) -> ReadError {
    let mut choices = String::new();
    for format in candidates {
        let mut offer = |settings: &str, meaning: &str| choices += &format!("\n  {settings:<30} {meaning}");
        match format.name {
            "csv" => offer("`key_column=N`", "a table, with the key in column N (from 1)"),
            "keys" => {
                offer("`format=keys`", "each whole line is a key");
                offer("`format=keys` `delimiter=C`", "every value on every line is a key");
            }
            name => offer(&format!("`format={name}`"), format.description),
        }
    }
    if !head.looks_binary() {
        choices += &format!("\n  {:<30} any text, with the key in a group such as (?<key>\\S+)", "`pattern=REGEX`");
    }
    ReadError::ambiguous(format!("{why}. {}\nSettle it with one of:{choices}", head.excerpt()))
}
