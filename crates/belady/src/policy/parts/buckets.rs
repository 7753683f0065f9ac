use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::{Key, memory};

const END: Key = Key::MAX;
const FEWEST_BUCKETS: usize = 4;

/// A chained hash table of keys, which is sampled as Redis samples its own.
///
/// Such a sample is not uniform: a key that follows empty buckets is found more often.
pub(crate) struct Buckets {
    /// The first key of each chain. Their number is a power of two.
    heads: Vec<Key>,
    /// The key after each one in its chain.
    next: Vec<Key>,
    len: usize,
    salt: u64,
}

impl Buckets {
    pub(crate) fn new(key_count: usize, salt: u64) -> Self {
        Self { heads: vec![END; FEWEST_BUCKETS], next: memory::zeroed(key_count), len: 0, salt }
    }

    /// The finishing steps of SplitMix64, as dense keys would otherwise spread too evenly.
    fn bucket(&self, key: Key) -> usize {
        let mut hash = u64::from(key) ^ self.salt;
        hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (hash ^ hash >> 31) as usize & (self.heads.len() - 1)
    }

    fn chain(&self, bucket: usize) -> impl Iterator<Item = Key> {
        let link = |key: Key| (key != END).then_some(key);
        std::iter::successors(link(self.heads[bucket]), move |&key| link(self.next[key as usize]))
    }

    fn link(&mut self, key: Key) {
        let bucket = self.bucket(key);
        self.next[key as usize] = std::mem::replace(&mut self.heads[bucket], key);
    }

    fn rehash(&mut self) {
        let keys: Vec<Key> = (0..self.heads.len()).flat_map(|bucket| self.chain(bucket)).collect();
        self.heads = vec![END; self.len.next_power_of_two().max(FEWEST_BUCKETS)];
        for key in keys {
            self.link(key);
        }
    }

    /// Adds a key that is not in the table.
    pub(crate) fn insert(&mut self, key: Key) {
        self.link(key);
        self.len += 1;
        if self.len > self.heads.len() {
            self.rehash();
        }
    }

    /// Takes out a key that is in the table.
    pub(crate) fn remove(&mut self, key: Key) {
        let (bucket, after) = (self.bucket(key), self.next[key as usize]);
        let before = self.chain(bucket).take_while(|&other| other != key).last();
        match before {
            Some(before) => self.next[before as usize] = after,
            None => self.heads[bucket] = after,
        }
        self.len -= 1;
        if self.heads.len() > FEWEST_BUCKETS && 10 * self.len < self.heads.len() {
            self.rehash();
        }
    }

    /// Fills `sample` with up to `count` keys of the chains that follow a random bucket.
    /// It gives up after ten buckets for each key wanted, so it may find none.
    pub(crate) fn sample(&self, count: usize, random: &mut Pcg64Mcg, sample: &mut Vec<Key>) {
        sample.clear();
        let count = count.min(self.len);
        let start = random.random::<u32>() as usize;
        for step in 0..10 * count {
            sample.extend(self.chain((start + step) & (self.heads.len() - 1)));
            if sample.len() >= count {
                break;
            }
        }
        while sample.len() > count {
            sample.swap_remove(random.random_range(0..sample.len() as u32) as usize);
        }
    }
}
