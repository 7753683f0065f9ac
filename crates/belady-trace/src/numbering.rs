//! Numbers objects densely, in the order of their first request.

use belady::{Key, MAX_REQUESTS, Progress, Trace, memory};
use hashbrown::{HashMap, HashSet};

use crate::SizeChange;
use crate::names::{FIRST_VOLUME, NUMBERS, Names, TEXTS};
use crate::table::{LOOKAHEAD, Table, Tag};

/// Numbers integer keys, several times faster than [`Trace::from_keys`], and returns the original
/// of each dense key. `initial` is as for [`Trace::from_keys_and_initial`].
pub fn number_integers(keys: &[u64], initial: &[u64], progress: &Progress) -> belady::Result<(Trace, Vec<u64>)> {
    let mut numbering = Numbering::new();
    let mut number_all = |words: &[u64]| {
        let mut dense = memory::zeroed(words.len().min(MAX_REQUESTS + 1));
        for (words, dense) in words.chunks(GROUP).zip(dense.chunks_mut(GROUP)) {
            numbering.number_all(&words[..dense.len()], dense);
            progress.advance(0)?;
        }
        Ok::<Vec<Key>, belady::Error>(dense)
    };
    let trace = Trace::from_dense(number_all(keys)?)?.with_initial(number_all(initial)?)?;
    let originals = (0..trace.key_count() as Key).filter_map(|key| numbering.names.number(key)).collect();
    Ok((trace, originals))
}

/// Requests numbered in one go: enough to keep prefetches in flight, few enough to stay in cache.
pub(crate) const GROUP: usize = 2048;

const RECENT_BITS: u32 = 15;

pub(crate) struct Numbering {
    pub table: Table,
    /// Numbers seen lately and their keys, direct-mapped. It fits the processor's caches, as the table does not.
    recent: Vec<(u64, Key)>,
    pub names: Names,
    volumes: HashMap<Vec<u8>, u32>,
    /// Keys that took over the name of an earlier one.
    pub namesakes: Vec<Key>,
    deletions: Option<Deletions>,
    /// Each key's size, if sizes are read.
    pub sizes: Vec<u64>,
    pub resized: HashSet<Key>,
    /// The objects that a key became at its other sizes.
    by_size: HashMap<(Key, u64), Key>,
}

#[derive(Default)]
struct Deletions {
    keys: HashSet<Key>,
    /// A flush deletes all keys numbered before it, so it only needs to note where the numbers stood.
    all_below: Key,
    below_by_prefix: HashMap<Vec<u8>, Key>,
}

impl Numbering {
    pub fn new() -> Self {
        Self {
            table: Table::new(),
            recent: Vec::new(),
            names: Names::default(),
            volumes: HashMap::new(),
            namesakes: Vec::new(),
            deletions: None,
            sizes: Vec::new(),
            resized: HashSet::new(),
            by_size: HashMap::new(),
        }
    }

    pub fn volume_space(&mut self, volume: &[u8]) -> u32 {
        if volume.is_empty() {
            return NUMBERS;
        }
        if let Some(&space) = self.volumes.get(volume) {
            return space;
        }
        let space = FIRST_VOLUME + self.volumes.len() as u32;
        self.volumes.insert(volume.to_vec(), space);
        self.names.volumes.push(volume.to_vec());
        space
    }

    #[inline(always)]
    fn find<'a>(&self, tag: Tag, text: impl Fn() -> &'a [u8]) -> (usize, Option<Key>) {
        self.table.find(tag, |key| tag.space != TEXTS || self.names.text_of(key) == text())
    }

    /// The dense key for a request. `text` is only called for keys that are text.
    #[inline(always)]
    pub fn number<'a>(&mut self, tag: Tag, text: impl Fn() -> &'a [u8]) -> Key {
        let (slot, known) = self.find(tag, &text);
        let key = match known {
            Some(key) if self.deletions.is_none() || !self.take_deletion(key) => return key,
            Some(deleted) => self.namesake(deleted),
            None => self.names.push(tag.space, tag.word, if tag.space == TEXTS { text() } else { b"" }),
        };
        self.table.set(slot, tag, key);
        key
    }

    /// [`number`](Self::number) for at most [`GROUP`] plain numbers, while nothing has been deleted.
    pub fn number_all(&mut self, words: &[u64], keys: &mut [Key]) {
        let place = |word: u64| (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT_BITS)) as usize;
        if self.recent.is_empty() {
            // No word may seem to be there: 0 belongs in place 0, and 1 does not.
            self.recent = vec![(0, 0); 1 << RECENT_BITS];
            self.recent[0].0 = 1;
        }
        // Flags first and the list after: a store whose address waits for a look-up holds up the next look-up.
        let mut flags = [0u64; GROUP / 64];
        let recent = &self.recent[..1 << RECENT_BITS];
        for ((words, keys), flags) in words.chunks(64).zip(keys.chunks_mut(64)).zip(&mut flags) {
            *flags = words.iter().zip(keys).rev().fold(0, |flags, (&word, key)| {
                let (recent_word, recent_key) = recent[place(word)];
                *key = recent_key;
                flags << 1 | u64::from(recent_word != word)
            });
        }
        let (mut absent, mut absent_len) = ([0u16; GROUP], 0);
        for (base, mut flags) in (0..).step_by(64).zip(flags) {
            while flags != 0 {
                absent[absent_len] = base + flags.trailing_zeros() as u16;
                absent_len += 1;
                flags &= flags - 1;
            }
        }
        let absent = &absent[..absent_len];
        let tag = |index: u16| Tag { word: words[usize::from(index)], space: NUMBERS };
        absent.iter().take(LOOKAHEAD).for_each(|&index| self.table.prefetch(tag(index)));
        for (at, &index) in absent.iter().enumerate() {
            if let Some(&coming) = absent.get(at + LOOKAHEAD) {
                self.table.prefetch(tag(coming));
            }
            let key = self.number(tag(index), || b"");
            keys[usize::from(index)] = key;
            self.recent[place(tag(index).word)] = (tag(index).word, key);
        }
    }

    pub fn has_deletions(&self) -> bool {
        self.deletions.is_some()
    }

    fn namesake(&mut self, key: Key) -> Key {
        let namesake = self.names.push_namesake(key);
        self.namesakes.push(namesake);
        namesake
    }

    pub fn delete(&mut self, tag: Tag, text: &[u8]) {
        if let (_, Some(key)) = self.find(tag, || text) {
            self.deletions.get_or_insert_default().keys.insert(key);
        }
    }

    pub fn flush(&mut self, prefix: &[u8]) {
        let (deletions, count) = (self.deletions.get_or_insert_default(), self.names.len() as Key);
        if prefix.is_empty() {
            deletions.all_below = count;
        } else {
            deletions.below_by_prefix.insert(prefix.to_vec(), count);
        }
    }

    fn take_deletion(&mut self, key: Key) -> bool {
        let Some(deletions) = &mut self.deletions else { return false };
        let prefix = || self.names.text_of(key).split(|&byte| byte == b':').next().unwrap_or_default();
        deletions.keys.remove(&key)
            || key < deletions.all_below
            || !deletions.below_by_prefix.is_empty()
                && deletions.below_by_prefix.get(prefix()).is_some_and(|&below| key < below)
    }

    /// Notes a request's size, and returns the object that the request is for.
    #[inline]
    pub fn weigh(&mut self, key: Key, size: u64, rule: SizeChange) -> Key {
        let Some(known) = self.sizes.get_mut(key as usize) else {
            memory::reserve(&mut self.sizes, 1);
            self.sizes.push(size);
            return key;
        };
        if *known == size {
            return key;
        }
        if rule == SizeChange::NewObject {
            self.resized.insert(key);
            return self.object_at_size(key, size);
        }
        if *known != 0 && size != 0 {
            self.resized.insert(key);
        }
        if *known == 0 || (rule == SizeChange::Max && size > *known) {
            *known = size;
        }
        key
    }

    /// [`weigh`](Self::weigh) for many requests, under a rule that makes no new objects.
    pub fn weigh_all(&mut self, keys: &[Key], sizes: &[u64], rule: SizeChange) {
        for (&key, &size) in keys.iter().zip(sizes) {
            self.weigh(key, size, rule);
        }
    }

    fn object_at_size(&mut self, key: Key, size: u64) -> Key {
        if let Some(&object) = self.by_size.get(&(key, size)) {
            return object;
        }
        let object = self.namesake(key);
        self.by_size.insert((key, size), object);
        self.sizes.push(size);
        object
    }
}
