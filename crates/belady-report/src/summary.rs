//! The answer in a few plain sentences: a better policy, or a bigger cache?

use std::cmp::Ordering;

use belady::Capacity;
use belady::compare::{Advice, Comparison, Doubt, Row, Summary};
use belady_job::compare::Compared;
use belady_trace::internal::escape::display;

use crate::numbers::{count, counted, percent, size_in_words};

/// The size to speak of when there is room for one: that with the most avoidable misses, among those with advice.
pub(crate) fn focus(comparison: &Comparison) -> Option<&Summary> {
    comparison.summary.iter().rev().max_by_key(|summary| (summary.advice != Advice::Withheld, summary.avoidable_misses))
}

/// The answer for one size, and then the facts behind it.
pub fn sentences(compared: &Compared, summary: &Summary) -> Vec<String> {
    let comparison = &compared.comparison;
    let teller = Teller { compared, comparison, summary, baseline: display(summary.baseline.as_bytes()) };
    if let Some(doubt) = summary.doubt {
        return [Some(teller.withheld(doubt)), teller.recorded().filter(|_| doubt != Doubt::Reading)]
            .into_iter()
            .flatten()
            .collect();
    }
    let mut sentences = vec![compared.dialect.word(&teller.answer())];
    if !matches!(summary.advice, Advice::NoReuse | Advice::OnlyColdMisses) {
        let facts = [Some(teller.split()), teller.best(), teller.setting(), teller.matching_sizes(), teller.twice()];
        sentences.extend(facts.into_iter().flatten());
    }
    sentences.extend(teller.recorded());
    if comparison.sample.is_some() {
        sentences[0] = format!("Judged from a sample of the keys: {}", lower_first(&sentences[0]));
    }
    sentences
}

/// Of the policies that the system can be switched to, the best one's row and setting, if it beats the baseline.
pub(crate) fn best_available<'a>(compared: &'a Compared, summary: &Summary) -> Option<(&'a Row, &'static str)> {
    let system = compared.system.filter(|_| summary.doubt.is_none())?;
    let offered =
        compared.comparison.rows_at(summary.capacity).filter_map(|row| Some((row, system.setting_for(&row.label)?)));
    offered.min_by_key(|(row, _)| row.misses).filter(|(row, _)| row.misses < summary.misses)
}

fn lower_first(sentence: &str) -> String {
    sentence[..1].to_lowercase() + &sentence[1..]
}

/// A share in words that are never rounder than the truth: nothing is shown as 0% or 100% unless it is.
fn share(part: u64, whole: u64) -> String {
    match part as f64 * 100.0 / whole.max(1) as f64 {
        percent if part > 0 && percent < 0.1 => "under 0.1%".into(),
        percent if part < whole && percent > 99.9 => "over 99.9%".into(),
        percent if part > 0 && part < whole && !(10.0..99.0).contains(&percent) => format!("{percent:.1}%"),
        percent => format!("{percent:.0}%"),
    }
}

struct Teller<'a> {
    compared: &'a Compared,
    comparison: &'a Comparison,
    summary: &'a Summary,
    baseline: String,
}

impl Teller<'_> {
    fn about(&self) -> &'static str {
        if self.comparison.sample.is_some() { "about " } else { "" }
    }

    fn winners(&self) -> String {
        let names: Vec<String> = self.summary.best_policies.iter().map(|label| display(label.as_bytes())).collect();
        match &names[..] {
            [first, second, others @ ..] if others.len() > 2 => {
                format!("{first}, {second} and {} others", others.len())
            }
            [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
            _ => names.concat(),
        }
    }

    fn has_rivals(&self) -> bool {
        self.comparison.rows_at(self.summary.capacity).any(|row| !row.offline && row.label != self.summary.baseline)
    }

    fn withheld(&self, doubt: Doubt) -> String {
        let at = size_in_words(self.summary.capacity);
        self.compared.dialect.word(&match doubt {
            Doubt::ThinSample => {
                format!("There is no advice: the sample is too thin for a cache of {at}. Raise `sample`.")
            }
            Doubt::LifetimesLeftOut if self.comparison.lifetimes.is_none() && self.compared.reading.recorded.is_some() => format!(
                "There is no advice yet: the real cache missed more than this one of {at}, in which nothing expires. \
                 Give the real cache's size, and its lifetimes with `ttl` and `idle`."
            ),
            Doubt::LifetimesLeftOut => "There is no advice yet: the real cache has writes or lifetimes that this \
                simulation leaves out. The warning names the setting that adds them."
                .into(),
            _ => "There is no advice: the trace may have been misread. The warning says what would settle that.".into(),
        })
    }

    /// The log's own miss ratio beside the baseline's.
    fn recorded(&self) -> Option<String> {
        let recorded = crate::reading::recorded_miss_ratio(&self.compared.reading)
            .filter(|_| self.comparison.levels.is_empty())?;
        let simulated = self.summary.misses as f64 / self.comparison.trace.counted_requests as f64;
        Some(format!(
            "The log records a miss ratio of {}, and {} has {} here.",
            percent(recorded),
            self.baseline,
            percent(simulated)
        ))
    }

    /// What twice the size and twice the lifetime would each save.
    fn twice(&self) -> Option<String> {
        let (summary, system) = (self.summary, self.compared.system);
        let effect = |misses: u64, is_estimate: bool| {
            let change = misses.abs_diff(summary.misses);
            let (about, number) = if is_estimate { ("about ", two_figures(change)) } else { ("", change) };
            let amount = format!("{about}{} ({})", counted(number, "miss", "misses"), share(change, summary.misses));
            match misses.cmp(&summary.misses) {
                Ordering::Less => format!("would save {amount}"),
                Ordering::Equal => "would save nothing".into(),
                Ordering::Greater => format!("would add {amount}"),
            }
        };
        let named = |setting: Option<&str>| setting.map(|setting| format!(" ({setting})")).unwrap_or_default();
        let larger = summary.misses_at_twice_the_size.map(|misses| {
            let setting = named(system.map(|system| system.size_setting));
            format!("Twice the size{setting} {}.", effect(misses, summary.sizes_estimated))
        });
        // With the trace's own lifetimes, the application's stores would change too, and those are inferred.
        let is_inferred = self.comparison.lifetimes.is_some_and(|lifetimes| lifetimes.from_trace);
        let longer = summary
            .misses_at_twice_the_lifetime
            .filter(|&misses| summary.expired_misses > 0 || misses != summary.misses);
        let longer = longer.map(|misses| {
            let setting = named(system.map(|system| system.lifetime_setting));
            format!("Twice the lifetime{setting} {}.", effect(misses, summary.sizes_estimated || is_inferred))
        });
        [larger, longer].into_iter().flatten().reduce(|one, other| format!("{one} {other}"))
    }

    /// How to switch the system to a better policy.
    fn setting(&self) -> Option<String> {
        let system = self.compared.system?;
        if let Some((row, setting)) = best_available(self.compared, self.summary) {
            let saved = share(self.summary.misses - row.misses, self.summary.misses);
            return Some(format!(
                "To switch {} to {}, which saves {saved}, set {setting}.",
                system.name,
                display(row.label.as_bytes())
            ));
        }
        let is_only_policy = system.policies.len() == 1;
        let has_tried_all = system
            .policies
            .iter()
            .all(|(label, _)| self.comparison.rows_at(self.summary.capacity).any(|row| row.label == *label));
        has_tried_all.then(|| match is_only_policy {
            true => format!("{} has no other policy to switch to.", system.name),
            false => format!("No other policy of {} does better.", system.name),
        })
    }

    fn answer(&self) -> String {
        let (&Summary { misses, cold_misses, saved_misses, .. }, baseline) = (self.summary, &self.baseline);
        let at = format!("with {}", size_in_words(self.summary.capacity));
        let at_most = self.summary.avoidable_misses + self.summary.undecided_misses;
        match self.summary.advice {
            Advice::NoReuse => "No cache can help: every request counted is the first for its key.".into(),
            Advice::OnlyColdMisses if misses == 0 => {
                format!("There is nothing to gain: {at}, {baseline} never misses.")
            }
            Advice::OnlyColdMisses => {
                format!(
                    "There is nothing to gain: {at}, {baseline} has only cold misses, which no policy or size avoids."
                )
            }
            Advice::MostlyColdMisses => format!(
                "There is little to gain: {at}, even an endless cache would save only {} of {baseline}'s misses.",
                share(misses - cold_misses, misses)
            ),
            Advice::LongerLifetime => format!(
                "Longer lifetimes would help most, if the data may be older: {at}, {} of {baseline}'s misses are for keys that had expired.",
                share(self.summary.expired_misses, misses)
            ),
            Advice::MostlyDeadKeys => format!(
                "Neither a bigger cache nor a better policy would help much: {at}, {} of {baseline}'s misses are cold, expired or invalidated.",
                share(self.summary.floor_misses(), misses)
            ),
            Advice::BiggerCache if !self.has_rivals() => format!(
                "A bigger cache is what would help: {at}, the optimum saves up to {} of {baseline}'s misses, but there is no policy to switch to.",
                share(at_most, misses)
            ),
            Advice::BetterPolicy => {
                format!(
                    "A better policy would help: {at}, {} would save {} of {baseline}'s misses.",
                    self.winners(),
                    share(saved_misses, misses)
                )
            }
            Advice::NearOptimum if at_most == 0 && saved_misses == 0 => {
                format!("Only a bigger cache would help: {at}, {baseline} misses no more than the optimum.")
            }
            Advice::NearOptimum => format!(
                "A bigger cache is what would help: {at}, even the optimum saves at most {} of {baseline}'s misses.",
                share(at_most.max(saved_misses), misses)
            ),
            Advice::BiggerCache => {
                format!(
                    "A bigger cache is the surer gain: {at}, no other online policy tried saves 5% of {baseline}'s misses."
                )
            }
            _ => format!(
                "A better policy might help: {at}, the optimum saves up to {} of {baseline}'s misses (`policies=all` tries more policies).",
                share(at_most, misses)
            ),
        }
    }

    fn split(&self) -> String {
        let Summary { misses, cold_misses, capacity_misses, undecided_misses, avoidable_misses, .. } = *self.summary;
        let part = |number: u64, one: &str, many: &str| {
            format!("{} ({}) {}", count(number), share(number, misses), if number == 1 { one } else { many })
        };
        let optimum = if self.comparison.bounds_at(self.summary.capacity).is_some() { "the optimum" } else { "OPT" };
        let mut parts = vec![part(cold_misses, "is cold", "are cold")];
        let Summary { expired_misses, invalidated_misses, .. } = *self.summary;
        parts.extend((expired_misses > 0).then(|| part(expired_misses, "is expired", "are expired")));
        parts.extend((invalidated_misses > 0).then(|| part(invalidated_misses, "is invalidated", "are invalidated")));
        parts.extend([
            part(capacity_misses, "remains", "remain") + &format!(" even for {optimum} at this size"),
            part(avoidable_misses, "is avoidable", "are avoidable"),
        ]);
        parts.extend(
            (undecided_misses > 0).then(|| part(undecided_misses, "lies", "lie") + " within the optimum's range"),
        );
        let last = parts.pop().unwrap_or_default();
        let total = counted(misses, "miss", "misses");
        format!("Of {}'s {}{total}, {}, and {last}.", self.baseline, self.about(), parts.join(", "))
    }

    fn best(&self) -> Option<String> {
        let (summary, winners) = (self.summary, self.winners());
        let saved = format!("{}{}", self.about(), counted(summary.saved_misses, "miss", "misses"));
        self.has_rivals().then(|| match (summary.saved_misses, summary.best_policies.len()) {
            (0, 1) => format!("{winners} is the best of the online policies tried."),
            (0, _) => format!("{winners} tie as the best of the online policies tried."),
            (_, 1) => format!("The best online policy tried is {winners}, which saves {saved}."),
            _ => format!("The best online policies tried are {winners}, which each save {saved}."),
        })
    }

    fn matching_sizes(&self) -> Option<String> {
        let Summary { capacity, sizes_estimated, .. } = *self.summary;
        let words = |size: u64| {
            let times = size as f64 / capacity.size as f64;
            let (about, size) = if sizes_estimated { ("about ", two_figures(size)) } else { ("", size) };
            let decimals = if times < 0.1 { (1.0 - times.log10().floor()) as usize } else { 2 };
            format!("{about}{} ({times:.decimals$} times the size)", size_in_words(Capacity::new(size, capacity.unit)))
        };
        let lru = self.summary.lru_size_to_match_best.filter(|&size| size > capacity.size);
        let lru = lru.filter(|_| !self.summary.best_policies.iter().any(|best| best == "lru"));
        let opt = self.summary.opt_size_to_match_baseline.filter(|&size| size < capacity.size);
        let lru = lru.map(|size| format!("To match {}, lru needs {}.", self.winners(), words(size)));
        let opt = opt.map(|size| format!("OPT matches {} with only {}.", self.baseline, words(size)));
        [lru, opt].into_iter().flatten().reduce(|one, other| format!("{one} {other}"))
    }
}

fn two_figures(number: u64) -> u64 {
    let unit = 10u64.pow(number.max(1).ilog10().saturating_sub(1));
    (number + unit / 2) / unit * unit
}

#[cfg(test)]
mod tests {
    use super::share;

    #[test]
    fn a_share_is_never_rounded_to_none_or_all() {
        let shown = [0, 1, 49_000, 500_000, 996_000, 999_999, 1_000_000].map(|part| share(part, 1_000_000));
        assert_eq!(shown, ["0%", "under 0.1%", "4.9%", "50%", "99.6%", "over 99.9%", "100%"]);
    }
}
