//! A prefix cache's results in the terms of those who run one: tokens, hit rates and GiB.

use belady::compare::Advice;
use belady::prefix::{Analysis, Room, Row, SizeUnit, Summary, Target};
use belady_job::prefix::Analysed;
use belady_trace::BlockTokensSource;

use crate::numbers::{bytes, count, counted, duration, percent};
use crate::reading;

pub(super) const HIT_RATE_DEFINITION: &str = "hit tokens over all prompt tokens";

/// A size as it was asked for.
pub(super) fn as_asked(room: Room) -> String {
    match room.unit {
        SizeUnit::Bytes => bytes(room.size),
        SizeUnit::Tokens => counted(room.size, "token", "tokens"),
        _ => counted(room.size, "block", "blocks"),
    }
}

/// A size that was found, in the unit that the user thinks in.
pub(super) fn found(analysis: &Analysis, room: Room) -> String {
    match room.bytes {
        Some(size) => bytes_rounded_up(size),
        None if is_in_tokens(analysis) => counted(room.tokens, "token", "tokens"),
        None => counted(room.blocks, "block", "blocks"),
    }
}

/// Rounded to the nearest, a size that is needed could be too small when it is typed back in.
fn bytes_rounded_up(size: u64) -> String {
    let unit = 1024u128.pow(size.max(1).ilog(1024).min(5));
    let hundredths = (u128::from(size) * 100).div_ceil(unit);
    bytes((hundredths * unit / 100).try_into().unwrap_or(u64::MAX))
}

pub(super) fn is_in_tokens(analysis: &Analysis) -> bool {
    analysis.results.iter().any(|row| row.room.unit == SizeUnit::Tokens)
}

/// The lines that open every report.
pub(super) fn facts(job: &Analysed) -> Vec<(&'static str, String)> {
    let Analysis { trace, ceiling, .. } = &job.analysis;
    let mut facts = reading::facts(&job.reading, job.dialect);
    let tokens = counted(trace.prompt_tokens, "token", "tokens");
    if trace.counted_prompts == trace.prompts {
        facts.push(("Prompts", format!("{}, with {tokens}", count(trace.prompts))));
    } else {
        let (warmup, rest) = (count(trace.prompts - trace.counted_prompts), count(trace.counted_prompts));
        facts.push(("Prompts", count(trace.prompts)));
        facts.push(("Warm-up", format!("the first {warmup}; counted are the other {rest}, with {tokens}")));
    }
    let source = match job.block_tokens_source {
        BlockTokensSource::Given => "as given",
        BlockTokensSource::Stated => "as the trace states",
        BlockTokensSource::Inferred => "inferred from the prompts' lengths",
        BlockTokensSource::Usual => "assumed, as is usual for such a trace",
        _ => "as the real size is not known",
    };
    facts.push(("Block size", format!("{}, {source}", counted(trace.block_tokens, "token", "tokens"))));
    facts.push(("Full blocks", format!("{} requested, {} distinct", count(trace.requests), count(trace.distinct))));
    if let Some(size) = job.analysis.bytes_per_token {
        let working = job.token_size_working.as_ref().map(|working| format!(": {working}")).unwrap_or_default();
        facts.push(("A token takes", format!("{}{working}", counted(size, "byte", "bytes"))));
    }
    if let Some(seconds) = job.analysis.idle_seconds {
        let clock = job.reading.columns.get("time").map_or("evenly spaced", String::as_str);
        facts.push(("Idle limit", format!("{} after a block's last use; the time is {clock}", duration(seconds))));
    }
    facts.push(("Hit rate", HIT_RATE_DEFINITION.into()));
    facts.push(("Ceiling", format!("{}, the hit rate of an endless cache", percent(ceiling.hit_rate))));
    let rule = if job.analysis.bypass {
        "need not keep the running prompt (bypass), like a store beside the engine"
    } else {
        "keeps the running prompt, as an engine must (no bypass)"
    };
    facts.push(("OPT", rule.into()));
    facts
}

/// The sizes that reach each target: the header, then the rows.
pub(super) fn target_cells(job: &Analysed) -> (Vec<&'static str>, Vec<Vec<String>>) {
    let needs = |room: Option<Room>| match room {
        None => "out of reach".into(),
        Some(room) if room.bytes.is_some() || is_in_tokens(&job.analysis) => {
            format!("{} ({})", found(&job.analysis, room), counted(room.blocks, "block", "blocks"))
        }
        Some(room) => as_asked(room),
    };
    let row = |target: &Target| {
        let name = target
            .share_of_ceiling
            .map_or("Your target".into(), |share| format!("{:.0}% of the ceiling", share * 100.0));
        vec![name, percent(target.hit_rate), needs(target.lru), needs(target.opt)]
    };
    (vec!["To reach", "Hit rate", "LRU needs", "OPT needs"], job.analysis.targets.iter().map(row).collect())
}

pub(super) const ROW_COLUMNS: [&str; 6] =
    ["Policy", "Hit rate", "Hit tokens", "Gap closed", "Uncached: median", "99th pct"];

pub(super) const COLUMNS_EXPLAINED: &str = "Gap closed is how far a policy gets from LRU (0%) towards OPT (100%). \
    Uncached counts the tokens of a prompt that are left to compute.";

pub(super) fn row_cells(row: &Row) -> Vec<String> {
    vec![
        row.policy.into(),
        percent(row.outcome.hit_rate),
        count(row.outcome.hit_tokens),
        row.gap_closed.map_or("-".into(), |share| format!("{:.1}%", share * 100.0)),
        count(row.outcome.uncached_tokens_median),
        count(row.outcome.uncached_tokens_p99),
    ]
}

/// The rows of each size.
pub(super) fn rows_by_size(analysis: &Analysis) -> impl Iterator<Item = &[Row]> {
    analysis.results.chunk_by(|one, next| one.room == next.room)
}

/// The size at which the most is at stake.
pub(super) fn focus(analysis: &Analysis) -> Option<&Summary> {
    analysis.summary.iter().rev().max_by_key(|summary| summary.avoidable_misses)
}

/// How much cache the traffic needs. The first sentence is the answer.
pub(super) fn sizing(job: &Analysed) -> Vec<String> {
    let analysis = &job.analysis;
    if !job.reading.doubts.is_empty() {
        return vec!["No advice is given, as the prompts may have been misread; see the warnings.".into()];
    }
    if analysis.ceiling.hit_tokens == 0 {
        let cause = if analysis.trace.expired_misses > 0 { "within the idle limit" } else { "before" };
        return vec![format!("No cache can help: no counted prompt starts with a full block that was used {cause}.")];
    }
    let ceiling = percent(analysis.ceiling.hit_rate);
    let sentence = |target: &Target| {
        let rate = percent(target.hit_rate);
        let Some((lru, opt)) = target.lru.zip(target.opt) else {
            return format!("No cache reaches a hit rate of {rate}: even an endless one stops at {ceiling}.");
        };
        let share = match target.share_of_ceiling {
            Some(share) => format!(", which is {:.0}% of the ceiling", share * 100.0),
            None => String::new(),
        };
        let best =
            if opt == lru { "no policy needs less".into() } else { format!("OPT needs {}", found(analysis, opt)) };
        format!("LRU needs {} for a hit rate of {rate}{share}; {best}.", found(analysis, lru))
    };
    analysis.targets.get(2).into_iter().chain(analysis.targets.first()).map(sentence).collect()
}

/// Whether a better policy would pay at one size.
pub(super) fn advice(job: &Analysed, summary: &Summary) -> Vec<String> {
    let analysis = &job.analysis;
    if !job.reading.doubts.is_empty() || summary.advice == Advice::NoReuse {
        return Vec::new();
    }
    let (size, baseline) = (as_asked(summary.room), summary.baseline.to_uppercase());
    let rate = |misses: u64| percent(analysis.trace.hit_rate(misses));
    let (own, opt) = (rate(summary.misses), rate(summary.misses - summary.avoidable_misses));
    let standing = format!("With {size}, {baseline} serves {own} of the prompt tokens");
    let mut sentences = vec![match summary.advice {
        Advice::OnlyColdMisses => format!("{standing}, which is the ceiling: nothing would do better."),
        Advice::MostlyColdMisses => {
            format!("{standing}: neither more room nor a better policy would save 5% of the blocks that it misses.")
        }
        Advice::BetterPolicy => {
            let (best, rate) =
                (summary.best_policies.join(" or ").to_uppercase(), rate(summary.misses - summary.saved_misses));
            format!("{standing}, and a better policy would pay: {best} serves {rate}, and OPT {opt}.")
        }
        Advice::NearOptimum => format!("{standing} and OPT {opt}, so only more room would help much."),
        Advice::BiggerCache => format!(
            "{standing} and OPT {opt}, but no other online policy tried saves 5% of the blocks that {baseline} misses."
        ),
        _ => format!("{standing} and OPT {opt}, which no policy can exceed."),
    }];
    if summary.avoidable_misses > 0 {
        let (room, times) =
            (summary.lru_to_match_opt, summary.lru_to_match_opt.blocks as f64 / summary.room.blocks as f64);
        sentences.push(format!(
            "To do as well as OPT does here, LRU needs {} ({times:.2} times the size).",
            found(analysis, room)
        ));
    }
    sentences
}

/// The closing sentences of a report.
pub(super) fn conclusion(job: &Analysed) -> Vec<String> {
    let mut sentences = sizing(job);
    sentences.extend(focus(&job.analysis).into_iter().flat_map(|summary| advice(job, summary)));
    sentences
}

pub(super) fn notes(analysis: &Analysis) -> Vec<String> {
    let longest = analysis.trace.longest_prompt_blocks;
    let targets = analysis.targets.iter().filter_map(|target| target.opt);
    let mut rooms = analysis.results.iter().map(|row| row.room).chain(targets);
    let is_too_small = rooms.any(|room| room.blocks < longest) && !analysis.bypass;
    let note = format!(
        "The longest prompt takes {}. A smaller cache keeps only its start here; an engine could not run it.",
        found(analysis, analysis.room(longest))
    );
    is_too_small.then_some(note).into_iter().collect()
}
