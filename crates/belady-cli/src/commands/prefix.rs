//! `compare` and `curve` for a prefix cache.

use anyhow::Result;
use belady_job::prefix::{self, Analysed, PromptSource};
use belady_job::settings::{CompareSettings, CurveSettings};
use belady_report::prefix as report;

use crate::args::{Form, OutputArgs, ReportArgs, TraceArgs};
use crate::destination::Destination;
use crate::terminal::Console;

/// The arguments that the two commands share.
pub struct Files<'a> {
    pub trace: &'a TraceArgs,
    pub output: &'a OutputArgs,
    pub report: &'a ReportArgs,
}

impl Files<'_> {
    /// The model's file is an input too, and so must not be overwritten.
    fn open(&self, settings: &prefix::PrefixSettings) -> Result<(Destination, [Option<Destination>; 2])> {
        let inputs: Vec<_> = self.trace.paths.iter().chain(&settings.model).cloned().collect();
        self.output.open_with([&self.report.html, &self.report.plot], &inputs)
    }
}

pub fn compare(files: Files, settings: &CompareSettings, console: &Console) -> Result<()> {
    let (destination, pictures) = files.open(&settings.prefix)?;
    let job = console.job(|context| prefix::compare(PromptSource::Read(&files.trace.source()), settings, context))?;
    write_pictures(pictures, &job, console)?;
    let width = destination.width();
    match files.output.form {
        Form::Table => destination.write_text(&report::compare_table(&job, width)),
        Form::Csv => {
            console.note(report::target_sentence(&job));
            destination.write(|out| report::write_compare_csv(&job, out))
        }
        Form::Json => destination.write_json(&report::compare_json(&job)),
    }
}

pub fn curve(files: Files, settings: &CurveSettings, console: &Console) -> Result<()> {
    let (destination, pictures) = files.open(&settings.prefix)?;
    let curves = console.job(|context| prefix::curve(PromptSource::Read(&files.trace.source()), settings, context))?;
    write_pictures(pictures, &curves.job, console)?;
    let width = destination.width();
    match files.output.form {
        Form::Table => destination.write_text(&report::curve_table(&curves, width)),
        Form::Csv => {
            console.note(report::target_sentence(&curves.job));
            destination.write(|out| report::write_curve_csv(&curves, out))
        }
        Form::Json => destination.write(|out| report::write_curve_json(&curves, out)),
    }
}

fn write_pictures([page, plot]: [Option<Destination>; 2], job: &Analysed, console: &Console) -> Result<()> {
    Destination::write_if_any(page, || Ok(report::page(job, &console.command)))?;
    Destination::write_if_any(plot, || Ok(report::svg(job)))
}
