//! Numbers objects densely, in the order of their first request.

use belady::Key;
use belady::internal::memory::{self, Vectors};
use hashbrown::{HashMap, HashSet};

use super::deletions::{Deletions, EarlyDeletions};
use super::hash_table::{KeyHashTable, MAX_KEYS, Slot, Tag};
use super::names::{FIRST_VOLUME, NUMBERS, Names, TEXTS};
use super::recent::RecentNumbers;
use crate::events::SizeChange;

/// Requests numbered in one go: enough to keep prefetches in flight, few enough to stay in cache.
pub(crate) const GROUP: usize = 2048;

/// Look-ups between the prefetches of a slot, of where its name is and of the name, and again until their use.
const LOOKAHEAD: usize = 16;

/// Look-ups of plain numbers between the prefetch of a slot into the nearest cache and its use.
const PREFETCHED: usize = 24;

pub(crate) struct Numbering {
    table: KeyHashTable,
    /// Scratch space.
    hashes: Vec<u64>,
    new_words: Vec<u64>,
    /// Made on first use, as many traces have no plain numbers.
    recent: Option<RecentNumbers>,
    pub names: Names,
    volumes: HashMap<Vec<u8>, u32>,
    /// Keys that took over the name of an earlier one.
    pub reborn_keys: Vec<Key>,
    deletions: Option<Deletions>,
    /// Only kept if set beforehand.
    pub early_deletions: Option<EarlyDeletions>,
    /// Each key's size, if sizes are read.
    pub sizes: Vec<u64>,
    pub resized: HashSet<Key>,
    /// The requests whose size differed from the one held for their key.
    pub size_changes: u64,
    /// The objects that a key became at its other sizes.
    by_size: HashMap<(Key, u64), Key>,
}

impl Numbering {
    pub fn new() -> Self {
        Self {
            table: KeyHashTable::new(),
            hashes: Vec::new(),
            new_words: Vec::new(),
            recent: None,
            names: Names::default(),
            volumes: HashMap::new(),
            reborn_keys: Vec::new(),
            deletions: None,
            early_deletions: None,
            sizes: Vec::new(),
            resized: HashSet::new(),
            size_changes: 0,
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

    /// Must come before each group of requests. One request makes at most two keys.
    /// `text_len` bounds the length of their names.
    pub fn make_room(&mut self, text_len: usize) -> belady::Result<()> {
        if self.names.len() > MAX_KEYS {
            return Err(belady::Error::TooLarge(format!(
                "there are more than {MAX_KEYS} distinct keys; thin them with `sample`"
            )));
        }
        self.names.make_room(2 * GROUP, text_len)?;
        if !self.sizes.is_empty() {
            memory::try_reserve_table(&mut self.sizes, 2 * GROUP)?;
        }
        if !self.resized.is_empty() {
            let bytes = self.resized.allocation_size() + self.by_size.allocation_size();
            let reserved = self.resized.try_reserve(GROUP).and(self.by_size.try_reserve(GROUP));
            reserved.map_err(|_| memory::out_of_memory(2 * bytes as u64))?;
        }
        self.table.reserve(self.names.len() + 2 * GROUP)
    }

    #[inline(always)]
    fn find<'a>(&self, hash: u64, tag: Tag, text: impl Fn() -> &'a [u8]) -> (Slot, Option<Key>) {
        self.table.find(hash, tag.space, |key| {
            if tag.space == TEXTS { self.names.text_of(key) == text() } else { self.names.tag(key) == tag }
        })
    }

    /// Numbers `count` requests in order, at most [`GROUP`], and hands each key to `numbered`.
    /// `text` is only called for keys that are text.
    #[inline(always)]
    pub fn number_each<'a>(
        &mut self,
        count: usize,
        tag: impl Fn(usize) -> Tag,
        text: impl Fn(usize) -> &'a [u8],
        mut numbered: impl FnMut(&mut Self, usize, Key),
    ) {
        let mut hashes = std::mem::take(&mut self.hashes);
        hashes.clear();
        hashes.extend((0..count).map(|at| self.table.hash(tag(at))));
        hashes.extend([0; 3 * LOOKAHEAD]);
        hashes.iter().take(3 * LOOKAHEAD).for_each(|&hash| self.table.prefetch_far(hash));
        let mut likely_keys = [0; LOOKAHEAD];
        for (at, coming) in hashes.windows(3 * LOOKAHEAD + 1).enumerate() {
            let (hash, space) = (coming[0], tag(at).space);
            self.table.prefetch_far(coming[3 * LOOKAHEAD]);
            if space == NUMBERS {
                self.table.prefetch_overflow(coming[LOOKAHEAD]);
            } else {
                let likely = self.table.likely_key(coming[2 * LOOKAHEAD]);
                self.names.prefetch(likely, space);
                self.names.prefetch_text(std::mem::replace(&mut likely_keys[at % LOOKAHEAD], likely));
            }
            let key = self.number(hash, tag(at), || text(at));
            numbered(self, at, key);
        }
        self.hashes = hashes;
    }

    #[inline(always)]
    fn number<'a>(&mut self, hash: u64, tag: Tag, text: impl Fn() -> &'a [u8]) -> Key {
        let (slot, known) = self.find(hash, tag, &text);
        let key = match known {
            Some(key) if self.deletions.is_none() || !self.take_deletion(key) => return key,
            Some(deleted) => self.reborn(deleted),
            None => self.names.push(tag.space, tag.word, if tag.space == TEXTS { text() } else { b"" }),
        };
        self.table.set(slot, hash, tag.space, key);
        key
    }

    /// Numbers at most [`GROUP`] plain numbers, while nothing has been deleted.
    pub fn number_all(&mut self, words: &[u64], keys: &mut [Key]) {
        memory::accelerated_with(
            #[inline(always)]
            |vectors| self.number_recent_first(vectors, words, keys),
        );
    }

    #[inline(always)]
    fn number_recent_first(&mut self, vectors: Vectors, words: &[u64], keys: &mut [Key]) {
        let recent = self.recent.get_or_insert_with(RecentNumbers::new);
        self.hashes.resize(GROUP + PREFETCHED, 0);
        let (hashes, mut absent, mut count) = (&mut self.hashes[..GROUP + PREFETCHED], [0u16; GROUP], 0);
        // The table's lines are on their way while the later blocks are looked up.
        for (start, (block, keys)) in (0..).step_by(64).zip(words.chunks(64).zip(keys.chunks_mut(64))) {
            // Another core wrote the words.
            (0..64).step_by(8).for_each(|at| memory::prefetch(words, start + 128 + at));
            for at in memory::set_bits(recent.look_up(block, keys)) {
                let hash = self.table.hash(Tag { word: block[at], space: NUMBERS });
                self.table.prefetch_far(hash);
                (hashes[count % GROUP], absent[count % GROUP]) = (hash, (start + at) as u16);
                count += 1;
            }
        }
        let (first_new, mut new) = (self.names.len(), 0);
        self.new_words.resize(GROUP, 0);
        for (&at, coming) in absent[..count].iter().zip(hashes.windows(PREFETCHED + 1)) {
            self.table.prefetch(coming[PREFETCHED]);
            self.table.prefetch_overflow(coming[PREFETCHED / 2]);
            let (word, new_key) = (words[usize::from(at)], (first_new + new) as Key);
            let key = self.table.find_or_add_number(vectors, coming[0], new_key);
            // Every word is noted as new, and the note kept only if it is: a branch would often be mispredicted.
            self.new_words[new] = word;
            new += usize::from(key == new_key);
            keys[usize::from(at)] = key;
            recent.remember(word, key);
        }
        self.names.push_numbers(&self.new_words[..new]);
    }

    /// Numbers any amount of plain numbers, a group at a time. Returns the number of keys.
    pub fn stream(
        &mut self,
        words: &[u64],
        mut sink: impl FnMut(&[Key]) -> belady::Result<()>,
    ) -> belady::Result<usize> {
        let mut keys = [0; GROUP];
        for words in words.chunks(GROUP) {
            self.make_room(0)?;
            self.number_all(words, &mut keys[..words.len()]);
            sink(&keys[..words.len()])?;
        }
        Ok(self.names.len())
    }

    pub fn has_deletions(&self) -> bool {
        self.deletions.is_some()
    }

    fn reborn(&mut self, key: Key) -> Key {
        let reborn = self.names.push_reborn(key);
        self.reborn_keys.push(reborn);
        reborn
    }

    /// The key here that has the name which `key` has in `names`.
    pub fn find_name(&self, names: &Names, key: Key) -> Option<Key> {
        let tag = names.tag(key);
        self.find(self.table.hash(tag), tag, || names.text_of(key)).1
    }

    pub fn delete(&mut self, tag: Tag, text: &[u8]) {
        if let (_, Some(key)) = self.find(self.table.hash(tag), tag, || text) {
            self.deletions.get_or_insert_default().keys.insert(key);
        } else if let Some(early) = &mut self.early_deletions {
            early.delete(if tag.space == TEXTS { text.to_vec() } else { tag.word.to_string().into_bytes() });
        }
    }

    pub fn flush(&mut self, prefix: &[u8]) {
        let key_count = self.names.len() as Key;
        self.deletions.get_or_insert_default().flush(prefix, key_count);
        if let Some(early) = &mut self.early_deletions {
            early.flush(prefix, key_count);
        }
    }

    fn take_deletion(&mut self, key: Key) -> bool {
        self.deletions.as_mut().is_some_and(|deletions| deletions.take(key, &self.names))
    }

    /// Notes a request's size, and returns the object that the request is for.
    #[inline(always)]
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
            self.size_changes += 1;
            return self.object_at_size(key, size);
        }
        if *known != 0 && size != 0 {
            self.resized.insert(key);
            self.size_changes += 1;
        }
        if *known == 0 || (rule == SizeChange::Max && size > *known) {
            *known = size;
        }
        key
    }

    /// [`weigh`](Self::weigh) for many requests, under a rule that makes no new objects.
    pub fn weigh_all(&mut self, keys: &[Key], sizes: &[u64], rule: SizeChange) {
        for (at, (&key, &size)) in keys.iter().zip(sizes).enumerate() {
            keys.get(at + 4 * LOOKAHEAD).inspect(|&&coming| memory::prefetch(&self.sizes, coming as usize));
            self.weigh(key, size, rule);
        }
    }

    fn object_at_size(&mut self, key: Key, size: u64) -> Key {
        if let Some(&object) = self.by_size.get(&(key, size)) {
            return object;
        }
        let object = self.reborn(key);
        self.by_size.insert((key, size), object);
        self.sizes.push(size);
        object
    }
}
