//! Tree pseudo-LRU, as in processor caches. Each inner node of a binary tree over the ways points
//! away from the half that was requested last; following the pointers finds the victim.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::policy::{Cache, Context, Policy, PolicyInfo};
use crate::{Key, Unit};

pub(super) const INFO: PolicyInfo = PolicyInfo {
    competitive_ratio: Some("unbounded from 4 ways"),
    ..PolicyInfo::new("plru", "A tree of bits points away from recent requests", |context, _| {
        Ok(Box::new(Plru::new(context)?))
    })
};

struct Plru {
    /// Node 1 is the root, node `n` has children `2n` and `2n + 1`, and way `w` is node `len + w`.
    points_right: Vec<bool>,
    occupants: Vec<Key>,
    ways: Vec<u32>,
    /// The ways that were emptied. The lowest is filled first.
    vacated: BinaryHeap<Reverse<u32>>,
}

impl Plru {
    fn new(context: &Context) -> Result<Self, String> {
        if context.unit() == Unit::Bytes {
            return Err("its ways hold equal objects, so give the size in objects".into());
        }
        if !context.capacity().is_power_of_two() {
            return Err("it needs a power of two as the size, or as `ways`".into());
        }
        // A cache that holds every key never evicts, so its tree need not be larger than that.
        let ways = context.capacity().min(context.key_count().next_power_of_two() as u64) as usize;
        Ok(Self {
            points_right: vec![false; ways],
            occupants: Vec::new(),
            ways: vec![0; context.key_count()],
            vacated: BinaryHeap::new(),
        })
    }

    fn point_away_from(&mut self, way: usize) {
        let mut node = self.points_right.len() + way;
        while node > 1 {
            self.points_right[node / 2] = node.is_multiple_of(2);
            node /= 2;
        }
    }
}

impl Policy for Plru {
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.point_away_from(self.ways[key as usize] as usize);
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        let Some(victim) = self.next_victim() else { return incoming };
        self.forget(victim, cache);
        victim
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        let way = self.vacated.pop().map_or(self.occupants.len(), |Reverse(way)| way as usize);
        if way == self.occupants.len() {
            self.occupants.push(key);
        }
        self.occupants[way] = key;
        self.ways[key as usize] = way as u32;
        self.point_away_from(way);
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.vacated.push(Reverse(self.ways[key as usize]));
    }

    fn next_victim(&mut self) -> Option<Key> {
        let mut node = 1;
        while let Some(&right) = self.points_right.get(node) {
            node = 2 * node + usize::from(right);
        }
        self.occupants.get(node - self.points_right.len()).copied()
    }
}
