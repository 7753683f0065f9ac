//! The `curve` job: OPT and LRU at every size.

use belady::Size;
use belady::curve::{Curves, Point, Profile, Target};
use belady_trace::Reading;

use crate::settings::CurveSettings;
use crate::{Context, Dialect, Result, Source};

/// What the job found.
#[derive(Debug, Clone)]
pub struct Profiled {
    /// The curves.
    pub curves: Curves,
    /// How the trace was read, with every warning.
    pub reading: Reading,
    /// The rows for the sizes asked for, if any were.
    pub picked: Option<Vec<Point>>,
    /// The sizes that reach the target, if there was one.
    pub target: Option<Target>,
    /// How to spell the settings that the report names.
    pub dialect: Dialect,
}

/// Computes the curves, streaming files where the settings allow.
pub fn run(source: &Source, settings: &CurveSettings, context: &Context) -> Result<Profiled> {
    let sizes = settings.parsed_sizes()?;
    let by = settings.by.or(sizes.iter().find_map(Size::unit)).unwrap_or_default();
    let warmup = settings.warmup.unwrap_or_default();
    let mut profile = Profile::new().model(settings.model.model()).progress(&context.progress);
    if !settings.policies.is_empty() {
        profile = profile.policies(settings.policies.iter().flat_map(|list| list.split(',')))?;
    }
    let (curves, reading) = match source {
        Source::Held(held) => (profile.by(by).warmup(warmup).run(&held.trace)?, held.reading.clone()),
        _ => {
            let reader = settings.sampling.apply(source.reader(&settings.reading, context));
            let (curves, mut reading) = reader.curves(profile, by, warmup)?;
            context.report(&mut reading);
            (curves, reading)
        }
    };
    let picked = (!sizes.is_empty()).then(|| curves.points_at(&sizes)).transpose()?;
    let target = settings.target_miss_ratio.map(|ratio| curves.target(ratio)).transpose()?;
    Ok(Profiled { curves, reading, picked, target, dialect: context.dialect })
}
