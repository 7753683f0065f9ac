//! RRIP again, as the paper tells it: scan the ways for a 3, and add 1 to all until there is one.

use belady::compare::Compare;
use belady::{Size, Trace};
use proptest::prelude::*;

use super::{miss_count, missed};
use crate::common::{seeded, skewed};
use crate::policies::helpers::spec;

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

/// The misses of sets that share a selector, with the given leaders for each rule.
fn duelling_sets(keys: &[u32], sets: usize, ways: usize, by_static: &[usize], by_bimodal: &[usize]) -> u64 {
    let mut cache = vec![Set::default(); sets];
    let (mut selector, mut insertions) = (511, 0);
    let serve = |&key: &u32| {
        let set = key as usize % sets;
        let (leads_static, leads_bimodal) = (by_static.contains(&set), by_bimodal.contains(&set));
        u64::from(cache[set].serve(key, ways, || {
            selector = (selector + i32::from(leads_static) - i32::from(leads_bimodal)).clamp(0, 1023);
            if leads_bimodal || (!leads_static && selector >= 512) { bimodal(&mut insertions) } else { 2 }
        }))
    };
    keys.iter().map(serve).sum()
}

fn misses_in_sets(policy: &str, keys: &[u32], sets: usize, ways: usize) -> u64 {
    let (trace, blocks) = Trace::from_keys_and_initial(keys.iter().map(|&key| u64::from(key)), []).unwrap();
    let compare = Compare::new(&trace.with_blocks(blocks).unwrap()).policies([spec(policy)]).ways(ways as u64);
    compare.sizes([Size::objects((sets * ways) as u64)]).run().unwrap().results[1].misses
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

    #[test]
    fn drrips_sets_share_one_selector_in_the_order_of_time(keys in skewed(400, 1500), ways in 1usize..6) {
        let leaders: [(usize, &[usize], &[usize]); 4] =
            [(2, &[0], &[1]), (7, &[0], &[3]), (35, &[0, 18], &[8, 26]), (64, &[0, 17, 34, 51], &[8, 25, 42, 59])];
        for (sets, by_static, by_bimodal) in leaders {
            let expected = duelling_sets(&keys, sets, ways, by_static, by_bimodal);
            prop_assert_eq!(misses_in_sets("drrip", &keys, sets, ways), expected, "{} sets", sets);
        }
    }
}

#[test]
fn drrip_keeps_part_of_a_loop_that_defeats_srrip() {
    let keys: Vec<u32> = (0..48).cycle().take(9600).collect();
    assert_eq!(miss_count("srrip", &keys, 32), keys.len());
    assert!(miss_count("drrip", &keys, 32) < keys.len() / 2);
    assert_eq!(missed("drrip", &keys, 32), drrip_in_one_set(&keys, 32));
}
