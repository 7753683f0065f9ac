//! Prefix caches written as plainly as possible, a block at a time.

use std::collections::{BTreeMap, HashMap};

use belady::prefix::PrefixPolicy;

/// Numbers each block by its whole prefix, so that equal numbers mean equal blocks.
pub fn chained(prompts: &[Vec<u64>]) -> Vec<Vec<u32>> {
    let mut numbers: HashMap<&[u64], u32> = HashMap::new();
    let mut paths = Vec::new();
    for ids in prompts {
        let mut path = Vec::new();
        for len in 1..=ids.len() {
            let next = numbers.len() as u32;
            path.push(*numbers.entry(&ids[..len]).or_insert(next));
        }
        paths.push(path);
    }
    paths
}

pub struct Case {
    pub paths: Vec<Vec<u32>>,
    pub seconds: Vec<u64>,
    pub idle: Option<u64>,
    pub warmup: usize,
}

struct Block {
    parent: Option<u32>,
    depth: usize,
    loaded: usize,
    last: usize,
    uses: usize,
}

impl Case {
    fn is_alive(&self, last: usize, now: usize) -> bool {
        self.idle.is_none_or(|idle| self.seconds[now] <= self.seconds[last] + idle)
    }

    /// The next prompt to use a block, if holding it until then gives a counted hit.
    fn next_counted_use(&self, block: u32, last: usize) -> usize {
        let next = (last + 1..self.paths.len()).find(|&later| self.paths[later].contains(&block));
        next.filter(|&next| next >= self.warmup && self.is_alive(last, next)).unwrap_or(usize::MAX)
    }

    /// The blocks that each counted prompt finds.
    pub fn hits(&self, policy: PrefixPolicy, size: usize) -> Vec<usize> {
        let mut cache: BTreeMap<u32, Block> = BTreeMap::new();
        let mut hits = Vec::new();
        for (now, path) in self.paths.iter().enumerate() {
            cache.retain(|_, block| self.is_alive(block.last, now));
            hits.push(path.iter().take_while(|block| cache.contains_key(block)).count());
            for (depth, &number) in path.iter().enumerate() {
                let parent = depth.checked_sub(1).map(|above| path[above]);
                let block = cache.entry(number).or_insert(Block { parent, depth, loaded: now, last: now, uses: 0 });
                block.last = now;
                block.uses += 1;
            }
            let pinned = if policy == PrefixPolicy::OptBypass { &[] } else { &path[..size.min(path.len())] };
            while cache.len() > size {
                let is_leaf = |number: u32| cache.values().all(|block| block.parent != Some(number));
                let free = cache.iter().filter(|(number, _)| !pinned.contains(number));
                let victim = match policy {
                    PrefixPolicy::Lru => free.min_by_key(|(_, block)| (block.last, !block.depth)),
                    PrefixPolicy::Fifo => free.filter(|(n, _)| is_leaf(**n)).min_by_key(|(_, block)| block.loaded),
                    PrefixPolicy::Lfu => {
                        free.filter(|(n, _)| is_leaf(**n)).min_by_key(|(_, block)| (block.uses, block.last))
                    }
                    _ => free.max_by_key(|(n, block)| (self.next_counted_use(**n, block.last), block.depth)),
                };
                let victim = *victim.unwrap().0;
                cache.remove(&victim);
            }
        }
        hits.split_off(self.warmup)
    }

    /// The most counted hits of any cache at all: it tries every set of blocks after every prompt.
    pub fn most_hits(&self, size: usize, bypass: bool) -> usize {
        let as_set = |blocks: &[u32]| blocks.iter().fold(0u64, |set, block| set | 1 << block);
        let mut best = HashMap::from([(0u64, 0)]);
        let mut last_use = HashMap::new();
        for (now, path) in self.paths.iter().enumerate() {
            let alive: Vec<u32> =
                last_use.keys().copied().filter(|block| self.is_alive(last_use[block], now)).collect();
            let pinned = if bypass { 0 } else { as_set(&path[..size.min(path.len())]) };
            let mut next_best = HashMap::new();
            for (held, hits) in best {
                let held = held & as_set(&alive);
                let found = path.iter().take_while(|&block| held >> block & 1 == 1).count();
                let hits = hits + if now >= self.warmup { found } else { 0 };
                let optional = (held | as_set(path)) & !pinned;
                let subsets = std::iter::successors(Some(optional), |&set| (set > 0).then(|| (set - 1) & optional));
                for kept in subsets.map(|set| set | pinned).filter(|set| set.count_ones() as usize <= size) {
                    let entry = next_best.entry(kept).or_insert(0);
                    *entry = hits.max(*entry);
                }
            }
            best = next_best;
            last_use.extend(path.iter().map(|&block| (block, now)));
        }
        best.into_values().max().unwrap()
    }

    /// The misses of flat OPT or LRU when each prompt is followed by its mirror image, counting the forward halves.
    pub fn mirrored_misses(&self, size: usize, is_opt: bool) -> usize {
        let mut requests = Vec::new();
        for path in &self.paths {
            requests.extend(path.iter().map(|&block| (block, true)));
            requests.extend(path.iter().rev().map(|&block| (block, false)));
        }
        let keys: Vec<u32> = requests.iter().map(|&(block, _)| block).collect();
        let missed = if is_opt { crate::common::textbook_opt(&keys, size, false, &[]) } else { flat_lru(&keys, size) };
        requests.iter().zip(missed).filter(|&(&(_, is_forward), missed)| is_forward && missed).count()
    }
}

fn flat_lru(keys: &[u32], size: usize) -> Vec<bool> {
    let mut cache: Vec<u32> = Vec::new();
    let serve = |key: &u32| {
        let missed = !cache.contains(key);
        cache.retain(|resident| resident != key);
        cache.insert(0, *key);
        cache.truncate(size);
        missed
    };
    keys.iter().map(serve).collect()
}
