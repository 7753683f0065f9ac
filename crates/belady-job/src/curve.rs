//! The `curve` job: OPT and LRU at every size.

use belady::curve::{Curves, Point, Profile, Target};
use belady::internal::least_trusted_size;
use belady::{Size, Unit};
use belady_trace::Reading;

use crate::settings::CurveSettings;
use crate::setup::Setup;
use crate::{Context, Dialect, Held, Requirements, Result, Source};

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

/// Refuses bad settings before any trace is read, and says what they need of one.
pub fn check(settings: &CurveSettings) -> Result<Requirements> {
    Ok(setup(settings)?.0.requirements)
}

/// Reads the whole of what [`run`] would.
pub fn load(source: &Source, settings: &CurveSettings, context: &Context) -> Result<Held> {
    let (setup, _) = setup(settings)?;
    source.hold(&settings.reading, context, |reader| setup.adjust(settings.sampling.apply(reader)))
}

/// Computes the curves, streaming files where the settings allow.
pub fn run(source: &Source, settings: &CurveSettings, context: &Context) -> Result<Profiled> {
    crate::prefix::refuse_without_prefix(&settings.given)?;
    let ((setup, by), sizes) = (setup(settings)?, settings.parsed_sizes()?);
    let warmup = settings.warmup.unwrap_or_default();
    let mut profile = Profile::new().model(setup.model).progress(&context.progress);
    if !settings.policies.is_empty() {
        profile = profile.policies(settings.policies.iter().flat_map(|list| list.split(',')))?;
    }
    let can_stream = setup.is_textbook_cache() && setup.requirements == Requirements::default() && !source.is_held();
    let (curves, mut reading) = if can_stream {
        let reader = settings.sampling.apply(source.reader(&settings.reading, context));
        let (curves, mut reading) = reader.curves(profile, by, warmup)?;
        context.report(&mut reading);
        setup.warn_of_what_is_left_out(&mut reading, None, context);
        (curves, reading)
    } else {
        let mut held = load(source, settings, context)?;
        let levels = setup.prepare(&mut held, source.is_held(), 0, context)?;
        setup.warn_of_what_is_left_out(&mut held.reading, Some(&held.trace), context);
        let mut curves = profile.by(by).warmup(warmup).run(&held.trace)?;
        curves.levels = levels;
        (curves, held.reading)
    };
    let picked = (!sizes.is_empty()).then(|| curves.points_at(&sizes)).transpose()?;
    let target = settings.target_miss_ratio.map(|ratio| curves.target(ratio)).transpose()?;
    let answers = target.iter().flat_map(|target| target.opt_size.into_iter().chain(target.lru_size));
    let least_asked = picked.iter().flatten().map(|point| point.size).chain(answers).min();
    let least_trusted = least_trusted_size(&curves).filter(|&least| least > least_asked.unwrap_or(curves.full_size()));
    if let Some(least) = least_trusted {
        let warning = format!(
            "the sample is too thin for caches below {least} {by}, so those estimates may be far off; raise `sample`"
        );
        context.warn(&mut reading, &warning);
    }
    Ok(Profiled { curves, reading, picked, target, dialect: context.dialect })
}

/// The setup, and what sizes count.
fn setup(settings: &CurveSettings) -> Result<(Setup<'_>, Unit)> {
    let by = settings.by.or(settings.parsed_sizes()?.iter().find_map(Size::unit)).unwrap_or_default();
    let setup = Setup::new(&settings.model, &settings.reading, None);
    Ok((setup.counting(by == Unit::Bytes, settings.warmup, &settings.tiers)?, by))
}
