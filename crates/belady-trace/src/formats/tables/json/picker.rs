//! Picks the wanted fields out of each JSON record.
//!
//! A program writes its records alike. So the text between the values of a typical record is kept as a template, and
//! a record that agrees with it needs no look at its names. Any other record is walked field by field.

use std::ops::ControlFlow;

use super::scan::{BadAt, Value, for_each_leaf};
use crate::formats::tables::picked::Picked;
use crate::text::find_either;

#[derive(Clone)]
pub(crate) struct Picker {
    /// Each wanted column, once, with its dotted path.
    wanted: Vec<(usize, Vec<u8>)>,
    template: Template,
    path: Vec<u8>,
    pub picked: Picked,
}

#[derive(Clone, Default)]
struct Template {
    steps: Vec<Step>,
    /// What follows the last value.
    ending: Vec<u8>,
    /// How many steps it takes to have every wanted field, if the template has them all.
    enough: Option<usize>,
}

#[derive(Clone)]
struct Step {
    /// The text before the value, with its name.
    lead: Vec<u8>,
    column: Option<usize>,
}

impl Picker {
    /// Picks `wanted` of `columns` columns, fastest from records that are laid out like `typical`.
    pub fn new(wanted: Vec<(usize, Vec<u8>)>, columns: usize, typical: &[u8]) -> Self {
        let template = Template::of(typical, &wanted).unwrap_or_default();
        Self { wanted, template, path: Vec::new(), picked: Picked::new(columns) }
    }

    #[inline(always)]
    pub fn pick(&mut self, record: &[u8]) -> Result<(), BadAt> {
        self.picked.clear(self.wanted.iter().map(|(column, _)| *column));
        match self.template.pick(record, &mut self.picked) {
            Some(()) => Ok(()),
            None => self.pick_by_name(record),
        }
    }

    fn pick_by_name(&mut self, record: &[u8]) -> Result<(), BadAt> {
        let Self { wanted, path, picked, .. } = self;
        picked.clear(wanted.iter().map(|(column, _)| *column));
        let (mut missing, mut other_case) = (wanted.len(), Vec::new());
        for_each_leaf(record, path, |path, value| {
            let Some(column) = column_at(wanted, path).filter(|&column| !picked.has(column)) else {
                let alike = wanted.iter().find(|(_, wanted)| wanted.eq_ignore_ascii_case(path) && wanted != path);
                other_case.extend(alike.map(|(column, _)| (*column, value)));
                return ControlFlow::Continue(());
            };
            keep(picked, column, &value, record);
            missing -= 1;
            if missing == 0 && is_plain_ending(record, value.span.end) {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        })?;
        // Joined files may spell a name in another letter case.
        for (column, value) in other_case {
            if !picked.has(column) {
                keep(picked, column, &value, record);
            }
        }
        Ok(())
    }
}

impl Template {
    fn of(typical: &[u8], wanted: &[(usize, Vec<u8>)]) -> Option<Self> {
        let (mut template, mut end, mut found) = (Self::default(), 0, Vec::new());
        let mut has_other_case = false;
        let outcome = for_each_leaf(typical, &mut Vec::new(), |path, value| {
            has_other_case |= wanted.iter().any(|(_, wanted)| wanted.eq_ignore_ascii_case(path) && wanted != path);
            let column = column_at(wanted, path).filter(|column| !found.contains(column));
            template.steps.push(Step { lead: typical[end..value.span.start].to_vec(), column });
            end = value.span.end;
            found.extend(column);
            if found.len() == wanted.len() {
                template.enough.get_or_insert(template.steps.len());
            }
            ControlFlow::Continue(())
        });
        template.ending = typical[end..].to_vec();
        (outcome.is_ok() && !has_other_case).then_some(template)
    }

    #[inline(always)]
    fn pick(&self, record: &[u8], picked: &mut Picked) -> Option<()> {
        let mut at = 0;
        for (index, step) in self.steps.iter().enumerate() {
            let start = at + step.lead.len();
            // An object where the template has a single value may hold wanted fields.
            if !is_same(record.get(at..start)?, &step.lead) || record.get(start) == Some(&b'{') {
                return None;
            }
            let value = Value::at(record, start)?;
            at = value.span.end;
            if let Some(column) = step.column {
                keep(picked, column, &value, record);
                if self.enough == Some(index + 1) && is_plain_ending(record, at) {
                    return Some(());
                }
            }
        }
        (record[at..] == self.ending[..]).then_some(())
    }
}

/// Compares texts of one length. Most leads are 4 to 16 bytes, for which two overlapping words beat `memcmp`.
#[inline(always)]
fn is_same(one: &[u8], other: &[u8]) -> bool {
    match one.len() {
        4..8 => one.first_chunk::<4>() == other.first_chunk() && one.last_chunk::<4>() == other.last_chunk(),
        8..=16 => one.first_chunk::<8>() == other.first_chunk() && one.last_chunk::<8>() == other.last_chunk(),
        _ => one == other,
    }
}

fn column_at(wanted: &[(usize, Vec<u8>)], path: &[u8]) -> Option<usize> {
    wanted.iter().find(|(_, wanted)| wanted == path).map(|(column, _)| *column)
}

#[inline(always)]
fn keep(picked: &mut Picked, column: usize, value: &Value, record: &[u8]) {
    match value.plain_text(record) {
        Some(text) => picked.set(column, text),
        None => picked.set_decoded(column, |out| value.decode(record, out)),
    }
}

/// Whether the rest of a record can go unread: it closes, and no second record starts within it.
#[inline(always)]
fn is_plain_ending(record: &[u8], from: usize) -> bool {
    matches!(record[from..], [b'}'] | [b',', .., b'}']) && find_either(record, from, b'{', b'{').is_none()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    const VALUES: [&str; 9] =
        ["1", "-2.5", "null", "\"a\"", r#""\"}{\\""#, r#""\u00e9\ud83d\ude00""#, "[1,\"]\"]", "{\"k\":7}", "{}"];

    fn record(values: &[&str], names: &[&str], gap: &str) -> String {
        let fields: Vec<_> = names.iter().zip(values).map(|(name, value)| format!("\"{name}\":{gap}{value}")).collect();
        format!("{{{}}}", fields.join(","))
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1966), failure_persistence: None, ..Config::with_cases(2000) })]

        #[test]
        fn the_template_and_the_walk_pick_what_a_full_parser_does(
            typical in proptest::array::uniform4(select(&VALUES[..])), values in proptest::array::uniform4(select(&VALUES[..])),
            names in select(vec![["a", "k", "long name", "z"], ["k", "z", "a", "b"]]), gap in select(vec!["", " "]),
        ) {
            let wanted = vec![(0, b"k".to_vec()), (1, b"a.k".to_vec())];
            let mut picker = Picker::new(wanted, 2, record(&typical, &["a", "k", "long name", "z"], "").as_bytes());
            let text = record(&values, &names, gap);
            prop_assert_eq!(picker.pick(text.as_bytes()), Ok(()));
            let parsed: serde_json::Value = serde_json::from_str(&text).unwrap();
            for (column, value) in [&parsed["k"], &parsed["a"]["k"]].into_iter().enumerate() {
                let expected = match value {
                    serde_json::Value::Null | serde_json::Value::Object(_) => String::new(),
                    serde_json::Value::String(text) => text.clone(),
                    other => other.to_string(),
                };
                prop_assert_eq!(picker.picked.get(text.as_bytes(), column), expected.as_bytes());
            }
            prop_assert!(picker.pick(text.repeat(2).as_bytes()).is_err());
        }
    }
}
