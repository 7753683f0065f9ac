//! DRRIP in a cache of several sets. A few leader sets always follow one rule each, and the others
//! follow whichever is missing less. Sets thus affect each other, and must be replayed together.

use hashbrown::HashMap;

use super::duel::{Predictor, Rule, Selector};
use super::ways::{NEAR, Ways};
use crate::progress::STRIDE;
use crate::{Key, Misses, Progress, Result, Trace};

const MAX_LEADERS: u64 = 32;
/// In a cache too small for `MAX_LEADERS`, each rule leads one set in this many.
const SETS_PER_LEADER: u64 = 16;

/// Replays `trace` in `set_count` sets (two or more) of `ways` objects, with each key in set
/// `blocks[key] % set_count`. The initial keys must fit their sets.
pub(crate) fn drrip_in_sets(
    trace: &Trace,
    blocks: &[u64],
    set_count: u64,
    ways: u64,
    progress: &Progress,
) -> Result<Misses> {
    let mut cache = DuellingSets::new(blocks, set_count, ways);
    for &key in trace.initial() {
        cache.serve(key);
    }
    let mut misses = Misses::none(trace.len());
    for (stride, keys) in trace.requests().chunks(STRIDE).enumerate() {
        for (offset, &key) in keys.iter().enumerate() {
            if !cache.serve(key) {
                misses.insert(stride * STRIDE + offset);
            }
        }
        progress.advance(keys.len() as u64)?;
    }
    Ok(misses)
}

/// The rule that a set always follows, if it leads. The sets fall into equal groups with one leader
/// for each rule, at places that shift from group to group so that no stride meets only leaders.
fn rule_led_by(set: u64, set_count: u64) -> Option<Rule> {
    let groups = (set_count / SETS_PER_LEADER).clamp(1, MAX_LEADERS);
    let group_len = set_count / groups;
    let (group, place) = (set / group_len, set % group_len);
    if group >= groups {
        None
    } else if place == group % group_len {
        Some(Rule::Static)
    } else if place == (group + group_len / 2) % group_len {
        Some(Rule::Bimodal)
    } else {
        None
    }
}

struct Set {
    ways: Ways,
    empty_ways: u64,
    leads: Option<Rule>,
}

struct Place {
    /// An index into the sets that some key maps to.
    set: u32,
    way: Option<u32>,
}

struct DuellingSets {
    sets: Vec<Set>,
    places: Vec<Place>,
    selector: Selector,
    predictor: Predictor,
}

impl DuellingSets {
    fn new(blocks: &[u64], set_count: u64, ways: u64) -> Self {
        let mut index_of_set = HashMap::new();
        let mut numbers_and_key_counts: Vec<(u64, u64)> = Vec::new();
        let mut places = Vec::with_capacity(blocks.len());
        for block in blocks {
            let number = block % set_count;
            let index = *index_of_set.entry(number).or_insert_with(|| {
                numbers_and_key_counts.push((number, 0));
                numbers_and_key_counts.len() - 1
            });
            numbers_and_key_counts[index].1 += 1;
            places.push(Place { set: index as u32, way: None });
        }
        let sets = numbers_and_key_counts.into_iter().map(|(number, key_count)| Set {
            ways: Ways::new(key_count.min(ways) as usize),
            empty_ways: ways,
            leads: rule_led_by(number, set_count),
        });
        Self { sets: sets.collect(), places, selector: Selector::new(), predictor: Predictor::default() }
    }

    /// Returns whether the key hit.
    #[inline]
    fn serve(&mut self, key: Key) -> bool {
        let place = &self.places[key as usize];
        let set = &mut self.sets[place.set as usize];
        if let Some(way) = place.way {
            set.ways.predict(way, NEAR);
            return true;
        }
        if let Some(rule) = set.leads {
            self.selector.count_miss(rule);
        }
        if set.empty_ways > 0 {
            set.empty_ways -= 1;
        } else if let Some(victim) = set.ways.evict() {
            self.places[victim as usize].way = None;
        }
        let prediction = self.predictor.predict(set.leads.unwrap_or(self.selector.winner()));
        self.places[key as usize].way = Some(set.ways.fill(key, prediction));
        false
    }
}
