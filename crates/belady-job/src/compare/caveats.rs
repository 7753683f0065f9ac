//! Takes back advice that the trace cannot carry.

use belady::compare::{Advice, Comparison, Doubt};
use belady::internal::withhold_advice;
use belady_trace::Reading;

use crate::{Context, Preset};

/// The real cache misses clearly more than the simulated one if it misses this many times as often.
const CLEARLY_MORE: f64 = 1.05;

/// `left_out` says whether the trace has stores or lifetimes that the model ignored.
pub(super) fn apply(
    comparison: &mut Comparison,
    reading: &mut Reading,
    left_out: bool,
    system: Option<Preset>,
    context: &Context,
) {
    for refusal in &mut comparison.not_run {
        refusal.reason = context.dialect.word(&refusal.reason);
    }
    if !comparison.thinly_sampled.is_empty() {
        let sizes: Vec<String> =
            comparison.thinly_sampled.iter().map(|size| format!("{} {}", size.size, size.unit)).collect();
        let sizes = sizes.join(" and ");
        context.warn(
            reading,
            &format!(
                "the sample is too thin for a cache of {sizes}, so those estimates may be far off; raise `sample`"
            ),
        );
    }
    // The log's own count covers the warm-up and the caches in front, so it is only comparable without them.
    let is_comparable = comparison.lifetimes.is_none() && comparison.levels.is_empty() && comparison.warmup == 0;
    let recorded = reading.recorded.filter(|_| is_comparable).map_or(0, |recorded| recorded.misses);
    for summary in &mut comparison.summary {
        let finds_no_gain = matches!(
            summary.advice,
            Advice::NoReuse | Advice::OnlyColdMisses | Advice::MostlyColdMisses | Advice::MostlyDeadKeys
        );
        if !reading.doubts.is_empty() {
            withhold_advice(summary, Doubt::Reading);
        } else if finds_no_gain && (left_out || recorded as f64 > CLEARLY_MORE * summary.misses as f64) {
            withhold_advice(summary, Doubt::LifetimesLeftOut);
        } else if summary.advice == Advice::TryPolicies && system.is_some_and(|system| system.policies.len() == 1) {
            summary.advice = Advice::BiggerCache;
        }
    }
}
