//! RRIP again, as the paper tells it: scan the ways for a 3, and add 1 to all until there is one.

use proptest::prelude::*;

use super::{miss_count, missed};
use crate::common::{seeded, skewed};

/// Each way's key and prediction.
#[derive(Clone, Default)]
struct Set(Vec<(u32, u8)>);

impl Set {
    /// Returns whether the key missed. Only then is `prediction` called.
    fn serve(&mut self, key: u32, ways: usize, prediction: impl FnOnce() -> u8) -> bool {
        if let Some(way) = self.0.iter_mut().find(|way| way.0 == key) {
            way.1 = 0;
            return false;
        }
        if self.0.len() < ways {
            self.0.push((key, prediction()));
            return true;
        }
        while self.0.iter().all(|way| way.1 < 3) {
            self.0.iter_mut().for_each(|way| way.1 += 1);
        }
        *self.0.iter_mut().find(|way| way.1 == 3).unwrap() = (key, prediction());
        true
    }
}

fn bimodal(insertions: &mut u32) -> u8 {
    *insertions += 1;
    if insertions.is_multiple_of(32) { 2 } else { 3 }
}

fn drrip_in_one_set(keys: &[u32], ways: usize) -> Vec<bool> {
    let [mut real, mut static_shadow, mut bimodal_shadow] = <[Set; 3]>::default();
    let (mut selector, mut real_insertions, mut shadow_insertions) = (511, 0, 0);
    let serve = |&key: &u32| {
        selector += i32::from(static_shadow.serve(key, ways, || 2));
        selector -= i32::from(bimodal_shadow.serve(key, ways, || bimodal(&mut shadow_insertions)));
        selector = selector.clamp(0, 1023);
        real.serve(key, ways, || if selector >= 512 { bimodal(&mut real_insertions) } else { 2 })
    };
    keys.iter().map(serve).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn srrip_and_drrip_equal_their_plain_models_in_one_set(keys in skewed(90, 900), ways in 1usize..45) {
        let mut set = Set::default();
        let expected: Vec<bool> = keys.iter().map(|&key| set.serve(key, ways, || 2)).collect();
        prop_assert_eq!(missed("srrip", &keys, ways), expected);
        prop_assert_eq!(missed("drrip", &keys, ways), drrip_in_one_set(&keys, ways));
    }
}

#[test]
fn drrip_keeps_part_of_a_loop_that_defeats_srrip() {
    let keys: Vec<u32> = (0..48).cycle().take(9600).collect();
    assert_eq!(miss_count("srrip", &keys, 32), keys.len());
    assert!(miss_count("drrip", &keys, 32) < keys.len() / 2);
    assert_eq!(missed("drrip", &keys, 32), drrip_in_one_set(&keys, 32));
}
