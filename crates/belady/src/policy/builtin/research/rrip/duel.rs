//! DRRIP's contest between two rules for the prediction of a new key.

use super::ways::{DISTANT, LONG, Prediction};

/// The selector has ten bits.
const SELECTOR_MAX: u16 = 1023;
/// The bimodal rule predicts a long interval for one key in this many.
const BIMODAL_PERIOD: u8 = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// SRRIP's: every new key is expected after a long interval.
    Static,
    /// BRRIP's: most new keys are the next victim, so that part of a loop too large for the cache stays.
    Bimodal,
}

/// Applies either rule, counting the bimodal insertions as hardware does in place of drawing lots.
#[derive(Default)]
pub(super) struct Predictor {
    bimodal_insertions: u8,
}

impl Predictor {
    pub(super) fn predict(&mut self, rule: Rule) -> Prediction {
        if rule == Rule::Static {
            return LONG;
        }
        self.bimodal_insertions = (self.bimodal_insertions + 1) % BIMODAL_PERIOD;
        if self.bimodal_insertions == 0 { LONG } else { DISTANT }
    }
}

/// A saturating count of how many more misses the static rule has had than the bimodal.
pub(super) struct Selector(u16);

impl Selector {
    pub(super) fn new() -> Self {
        Self(SELECTOR_MAX / 2)
    }

    pub(super) fn count_miss(&mut self, rule: Rule) {
        self.0 = match rule {
            Rule::Static => (self.0 + 1).min(SELECTOR_MAX),
            Rule::Bimodal => self.0.saturating_sub(1),
        };
    }

    pub(super) fn winner(&self) -> Rule {
        if self.0 > SELECTOR_MAX / 2 { Rule::Bimodal } else { Rule::Static }
    }
}
