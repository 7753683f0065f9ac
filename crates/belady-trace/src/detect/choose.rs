//! Chooses a format from an input's content, or explains why it cannot.

use super::head::Head;
use super::options::Options;
use crate::error::{ReadError, Result};
use crate::formats::tables::with_columns;
use crate::formats::{Fit, FormatInfo, formats};

/// The format that the user named, if any.
pub(crate) fn named(options: &Options) -> Result<Option<&'static FormatInfo>> {
    let Some(name) = options.format.as_deref().filter(|&name| name != "auto") else { return Ok(None) };
    // libCacheSim's spellings work too.
    let squash = |name: &str| name.to_ascii_lowercase().replace(['-', '_'], "");
    let wanted = match squash(name).as_str() {
        "txt" => "keys".into(),
        "tsv" => "csv".into(),
        other => other.to_owned(),
    };
    formats().iter().find(|format| squash(format.name) == wanted).map(Some).ok_or_else(|| {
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
        return Ok(with_columns(head));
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

fn fits(head: &Head, binary: bool) -> Vec<(&'static FormatInfo, Fit)> {
    let of_kind = formats().iter().filter(|format| format.binary == binary);
    of_kind.map(|format| (format, (format.recognise)(head))).filter(|&(_, fit)| fit > Fit::No).collect()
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
    ReadError::ambiguous(format!("{why}. {}\nSettle it with one of:{choices}", head.excerpt()))
}
