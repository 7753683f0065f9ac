//! ARC, CAR and LIRS as their papers' pseudocode has them: equal objects, and a cache that stays full.

use std::collections::HashSet;

use belady::Capacity;
use proptest::prelude::*;

use crate::common::{flags, run, seeded, skewed, trace_of};
use crate::policies::helpers::spec;

/// Serves a key and says whether it hit.
type Model = Box<dyn FnMut(u32) -> bool>;

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn arc_car_and_lirs_follow_their_papers(keys in skewed(90, 900), size in prop_oneof![1usize..6, 1usize..45]) {
        let trace = trace_of(&keys, &[]);
        // The authors of LIRS require a size of 10.
        for (name, size, mut hits) in [("arc", size, arc(size)), ("car", size, car(size)), ("lirs", size + 9, lirs(size + 9))] {
            let expected: Vec<bool> = trace.requests().iter().map(|&key| !hits(key)).collect();
            let found = run(&spec(name), &trace, Capacity::objects(size as u64), 0).unwrap();
            prop_assert_eq!(flags(&found, keys.len()), expected, "{}", name);
        }
    }
}

fn take(list: &mut Vec<u32>, key: u32) -> bool {
    list.iter().position(|&other| other == key).map(|at| list.remove(at)).is_some()
}

fn shift(from: &mut Vec<u32>, to: &mut Vec<u32>) {
    to.push(from.remove(0));
}

fn adapt(p: f64, key: u32, b1: &[u32], b2: &[u32], size: usize) -> f64 {
    match b1.contains(&key) {
        true => (p + (b2.len() as f64 / b1.len() as f64).max(1.0)).min(size as f64),
        false => (p - (b1.len() as f64 / b2.len() as f64).max(1.0)).max(0.0),
    }
}

fn arc(size: usize) -> Model {
    let (mut t1, mut t2, mut b1, mut b2, mut p) = (vec![], vec![], vec![], vec![], 0.0);
    Box::new(move |key| {
        if take(&mut t1, key) || take(&mut t2, key) {
            t2.push(key);
            return true;
        }
        let (in_b2, is_ghost) = (b2.contains(&key), b1.contains(&key) || b2.contains(&key));
        if is_ghost {
            p = adapt(p, key, &b1, &b2, size);
            let _ = take(&mut b1, key) || take(&mut b2, key);
        } else if t1.len() == size {
            t1.remove(0);
        } else if t1.len() + b1.len() == size {
            b1.remove(0);
        } else if t1.len() + t2.len() + b1.len() + b2.len() == 2 * size {
            b2.remove(0);
        }
        if t1.len() + t2.len() == size {
            let from_t1 = t2.is_empty() || !t1.is_empty() && (t1.len() as f64 > p || in_b2 && t1.len() as f64 == p);
            if from_t1 { shift(&mut t1, &mut b1) } else { shift(&mut t2, &mut b2) }
        }
        if is_ghost { &mut t2 } else { &mut t1 }.push(key);
        false
    })
}

fn car(size: usize) -> Model {
    let (mut t1, mut t2, mut b1, mut b2, mut p, mut bits) = (vec![], vec![], vec![], vec![], 0f64, HashSet::new());
    Box::new(move |key| {
        if t1.contains(&key) || t2.contains(&key) {
            bits.insert(key);
            return true;
        }
        while t1.len() + t2.len() == size {
            let (clock, ghosts) = if t1.len() as f64 >= p.max(1.0) { (&mut t1, &mut b1) } else { (&mut t2, &mut b2) };
            let oldest = clock.remove(0);
            if bits.remove(&oldest) { t2.push(oldest) } else { ghosts.push(oldest) }
        }
        if b1.contains(&key) || b2.contains(&key) {
            p = adapt(p, key, &b1, &b2, size);
            let _ = take(&mut b1, key) || take(&mut b2, key);
            t2.push(key);
            return false;
        }
        if t1.len() + b1.len() == size {
            b1.remove(0);
        } else if t1.len() + t2.len() + b1.len() + b2.len() == 2 * size {
            b2.remove(0);
        }
        t1.push(key);
        false
    })
}

fn lirs(size: usize) -> Model {
    let hir_room = (size / 100).max(2);
    let (mut stack, mut queue, mut lir, mut previous) = (vec![], vec![], HashSet::new(), None);
    Box::new(move |key| {
        if previous.replace(key) == Some(key) {
            return true;
        }
        let (on_stack, hit) = (take(&mut stack, key), take(&mut queue, key) || lir.contains(&key));
        stack.push(key);
        if !on_stack && lir.len() == size - hir_room {
            queue.push(key);
        } else if lir.insert(key) && lir.len() > size - hir_room {
            lir.remove(&stack[0]);
            shift(&mut stack, &mut queue);
        }
        if queue.len() > hir_room {
            queue.remove(0);
        }
        while !lir.contains(&stack[0]) {
            stack.remove(0);
        }
        hit
    })
}
