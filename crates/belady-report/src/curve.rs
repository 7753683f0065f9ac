//! Curves as a table, CSV or JSON.

use std::io::{self, Write};

use belady::curve::{Curves, Point, Target};
use belady::internal::least_trusted_size;
use belady::{Capacity, Unit};
use belady_job::Dialect;
use belady_job::curve::Profiled;
use belady_trace::Reading;
use serde_json::{Value, json};

use crate::numbers::{bytes, percent, size, size_in_words};
use crate::rows::give_or_take;
use crate::table::{self, Align};
use crate::{cache, json, reading, text_plot};

/// Curves, and what the user asked of them.
pub struct CurveReport<'a> {
    pub(crate) curves: &'a Curves,
    pub(crate) reading: &'a Reading,
    picked: Option<&'a [Point]>,
    target: Option<Target>,
    dialect: Dialect,
}

const BYTES_ASSUMPTION: &str = "In this curve an object larger than the cache empties it; in compare it evicts \
    nothing. From the size of the largest object up, the two agree.";

impl<'a> CurveReport<'a> {
    /// The report of what the job found.
    pub fn new(profiled: &'a Profiled) -> Self {
        let Profiled { curves, reading, picked, target, dialect } = profiled;
        Self { curves, reading, picked: picked.as_deref(), target: *target, dialect: *dialect }
    }

    pub(crate) fn facts(&self) -> Vec<(&'static str, String)> {
        let mut facts = reading::facts_under(self.reading, self.curves.lifetimes, self.dialect);
        facts.extend(cache::levels(&self.curves.levels));
        facts.extend(cache::lifetimes(self.curves.lifetimes));
        facts.extend(reading::counts(&self.curves.trace, self.curves.warmup, self.curves.sample));
        facts.extend(reading::recorded(self.reading));
        facts.extend(self.curves.opt.as_ref().map(|_| reading::opt_rule(self.curves.bypass)));
        facts
    }

    /// Every row, or those that were picked.
    pub fn points(&self) -> Box<dyn Iterator<Item = Point> + '_> {
        match &self.picked {
            Some(points) => Box::new(points.iter().copied()),
            None => Box::new(self.curves.points()),
        }
    }

    /// The picked rows, or round sizes spread over the whole curve.
    pub(crate) fn well_spread(&self) -> Vec<Point> {
        const MOST_ROWS: usize = 20;
        let (curves, last) = (self.curves, self.curves.full_size());
        if self.picked.is_some() || curves.points().nth(MOST_ROWS).is_none() {
            return self.points().collect();
        }
        let first = curves.points().next().map_or(1, |point| point.size);
        let (base, steps): (u64, &[u64]) = if curves.unit == Unit::Bytes { (4, &[1]) } else { (10, &[1, 2, 5]) };
        let round = (0..)
            .map_while(|power| base.checked_pow(power))
            .flat_map(|power| steps.iter().map(move |step| power.saturating_mul(*step)));
        let sizes: Vec<u64> = round.filter(|size| (first..last).contains(size)).chain([last]).collect();
        sizes[sizes.len().saturating_sub(MOST_ROWS)..].iter().map(|&size| curves.at(size)).collect()
    }

    /// The column names and cells of the table.
    pub(crate) fn cells(&self) -> (Vec<String>, Vec<Vec<String>>) {
        let curves = self.curves;
        let mut columns = vec!["Size".to_owned()];
        for name in curves.named().map(|(name, _)| name.to_uppercase()) {
            columns.extend([format!("{name} misses"), format!("{name} miss ratio")]);
        }
        columns.extend((curves.named().count() == 2).then(|| "LRU / OPT".into()));
        columns.extend((curves.unit == Unit::Bytes).then(|| "LRU missed bytes".into()));
        let row = |point: Point| {
            let mut cells = vec![size(Capacity::new(point.size, curves.unit))];
            for (name, curve) in curves.named() {
                let error = if name == "opt" { point.opt_error } else { point.lru_error };
                cells.extend([give_or_take(curve.misses(point.size), error), percent(curve.miss_ratio(point.size))]);
            }
            cells.extend(point.lru_misses.zip(point.opt_misses).map(|(lru, opt)| match opt {
                0 => "-".into(),
                _ => format!("{:.3}", lru as f64 / opt as f64),
            }));
            cells.extend(point.lru_missed_bytes.map(bytes));
            cells
        };
        (columns, self.well_spread().into_iter().map(row).collect())
    }

    /// For a terminal.
    pub fn table(&self, width: usize) -> String {
        let (columns, rows) = self.cells();
        let columns: Vec<(&str, Align)> = columns.iter().map(|name| (name.as_str(), Align::Right)).collect();
        let sentences: String = self.sentences().iter().map(|sentence| table::paragraph(sentence, width)).collect();
        let plot = text_plot::render(self.curves, width);
        [table::facts(self.facts(), width), table::render(&columns, rows, None), plot, sentences].join("\n")
    }

    /// What the curves say, the target first.
    pub fn sentences(&self) -> Vec<String> {
        if !self.reading.doubts.is_empty() {
            return vec![
                "No conclusion is drawn, because the trace may have been misread; settle the warning first.".into(),
            ];
        }
        let causes = if self.curves.lifetimes.is_some() { "cold, expired and invalidated" } else { "cold" };
        let full = self
            .curves
            .named()
            .map(|(name, curve)| format!("from {} under {}", self.words(curve.full_size()), name.to_uppercase()));
        let floor = format!("Only {causes} misses are left {}.", full.collect::<Vec<_>>().join(", and "));
        let assumption = (self.curves.unit == Unit::Bytes).then(|| BYTES_ASSUMPTION.into());
        self.target_sentence().into_iter().chain(self.widest_gap()).chain([floor]).chain(assumption).collect()
    }

    /// Where a better policy could gain the most.
    fn widest_gap(&self) -> Option<String> {
        let (opt, lru) = self.curves.opt.as_ref().zip(self.curves.lru.as_ref())?;
        let gap = |size: u64| lru.misses(size).saturating_sub(opt.misses(size));
        let least = least_trusted_size(self.curves).unwrap_or(0);
        let size = opt.sizes().filter(|&size| size >= least).min_by_key(|&size| std::cmp::Reverse(gap(size)))?;
        if gap(size) == 0 && self.curves.sample.is_some() {
            return None;
        }
        if gap(size) == 0 {
            return Some("No policy would beat LRU: it is optimal at every size.".into());
        }
        Some(format!(
            "Policy matters most with {}: LRU misses {} of the requests, and OPT {}.",
            self.words(size),
            percent(lru.miss_ratio(size)),
            percent(opt.miss_ratio(size)),
        ))
    }

    /// The answer for the target miss ratio, if one was given.
    pub fn target_sentence(&self) -> Option<String> {
        let target = self.target?;
        let wanted = percent(target.miss_ratio);
        if !target.reachable {
            let floor = percent(target.cold_miss_ratio);
            let name = if self.curves.lifetimes.is_some() { "floor" } else { "cold-miss floor" };
            return Some(format!("No cache reaches a miss ratio of {wanted}: that is below the {name} of {floor}."));
        }
        let needs = [("OPT", target.opt_size), ("LRU", target.lru_size)]
            .into_iter()
            .filter_map(|(name, size)| Some(format!("{name} needs {}", self.words(size?))));
        Some(format!("For a miss ratio of {wanted} or less, {}.", needs.collect::<Vec<_>>().join(" and ")))
    }

    fn words(&self, size: u64) -> String {
        let about = if self.curves.sample.is_some() { "about " } else { "" };
        format!("{about}{}", size_in_words(Capacity::new(size, self.curves.unit)))
    }

    /// As CSV. A sampled curve has one more column, `estimate`.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (estimate_name, estimate) =
            if self.curves.sample.is_some() { (",estimate", ",true\n") } else { ("", "\n") };
        let names: Vec<&str> = fields(self.curves.at(1)).map(|(name, _)| name).collect();
        writeln!(out, "{}{estimate_name}", names.join(","))?;
        let (mut line, mut digits) = (String::new(), itoa::Buffer::new());
        for point in self.points() {
            line.clear();
            fields(point).for_each(|(_, value)| line.extend([",", digits.format(value)]));
            line += estimate;
            out.write_all(&line.as_bytes()[1..])?;
        }
        Ok(())
    }

    /// The JSON without its rows.
    pub fn json_head(&self) -> Value {
        let mut head = json::document(self.reading, self.curves);
        json::merge(&mut head, json!({ "target": self.target }));
        head
    }

    /// As JSON.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write_with_rows(&self.json_head(), "curve", self.points().map(Ok), out)
    }
}

/// The names and values that a point has.
pub fn fields(point: Point) -> impl Iterator<Item = (&'static str, u64)> {
    let names = ["size", "opt_misses", "lru_misses", "lru_missed_bytes"];
    let values = [Some(point.size), point.opt_misses, point.lru_misses, point.lru_missed_bytes];
    names.into_iter().zip(values).filter_map(|(name, value)| Some((name, value?)))
}
