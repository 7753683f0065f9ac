use super::*;
use crate::curve::lanes::{self, Job, Portable};
use crate::workload;

/// Enough for three levels above the slots.
const SLOTS: usize = 36_000;

/// The walk, over a bare row of labels.
fn plain_walk(labels: &mut [u16]) -> u16 {
    let mut carried = 0;
    for label in labels.iter_mut().rev() {
        if *label > carried {
            std::mem::swap(label, &mut carried);
        }
    }
    carried
}

/// Makes the same walks in a tree and in a bare row, with this many near slots.
struct SameWalks(Option<usize>);

impl Job for SameWalks {
    type Output = ();

    #[inline(always)]
    fn run(self, lanes: impl Lanes<u16>) {
        // High labels are rare, so that walks are long and cross many nodes.
        let mut row: Vec<_> = workload::zipf(3000, 1.6, 1).unwrap().take(SLOTS).map(|rank| rank as u16).collect();
        let mut tree = LabelTree::default();
        tree.compact(lanes, &[], SLOTS);
        row.iter().for_each(|&label| tree.push(lanes, label));
        for end in workload::zipf(SLOTS as u64, 0.0, 2).unwrap().take(600).map(|end| end as usize) {
            // The second walk meets the shifts that the first has postponed.
            for end in [end, end / 1024 * 1024] {
                assert_eq!(tree.shift_left_of(lanes, end, self.0), plain_walk(&mut row[..end]), "from {end}");
            }
        }
        tree.catch_up(lanes);
        assert!(tree.blocks.iter().flat_map(|block| block.0).take(SLOTS).eq(row));
    }
}

#[test]
fn a_walk_through_the_tree_is_a_walk_along_the_row_whatever_is_postponed() {
    for near_slots in [None, Some(0), Some(9000)] {
        lanes::dispatch(SameWalks(near_slots));
        SameWalks(near_slots).run(Portable);
    }
}
