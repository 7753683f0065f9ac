//! The files of a folder of logs, oldest first.
//!
//! Their names give the order, as copying loses the times of files.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{ReadError, Result};
use crate::text::escape::quote;

const PACKED: [&str; 9] = ["gz", "zst", "zstd", "xz", "bz2", "lz4", "lzma", "zip", "Z"];
const ENDINGS: [&str; 6] = ["log", "txt", "csv", "tsv", "json", "jsonl"];

/// The files in a folder and the folders within it, apart from hidden ones and markers such as `_SUCCESS`.
pub(super) fn files_oldest_first(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    add_files(folder, &mut files)?;
    let Some(first) = files.first() else { return Err(ReadError::invalid("is a folder without files")) };
    let shown = |path: &Path| quote(path.strip_prefix(folder).unwrap_or(path).as_os_str().as_encoded_bytes());
    if let Some(other) = files.iter().find(|file| series(file) != series(first)) {
        return Err(ReadError::ambiguous(format!(
            "is a folder with more than one log, such as {} and {}; name the files to read, oldest first",
            shown(first),
            shown(other)
        )));
    }
    sort_oldest_first(&mut files);
    if let Some([one, other]) = files.windows(2).find(|pair| unpacked(&pair[0]) == unpacked(&pair[1])) {
        return Err(ReadError::ambiguous(format!(
            "is a folder with both {} and {}, which may be the same log; remove one, or name the files to read",
            shown(one),
            shown(other)
        )));
    }
    Ok(files)
}

/// Whether these are the rotations of one log, in another order than oldest first, as `access.log*` gives them.
pub(super) fn are_misordered_rotations(files: &[PathBuf]) -> bool {
    let names: HashSet<String> = files.iter().map(|file| unpacked(file)).collect();
    let ages: Vec<_> = files.iter().map(|file| live_name_and_age(file, &names)).collect();
    ages.iter().all(|(live, _)| *live == ages[0].0) && !ages.is_sorted_by_key(|&(_, age)| Reverse(age))
}

fn add_files(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let mut entries = folder.read_dir()?.collect::<std::io::Result<Vec<_>>>()?;
    entries.sort_by_key(|entry| entry.file_name());
    for entry in entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with(['.', '_'])) {
        if entry.file_type()?.is_dir() {
            add_files(&entry.path(), files)?;
        } else if entry.path().is_file() {
            files.push(entry.path());
        }
    }
    Ok(())
}

/// Rotations count up with age, dates and parts count up with time, and the file still being written comes last.
fn sort_oldest_first(files: &mut [PathBuf]) {
    let names: HashSet<String> = files.iter().map(|file| unpacked(file)).collect();
    files.sort_by_cached_key(|file| {
        let (name, age) = live_name_and_age(file, &names);
        // The end of a name sorts after any number, so `access.log` follows `access.log-20240101`.
        let mut parts: Vec<Part> = parts(&name).collect();
        parts.push(Part::End);
        (parts, Reverse(age), name)
    });
}

/// A run of digits or of letters in a name. Numbers compare by value, so `part-9` sorts before `part-10`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    /// The count of digits without leading zeros, and those digits.
    Number(usize, String),
    Word(String),
    End,
}

fn parts(name: &str) -> impl Iterator<Item = Part> {
    let words = name.split(|c: char| !c.is_alphanumeric());
    let runs = words.flat_map(|word| word.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()));
    runs.map(|run| match String::from_utf8_lossy(run) {
        word if !run[0].is_ascii_digit() => Part::Word(word.into_owned()),
        number => Part::Number(number.trim_start_matches('0').len(), number.trim_start_matches('0').into()),
    })
}

/// The path without an ending that names a compression.
fn unpacked(path: &Path) -> String {
    let is_packed = path.extension().is_some_and(|ending| PACKED.iter().any(|packed| ending == *packed));
    if is_packed { path.with_extension("") } else { path.into() }.to_string_lossy().into_owned()
}

/// For `access.log.2` or `access.2.log`: the name `access.log`, and the number.
fn rotation(name: &str) -> Option<(String, u32)> {
    let number = |text: &str| text.parse().ok().filter(|_| text.len() <= 4);
    let (stem, last) = name.rsplit_once('.')?;
    if let Some(age) = number(last) {
        return Some((stem.into(), age));
    }
    let (stem, middle) = stem.rsplit_once('.')?;
    Some((format!("{stem}.{last}"), number(middle)?))
}

/// The name that a file had while it was written, and its rotation number if it has one.
/// A number counts rotations, not parts, if it follows `log` or if the file without it is among `names`.
fn live_name_and_age(file: &Path, names: &HashSet<String>) -> (String, Option<u32>) {
    let name = unpacked(file);
    match rotation(&name) {
        Some((live, age)) if names.contains(&live) || live.ends_with("log") && name.starts_with(&live) => {
            (live, Some(age))
        }
        _ => (name, None),
    }
}

/// What the files of one log have in common: the words of their names, up to any date and apart from endings.
/// Cloud services follow the date with a random suffix.
fn series(path: &Path) -> Vec<Part> {
    let name = unpacked(Path::new(path.file_name().unwrap_or_default()));
    let before_date = parts(&name).take_while(|part| !matches!(part, Part::Number(4.., _)));
    before_date.filter(|part| matches!(part, Part::Word(word) if !ENDINGS.contains(&word.as_str()))).collect()
}
