//! Settles, from an input's first lines, how to parse all of it.

use super::PromptOptions;
use super::blocks::Blocks;
use super::fields::{self, Fields, last_name};
use super::record::Parser;
use crate::detect::Options;
use crate::error::{ReadError, Result};
use crate::events::{PLAUSIBLE_DATES, RecordRules, TimeUnit, Times};
use crate::reader::Reading;

/// The format of JSON lines that are in no known dialect.
pub(super) const ANY_JSON_LINES: &str = "jsonl";

pub(super) struct Layout {
    pub parser: Parser,
    pub blocks: Blocks,
    fields: Fields,
    /// Where the times come from, in words.
    time_source: Option<String>,
    warning: Option<String>,
}

impl Layout {
    /// `known` is the size of a block in earlier inputs.
    pub fn find(lines: &[&[u8]], options: &Options, given: PromptOptions, known: Option<Blocks>) -> Result<Self> {
        let (fields, evidence) = fields::find(lines, options)?;
        let blocks = match known {
            Some(blocks) => blocks.confirmed_by(&evidence)?,
            None => Blocks::settle(&evidence, given)?,
        };
        let needs_own_times = options.events.require_times && options.events.rate.is_none();
        if needs_own_times && fields.time.is_none() {
            return Err(ReadError::invalid(
                "has no times; name their field with `time_column`, or give a `rate` in prompts a second",
            ));
        }
        let unit = options.events.time_unit.or_else(|| time_unit(&fields));
        let warning = (needs_own_times && unit.is_none() && counts_from_own_start(&fields)).then(|| {
            "the times are taken as seconds; `time_unit=ms` and its like name another unit, `time_unit=s` this one"
                .into()
        });
        let time_source = match (&fields.time, unit) {
            _ if options.events.rate.is_some() => None,
            (Some(path), Some(unit)) => Some(format!("{path}, in {}", format!("{unit:?}").to_lowercase())),
            (path, _) => path.clone(),
        };
        let mut times = RecordRules::new(&options.events, Default::default()).time_parser;
        (times.wanted, times.unit) = (Times::Clock, unit);
        let parser =
            Parser::new(&fields, blocks, evidence.stated, Box::new(move |text| times.text(text)), needs_own_times);
        Ok(Self { parser, blocks, fields, time_source, warning })
    }

    /// Records what was understood, and checks that it agrees with earlier inputs.
    pub fn describe(&self, reading: &mut Reading) -> Result<()> {
        let Fields { list, length, block_size, scopes, dialect, doubts, .. } = &self.fields;
        let format = dialect.map_or(ANY_JSON_LINES, |dialect| dialect.name);
        if reading.format.is_empty() {
            reading.format = format.into();
            let what = if self.blocks.counts_tokens { "tokens" } else { "blocks" };
            let columns = [
                (
                    "key",
                    Some(format!(
                        "the list of {what} {} {}",
                        if list.is_some() { "in" } else { "on" },
                        list.as_deref().unwrap_or("each line")
                    )),
                ),
                ("length", length.clone()),
                ("block size", block_size.clone()),
                ("time", self.time_source.clone()),
                ("scope", Some(scopes.join(", ")).filter(|scopes| !scopes.is_empty())),
            ];
            let shown = |source: String| crate::text::escape::display(source.as_bytes());
            reading
                .columns
                .extend(columns.into_iter().filter_map(|(role, source)| Some((role.into(), shown(source?)))));
        } else if reading.format != format {
            let message = format!("is {format}, but an earlier input is {}; one trace has one format", reading.format);
            return Err(ReadError::ambiguous(message));
        }
        for warning in doubts.iter().chain(&self.warning) {
            if !reading.warnings.contains(warning) {
                reading.warnings.push(warning.clone());
                reading.doubts.extend(doubts.contains(warning).then(|| warning.clone()));
            }
        }
        Ok(())
    }
}

/// Whether the times are bare numbers too small to be dates, whose magnitude would show their unit.
fn counts_from_own_start(fields: &Fields) -> bool {
    fields.first_time.is_some_and(|time| time < PLAUSIBLE_DATES.start as f64)
}

/// The unit that the field's name or the format gives.
fn time_unit(fields: &Fields) -> Option<TimeUnit> {
    let name = last_name(fields.time.as_ref()?);
    let in_name = name.rsplit_once('_').and_then(|(_, unit)| unit.parse().ok());
    let of_dialect = fields.dialect.filter(|_| name == "timestamp" && counts_from_own_start(fields));
    in_name.or(of_dialect.map(|dialect| dialect.time_unit))
}
