//! Admission by a coin toss, which flash caches use to limit their writes. A popular key soon gets in.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Admission, AdmissionInfo};
use crate::Key;
use crate::policy::{Cache, Parameter};

const CHANCE: Parameter = Parameter::share("p", "the chance that a missed key is loaded", 0.5);

pub(super) const INFO: AdmissionInfo = AdmissionInfo {
    parameters: &[CHANCE],
    random: true,
    ..AdmissionInfo::new("chance", "Loads each missed key with a fixed chance", |context, values| {
        Ok(Box::new(Chance { chance: values.get(&CHANCE), random: Pcg64::seed_from_u64(context.seed()) }))
    })
};

struct Chance {
    chance: f64,
    /// Another generator than the policies use, so that the same seed gives unrelated draws.
    random: Pcg64,
}

impl Admission for Chance {
    fn admit(&mut self, _: Key, _: &Cache, _: &mut dyn FnMut() -> Option<Key>) -> bool {
        self.random.random_bool(self.chance)
    }
}
