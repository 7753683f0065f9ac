//! The grid in a terminal. Brackets carry the meaning, and colour only repeats it.

use std::ops::Range;

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use super::{Column, Outcome, PolicyRows, Walkthrough};
use crate::table::{self, Align, clip};

const WIDEST_KEY: usize = 20;
const PLAIN: Style = Style::new();
const BOLD: Style = Style::new().bold();
const HIT: Style = AnsiColor::Cyan.on_default();
const MISS: Style = AnsiColor::Red.on_default().bold();

/// A row's label, and its cells.
type Row = (String, Vec<(String, Style)>);

impl Outcome {
    fn style(self) -> Style {
        match self {
            Self::Hit => HIT,
            Self::Store => BOLD,
            Self::Miss | Self::Bypass => MISS,
        }
    }
}

impl Walkthrough<'_> {
    /// For a terminal `width` columns wide. A long window is cut into bands.
    pub fn table(&self, width: usize, colour: bool) -> String {
        let label_width = self.rows(0..0, 0).iter().map(|(label, _)| label.width()).max().unwrap_or(0).min(width / 2);
        let room = width - label_width;
        let widest_key = WIDEST_KEY.min(room.saturating_sub(3)).max(1);
        let rows = self.rows(0..self.policies[0].steps.len(), widest_key);
        let column_width =
            |at: usize| rows.iter().filter_map(|(_, cells)| cells.get(at)).map(|(text, _)| text.width() + 1).max();
        let widths: Vec<usize> = (0..).map_while(column_width).collect();

        let mut out =
            table::paragraph(&format!("{} (x) is a hit, and [x] the slot just rewritten.", self.heading()), width);
        let mut start = 0;
        while start < widths.len() {
            let totals =
                widths[start..].iter().scan(0, |total, width| Some(std::mem::replace(total, *total + width) + width));
            let band = start..start + totals.take_while(|&total| total <= room).count().max(1);
            out.push('\n');
            for (label, cells) in &rows {
                let mut line = pad(&clip(label, label_width), label_width, 0);
                for ((text, style), &width) in cells.iter().zip(&widths).take(band.end).skip(band.start) {
                    let (padded, style) =
                        (pad(text, width, (width + 1 - text.width()) / 2), if colour { *style } else { PLAIN });
                    line += &padded.replacen(text, &format!("{style}{text}{style:#}"), usize::from(!text.is_empty()));
                }
                out += line.trim_end();
                out.push('\n');
            }
            start = band.end;
        }
        for grid in &self.policies {
            out += &format!("\n{}", table::paragraph(&grid.caption, width));
            let reasons =
                grid.steps.iter().filter_map(|step| Some(vec![format!("{}:", step.position), step.reason.clone()?]));
            if let reasons @ [_, ..] = &reasons.collect::<Vec<_>>()[..] {
                out += &table::render(&[("", Align::Right), ("", Align::Left)], reasons.to_vec(), Some(width));
            }
        }
        out
    }

    fn rows(&self, columns: Range<usize>, widest_key: usize) -> Vec<Row> {
        let row = |label: String, grid: &PolicyRows, cell: &dyn Fn(&Column) -> (String, Style)| {
            (label, grid.steps[columns.clone()].iter().map(cell).collect())
        };
        let first = &self.policies[0];
        let mut rows = vec![
            row("Position".into(), first, &|step| (step.position.to_string(), PLAIN)),
            row("Request".into(), first, &|step| (clip(&step.key, widest_key), BOLD)),
        ];
        for grid in &self.policies {
            rows.push((String::new(), Vec::new()));
            let style = |step: &Column| step.outcome.style();
            rows.push(row(grid.policy.clone(), grid, &|step| (step.outcome.word().into(), style(step))));
            for (at, &slot) in grid.slots.iter().enumerate() {
                rows.push(row(format!("  slot {slot}"), grid, &|step| {
                    let key = step.cache[at].as_ref().map_or("·".into(), |cell| clip(&cell.key, widest_key));
                    match step.outcome {
                        _ if step.slot != Some(slot) => (key, PLAIN),
                        Outcome::Hit => (format!("({key})"), HIT),
                        Outcome::Store => (format!("[{key}]"), BOLD),
                        _ => (format!("[{key}]"), MISS),
                    }
                }));
            }
            rows.push(row("  evicted".into(), grid, &|step| (clip(&step.evicted.join(" "), widest_key), PLAIN)));
            if grid.steps.iter().any(|step| !step.expired.is_empty()) {
                rows.push(row("  expired".into(), grid, &|step| (clip(&step.expired.join(" "), widest_key), PLAIN)));
            }
            if grid.steps.iter().any(|step| !step.deleted.is_empty()) {
                rows.push(row("  deleted".into(), grid, &|step| (clip(&step.deleted.join(" "), widest_key), PLAIN)));
            }
        }
        rows
    }
}

fn pad(text: &str, width: usize, before: usize) -> String {
    format!("{:before$}{text}{:after$}", "", "", after = width.saturating_sub(before + text.width()))
}
