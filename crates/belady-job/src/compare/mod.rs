//! The `compare` job: OPT beside other policies, at some sizes.

mod caveats;
mod charts;
mod plan;

use belady::compare::Comparison;
use belady::internal::StreamingOpt;
use belady::policy::PolicySpec;
use belady_trace::Reading;
use belady_trace::internal::{load_watched, with_backlog};

pub use self::charts::{Breakdown, ChartData, KeyMisses, Window};
use self::plan::Plan;
use crate::settings::CompareSettings;
use crate::{Context, Dialect, Held, Preset, Requirements, Result, Source};

/// What a front end adds to the settings.
#[derive(Debug, Clone, Default)]
pub struct Extras {
    /// Policies that are more than text, in place of the `policies` setting.
    pub policies: Option<Vec<PolicySpec>>,
    /// The same for `baseline`.
    pub baseline: Option<PolicySpec>,
    /// How much to work out for charts.
    pub charts: Charts,
}

/// How much to work out for charts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Charts {
    /// Nothing.
    #[default]
    None,
    /// The curves, and the policies at further sizes.
    Figure,
    /// Those, and where in the trace the baseline loses.
    Page,
}

/// What the job found.
#[derive(Debug, Clone)]
pub struct Compared {
    /// The results.
    pub comparison: Comparison,
    /// How the trace was read, with every warning.
    pub reading: Reading,
    /// Empty unless charts were asked for.
    pub charts: ChartData,
    /// How to spell the settings that the report names.
    pub dialect: Dialect,
    /// The system that was simulated, if one was named.
    pub system: Option<Preset>,
}

/// Refuses bad settings before any trace is read, and says what they need of one.
pub fn check(settings: &CompareSettings) -> Result<Requirements> {
    Ok(Plan::new(settings, &Extras::default())?.setup.requirements)
}

/// Reads what [`run`] would, for a front end that needs the keys to make its policies.
pub fn load(source: &Source, settings: &CompareSettings, context: &Context) -> Result<Held> {
    let plan = Plan::new(settings, &Extras::default())?;
    source.hold(&settings.reading, context, |reader| plan.adjust(reader))
}

/// Runs the comparison. OPT starts while files are still being read, and alone it does not hold the trace.
pub fn run(source: &Source, settings: &CompareSettings, extras: &Extras, context: &Context) -> Result<Compared> {
    let plan = Plan::new(settings, extras)?;
    let (setup, system, dialect) = (&plan.setup, settings.model.preset(), context.dialect);
    let can_stream = plan.can_stream_opt() && !source.is_held() && !source.has_initial_keys();
    let mut opt = StreamingOpt::beside_reader(if can_stream { &plan.sizes } else { &[] }, setup.model.may_bypass());
    let reader = with_backlog(plan.adjust(source.reader(&settings.reading, context)), opt.backlog());

    if opt.covers_all() && plan.is_opt_alone() && extras.charts == Charts::None {
        let mut reading = reader.stream(|keys, _| opt.push(keys))?;
        context.report(&mut reading);
        setup.warn_of_what_is_left_out(&mut reading, None, context);
        let comparison = opt.into_comparison(reading.distinct)?;
        return Ok(Compared { comparison, reading, charts: ChartData::default(), dialect, system });
    }
    let mut held = match source {
        Source::Held(held) => Held::clone(held),
        _ => Held::reported(load_watched(&reader, |keys| opt.push(keys))?, context)?,
    };
    let levels = setup.prepare(&mut held, source.is_held(), settings.seed.unwrap_or(0), context)?;
    let left_out = setup.warn_of_what_is_left_out(&mut held.reading, Some(&held.trace), context);
    let compare = plan.compare(&held.trace).progress(&context.progress);
    let compare = if extras.charts == Charts::None { compare } else { compare.exact_curves(true) };
    let mut comparison = opt.hand_over(compare.clone()).run()?;
    comparison.set_levels(levels);
    caveats::apply(&mut comparison, &mut held.reading, left_out, system, context);
    let charts = ChartData::of(&comparison, &compare, &plan, &held, extras.charts, context)?;
    Ok(Compared { comparison, reading: held.reading, charts, dialect, system })
}
