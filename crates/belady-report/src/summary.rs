//! The answer in a few plain sentences: a better policy, or a bigger cache?

use belady::compare::{Advice, Comparison, Summary};
use belady::{Capacity, Unit};
use belady_job::compare::Compared;
use belady_trace::internal::escape::display;

use crate::numbers::{count, counted, size_in_words};

/// The size to speak of when there is room for one: that with the most avoidable misses.
pub(crate) fn focus(comparison: &Comparison) -> Option<&Summary> {
    comparison.summary.iter().rev().max_by_key(|summary| summary.avoidable_misses)
}

/// The answer for one size, and then the facts behind it.
pub fn sentences(compared: &Compared, summary: &Summary) -> Vec<String> {
    let comparison = &compared.comparison;
    let teller = Teller { comparison, summary, baseline: display(summary.baseline.as_bytes()) };
    let mut sentences = vec![compared.dialect.word(&teller.answer())];
    if !matches!(summary.advice, Advice::NoReuse | Advice::OnlyColdMisses) {
        sentences.extend([Some(teller.split()), teller.best(), teller.matching_sizes()].into_iter().flatten());
    }
    if comparison.sample.is_some() {
        sentences[0] = format!("Judged from a sample of the keys: {}", lower_first(&sentences[0]));
    }
    sentences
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
        let optimum = if self.summary.capacity.unit == Unit::Bytes { "the optimum" } else { "OPT" };
        let mut parts = vec![
            part(cold_misses, "is cold", "are cold"),
            part(capacity_misses, "remains", "remain") + &format!(" even for {optimum} at this size"),
            part(avoidable_misses, "is avoidable", "are avoidable"),
        ];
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
