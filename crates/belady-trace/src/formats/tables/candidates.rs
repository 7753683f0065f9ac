//! The columns of any carrier, with their first values: the evidence from which roles are given.

use foldhash::{HashMap, HashSet};

use super::vocabulary::{self, normalise};
use crate::detect::Head;
use crate::error::{ReadError, Result};
use crate::text::escape::display;
use crate::text::is_absent;

/// Objects used as maps have no end of names; no one means a later one for the key.
const MAX_NAMES: usize = 256;

pub(crate) struct ColumnCandidates<'a> {
    /// A name for each column, which is empty if it has none.
    pub names: Vec<String>,
    /// Each column's first values, one for each sampled record.
    pub samples: Vec<Vec<&'a [u8]>>,
    /// The input's first records, for messages.
    pub excerpt: String,
    /// Whether the user wrote the names, so that their values need not bear them out.
    pub believed: bool,
}

impl<'a> ColumnCandidates<'a> {
    pub fn new(mut names: Vec<String>, samples: Vec<Vec<&'a [u8]>>, head: &Head) -> Self {
        names.resize(samples.len(), String::new());
        Self { names, samples, excerpt: head.excerpt(), believed: false }
    }

    /// From rows of fields, less those that are too short.
    pub fn of_rows(names: Vec<String>, rows: &'a [Vec<Vec<u8>>], head: &Head) -> Self {
        let whole = || rows.iter().filter(|row| row.len() >= names.len());
        let samples = (0..names.len()).map(|column| whole().map(|row| &row[column][..]).collect()).collect();
        Self::new(names, samples, head)
    }

    pub fn all(&self) -> std::ops::Range<usize> {
        0..self.samples.len()
    }

    pub fn rows(&self) -> usize {
        self.samples.first().map_or(0, Vec::len)
    }

    pub fn describe(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column {} ({name})", column + 1),
        }
    }

    pub fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        columns.into_iter().take(40).map(|column| self.describe(column)).collect::<Vec<_>>().join(", ")
    }

    /// What to give a setting for these columns. Names are the user's text, so only plain ones are used.
    pub fn spell(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let spell = |column: usize| match &self.names[column] {
            name if crate::text::shapes::is_identifier(name.as_bytes()) => name.clone(),
            _ => (column + 1).to_string(),
        };
        columns.into_iter().map(spell).collect::<Vec<_>>().join(",")
    }

    /// The column that the user named, or numbered from 1, in `setting`.
    pub fn find(&self, wanted: &str, setting: &str) -> Result<usize> {
        let number = wanted.parse::<usize>().ok().filter(|number| (1..=self.samples.len()).contains(number));
        if let Some(number) = number {
            return Ok(number - 1);
        }
        let named = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            self.all().filter(|&column| !self.names[column].is_empty() && same(&self.names[column])).collect()
        };
        let mut found = named(&|name| name == wanted);
        if found.is_empty() {
            found = named(&|name| normalise(name) == normalise(wanted));
        }
        let (problem, choices) = match found[..] {
            [column] => return Ok(column),
            [] => ("matches no column", self.list(self.all())),
            _ => ("matches several columns", self.list(found)),
        };
        Err(ReadError::invalid(format!(
            "`{setting}` {wanted:?} {problem}; give the name or number of one of: {choices}. {}",
            self.excerpt
        )))
    }

    pub fn unclear(&self, role: &str, columns: impl IntoIterator<Item = usize>) -> ReadError {
        ReadError::ambiguous(format!(
            "it is unclear which column is the {role}. {}\nSettle it with `{role}_column` and the name or number of one of: {}",
            self.excerpt,
            self.list(columns)
        ))
    }

    pub fn is_named(&self, column: usize, list: &str) -> bool {
        vocabulary::is_in(&self.names[column], &[list])
    }

    /// The columns that pass `test` and have a name in the first tier that has any.
    pub fn named(&self, tiers: &[&str], test: impl Fn(usize) -> bool) -> Vec<usize> {
        self.first_tier(tiers, |column, tier| self.is_named(column, tier) && test(column))
    }

    /// As [`named`](Self::named), but `request.host` counts as `host` too.
    pub fn named_at_any_depth(&self, tiers: &[&str], test: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut found = self.first_tier(tiers, |column, tier| {
            (self.is_named(column, tier) || vocabulary::ends_in(&self.names[column], tier)) && test(column)
        });
        found.sort_by_key(|&column| self.names[column].matches('.').count());
        found
    }

    fn first_tier(&self, tiers: &[&str], is_in: impl Fn(usize, &str) -> bool) -> Vec<usize> {
        let in_tier = |tier: &&str| self.all().filter(|&column| is_in(column, tier)).collect();
        tiers.iter().map(in_tier).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
    }

    /// The sampled values that are there.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &'a [u8]> {
        self.samples[column].iter().copied().filter(|value| !is_absent(value))
    }

    /// The share of a column's values that pass `test`; 0 if it has none.
    pub fn share(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> f64 {
        let passed = self.values(column).filter(|value| test(value)).count();
        if passed == 0 { 0.0 } else { passed as f64 / self.values(column).count() as f64 }
    }

    pub fn mostly(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        self.reaches(column, 5, test)
    }

    pub fn nearly_all(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        self.reaches(column, 9, test)
    }

    /// Whether so many tenths of a column's values pass `test`. It stops as soon as too many have failed.
    fn reaches(&self, column: usize, tenths: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        let count = self.values(column).count();
        count > 0 && self.values(column).filter(|value| !test(value)).nth(count * (10 - tenths) / 10).is_none()
    }

    /// Whether at least half of the records have a value in a column.
    pub fn is_filled(&self, column: usize) -> bool {
        self.values(column).count() * 2 >= self.rows().max(1)
    }

    fn combination(&self, columns: &[usize], row: usize) -> Vec<&'a [u8]> {
        columns.iter().map(|&column| self.samples[column][row]).collect()
    }

    /// The number of different combinations of values in some columns.
    pub fn distinct(&self, columns: &[usize]) -> usize {
        (0..self.rows()).map(|row| self.combination(columns, row)).collect::<HashSet<_>>().len()
    }

    pub fn varies(&self, column: usize) -> bool {
        let first = self.values(column).next();
        self.values(column).any(|value| Some(value) != first)
    }

    /// For each record that repeats a key, the value in `column` then and at the key's previous record.
    pub fn at_repeats(&self, key: &[usize], column: usize) -> Vec<(&'a [u8], &'a [u8])> {
        let mut latest = HashMap::default();
        let present = self.samples[column].iter().enumerate().filter(|(_, value)| !is_absent(value));
        present.filter_map(|(row, &value)| Some((value, latest.insert(self.combination(key, row), value)?))).collect()
    }

    /// Whether some key occurs with two values in `column`, so that adding the column would make more keys.
    pub fn splits(&self, key: &[usize], column: usize) -> bool {
        self.at_repeats(key, column).iter().any(|(now, before)| now != before)
    }
}

/// The first records of a carrier whose records name their own fields.
#[derive(Default)]
pub(crate) struct NamedSample {
    pub names: Vec<Vec<u8>>,
    columns: Vec<Vec<Vec<u8>>>,
    column_of: HashMap<Vec<u8>, usize>,
    rows: usize,
}

impl NamedSample {
    /// Adds a field to the current record. Of two with one name, the first counts.
    pub fn add(&mut self, name: &[u8], value: &[u8]) {
        let column = self.column_of.get(name).copied().unwrap_or(self.names.len());
        if column == MAX_NAMES {
            return;
        }
        if column == self.names.len() {
            self.column_of.insert(name.to_vec(), column);
            self.names.push(name.to_vec());
            self.columns.push(vec![Vec::new(); self.rows]);
        }
        if self.columns[column].len() == self.rows {
            self.columns[column].push(value.to_vec());
        }
    }

    pub fn end_record(&mut self) {
        self.rows += 1;
        for column in &mut self.columns {
            column.resize(self.rows, Vec::new());
        }
    }

    pub fn candidates(&self, head: &Head) -> ColumnCandidates<'_> {
        let names = self.names.iter().map(|name| display(name)).collect();
        let samples = self.columns.iter().map(|column| column.iter().map(Vec::as_slice).collect()).collect();
        ColumnCandidates::new(names, samples, head)
    }
}
