//! Clock2Q+ and MQ again, on vectors that run from oldest to newest.

use std::collections::HashSet;

use proptest::prelude::*;

use super::{missed, take};
use crate::common::{seeded, skewed};

fn clock2q_plus(keys: &[u32], size: usize) -> Vec<bool> {
    let small_size = (size / 10).max(1);
    let (mut small, mut main, mut ghosts) = (Vec::new(), Vec::new(), Vec::new());
    let (mut referenced, mut has_evicted) = (HashSet::new(), false);
    let serve = |&key: &u32| {
        if let Some(at) = small.iter().position(|&other| other == key) {
            let newer_keys = small.len() - 1 - at;
            if 2 * newer_keys >= size / 10 {
                referenced.insert(key);
            }
            return false;
        }
        if main.contains(&key) {
            referenced.insert(key);
            return false;
        }
        let was_ghost = take(&mut ghosts, |&ghost| ghost == key).is_some();
        let mut from_small = small.len() >= small_size;
        while small.len() + main.len() == size {
            has_evicted = true;
            from_small &= !small.is_empty();
            let oldest = if from_small { small.remove(0) } else { main.remove(0) };
            if referenced.remove(&oldest) {
                main.push(oldest);
            } else if from_small {
                ghosts.push(oldest);
                ghosts.drain(..ghosts.len().saturating_sub(size * 9 / 10));
            }
        }
        if was_ghost || (!has_evicted && small.len() >= small_size) {
            main.push(key);
        } else {
            small.push(key);
        }
        true
    };
    keys.iter().map(serve).collect()
}

struct Block {
    key: u32,
    requests: usize,
    expires: usize,
}

fn multi_queue(keys: &[u32], size: usize, queue_count: usize, lifetime: usize) -> Vec<bool> {
    let mut queues: Vec<Vec<Block>> = (0..queue_count).map(|_| Vec::new()).collect();
    let mut ghosts: Vec<Block> = Vec::new();
    let serve = |(now, &key): (usize, &u32)| {
        let resident = queues.iter_mut().find_map(|queue| take(queue, |block| block.key == key));
        let missed = resident.is_none();
        let known = resident.or_else(|| take(&mut ghosts, |block| block.key == key));
        if queues.iter().map(Vec::len).sum::<usize>() == size {
            ghosts.push(queues.iter_mut().find(|queue| !queue.is_empty()).unwrap().remove(0));
            ghosts.drain(..ghosts.len().saturating_sub(4 * size));
        }
        let requests = known.map_or(1, |block| block.requests + 1);
        let level = (0..queue_count).rfind(|level| requests >= 1 << level).unwrap();
        queues[level].push(Block { key, requests, expires: now + lifetime });
        for level in 1..queue_count {
            if queues[level].first().is_some_and(|block| block.expires < now + 1) {
                let block = queues[level].remove(0);
                queues[level - 1].push(Block { expires: now + 1 + lifetime, ..block });
            }
        }
        missed
    };
    keys.iter().enumerate().map(serve).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn clock2q_plus_equals_its_plain_model(keys in skewed(150, 1200), size in prop_oneof![1usize..12, 1usize..80]) {
        prop_assert_eq!(missed("clock2q-plus", &keys, size), clock2q_plus(&keys, size));
    }

    #[test]
    fn mq_equals_its_plain_model(keys in skewed(90, 900), size in 1usize..30, queues in 1usize..9, life in 1usize..80) {
        let found = missed(&format!("mq:queues={queues}:lifetime={life}"), &keys, size);
        prop_assert_eq!(found, multi_queue(&keys, size, queues, life));
    }
}
