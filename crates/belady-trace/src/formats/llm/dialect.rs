//! What the formats of prompts share: a line of JSON for each prompt, with a list of block ids and a timestamp.

use serde_json::value::RawValue;

use crate::detect::Head;
use crate::events::{Batch, Op, Parsed, TimeUnit};
use crate::formats::plan::ParsePlan;
use crate::text::json::{for_each_field, value_text};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Dialect {
    /// The format's name.
    pub name: &'static str,
    /// The field with the list of ids.
    pub list: &'static str,
    /// Another field that tells it from similar files.
    pub mark: Option<&'static str>,
    /// The block size of its published traces.
    pub usual_block_tokens: u64,
    pub time_unit: TimeUnit,
}

impl Dialect {
    /// Whether most lines have this dialect's fields.
    pub(super) fn is_in(&self, head: &Head) -> bool {
        let names: Vec<String> = [self.list].into_iter().chain(self.mark).map(|name| format!("\"{name}\"")).collect();
        head.most_lines(|line| {
            let has = |name: &String| memchr::memmem::find(line, name.as_bytes()).is_some();
            line.trim_ascii_start().starts_with(b"{") && names.iter().all(has)
        })
    }

    pub(super) fn plan(self) -> ParsePlan {
        let plan = ParsePlan::lines(move |line, batch| self.parse(line, batch));
        plan.key(format!("each of {}", self.list)).field("time", "timestamp").time_unit(self.time_unit)
    }

    fn parse(&self, line: &[u8], batch: &mut Batch) -> Parsed {
        let (mut ids, mut time) = (None, None);
        let keep = |name: &str, raw| if name == self.list { ids = Some(raw) } else { time = Some(raw) };
        for_each_field(line, |name| name == self.list || name == "timestamp", keep)?;
        batch.time_text(value_text(time.unwrap_or_default())?.as_bytes());
        let ids = ids.ok_or_else(|| format!("the field {:?} is missing", self.list))?;
        let ids: Vec<&RawValue> = serde_json::from_str(ids).map_err(|_| format!("{} is not a list", self.list))?;
        ids.iter().try_for_each(|id| batch.key(Op::Read, value_text(id.get())?.as_bytes(), 0))
    }
}
