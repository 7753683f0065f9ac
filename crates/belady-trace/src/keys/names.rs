//! The user's own name for each dense key.

use std::borrow::Cow;

use belady::Key;
use belady::internal::memory;
use hashbrown::{HashMap, HashSet};

use super::hash_table::Tag;
use crate::text::escape::quote;
use crate::text::{address, canonical};

/// The space of keys that are plain numbers.
pub(crate) const NUMBERS: u32 = 0;
/// The space of keys that are text.
pub(crate) const TEXTS: u32 = 1;
/// Volumes take the spaces from here up.
pub(crate) const FIRST_VOLUME: u32 = 2;

/// A trace with the first number of keys gets room for the second.
const MANY_KEYS: usize = 1 << 15;
const MILLIONS_OF_KEYS: usize = 1 << 21;

/// The name of each dense key. No two are the same.
///
/// A block on a volume is `volume:block`. An object that takes over the name of another, after
/// a delete or a change of size, is `name#2`, then `name#3`.
#[derive(Debug, Clone, Default)]
pub struct Names {
    /// Each key's number, or the hash of its text.
    words: Vec<u64>,
    /// Up to the last key that is not a plain number.
    details: Vec<Detail>,
    text: Vec<u8>,
    pub(crate) volumes: Vec<Vec<u8>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Detail {
    space: u32,
    text_len: u32,
    text_start: usize,
}

impl Names {
    /// The number of keys.
    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// A key's name: UTF-8, unless the trace's bytes could not be made so without merging keys.
    ///
    /// # Panics
    /// If `key` is not below [`len`](Self::len).
    pub fn get(&self, key: Key) -> Cow<'_, [u8]> {
        let Tag { word, space } = self.tag(key);
        let mut digits = itoa::Buffer::new();
        match space {
            TEXTS => self.text_of(key).into(),
            NUMBERS => digits.format(word).as_bytes().to_vec().into(),
            _ => [&self.volumes[(space - FIRST_VOLUME) as usize], &b":"[..], digits.format(word).as_bytes()]
                .concat()
                .into(),
        }
    }

    /// The key's name as a number, if that is all it is.
    pub fn number(&self, key: Key) -> Option<u64> {
        self.words.get(key as usize).copied().filter(|_| self.detail(key).space == NUMBERS)
    }

    /// Each key's block number, if every name has one.
    pub(crate) fn block_numbers(&self) -> Option<Vec<u64>> {
        let number =
            |key| if self.tag(key).space == TEXTS { address(self.text_of(key)) } else { Some(self.tag(key).word) };
        (0..self.len() as Key).map(number).collect()
    }

    #[inline(always)]
    fn detail(&self, key: Key) -> Detail {
        self.details.get(key as usize).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn tag(&self, key: Key) -> Tag {
        Tag { word: self.words[key as usize], space: self.detail(key).space }
    }

    /// The text of a key in the space of texts; otherwise empty.
    #[inline]
    pub(crate) fn text_of(&self, key: Key) -> &[u8] {
        let detail = self.detail(key);
        &self.text[detail.text_start..][..detail.text_len as usize]
    }

    /// Starts loading what is needed to confirm that `key` has a tag in this space.
    #[inline(always)]
    pub(crate) fn prefetch(&self, key: Key, space: u32) {
        if space != TEXTS {
            memory::prefetch(&self.words, key as usize);
        }
        memory::prefetch(&self.details, key as usize);
    }

    /// Starts loading a key's text, some time after [`prefetch`](Self::prefetch).
    #[inline(always)]
    pub(crate) fn prefetch_text(&self, key: Key) {
        let Detail { text_start, text_len, .. } = self.detail(key);
        memory::prefetch(&self.text, text_start);
        memory::prefetch(&self.text, text_start + text_len as usize);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, space: u32, word: u64, text: &[u8]) -> Key {
        let key = self.len() as Key;
        memory::reserve(&mut self.words, 1);
        self.words.push(word);
        match space {
            NUMBERS => {}
            TEXTS => self.rename(key, text),
            _ => self.set_detail(key, Detail { space, ..Detail::default() }),
        }
        key
    }

    pub(crate) fn push_numbers(&mut self, numbers: &[u64]) {
        self.words.extend_from_slice(numbers);
    }

    /// Adds a name that is only for showing, and is never looked up.
    pub(crate) fn push_label(&mut self, text: &[u8]) -> belady::Result<Key> {
        self.make_room(1, text.len())?;
        Ok(self.push(TEXTS, 0, text))
    }

    /// Makes sure that adding this many keys, with this much text, cannot run out of memory.
    pub(crate) fn make_room(&mut self, keys: usize, text_len: usize) -> belady::Result<()> {
        if self.words.len() > MANY_KEYS && self.words.capacity() < MILLIONS_OF_KEYS {
            // Only addresses are taken, and each doubling that this spares would touch new pages. A refusal does no harm.
            let _ = memory::try_reserve(&mut self.words, MILLIONS_OF_KEYS);
        }
        memory::try_reserve(&mut self.words, keys)?;
        if text_len > 0 || !self.details.is_empty() {
            let missing = self.words.len() - self.details.len();
            memory::try_reserve_table(&mut self.details, missing + keys)?;
        }
        memory::try_reserve_table(&mut self.text, text_len)
    }

    /// A new key with the name that `key` has in `other`, whose volumes are the same.
    pub(crate) fn push_copy(&mut self, other: &Self, key: Key) -> belady::Result<Key> {
        let (tag, text) = (other.tag(key), other.text_of(key));
        self.make_room(1, text.len())?;
        Ok(self.push(tag.space, tag.word, text))
    }

    /// A new key with the name of `key`, until [`settle`](Self::settle) tells them apart.
    pub(crate) fn push_reborn(&mut self, key: Key) -> Key {
        let reborn = self.push(NUMBERS, self.words[key as usize], b"");
        self.set_detail(reborn, self.detail(key));
        reborn
    }

    fn rename(&mut self, key: Key, text: &[u8]) {
        self.set_detail(key, Detail { space: TEXTS, text_len: text.len() as u32, text_start: self.text.len() });
        memory::reserve(&mut self.text, text.len());
        self.text.extend_from_slice(text);
    }

    fn set_detail(&mut self, key: Key, detail: Detail) {
        if let Some(more) = (key as usize + 1).checked_sub(self.details.len()) {
            memory::reserve(&mut self.details, more);
            self.details.resize(key as usize + 1, Detail::default());
        }
        self.details[key as usize] = detail;
    }

    /// The dense key for each name; one that no key has gets a new key.
    pub(crate) fn find_or_add(&mut self, wanted: &[String]) -> Vec<Key> {
        let mut found: HashMap<&[u8], Option<Key>> = wanted.iter().map(|name| (name.as_bytes(), None)).collect();
        for key in (0..self.len() as Key).take_while(|_| !wanted.is_empty()) {
            found.get_mut(&*self.get(key)).into_iter().for_each(|slot| *slot = Some(key));
        }
        let mut keys = Vec::new();
        for name in wanted.iter().map(String::as_bytes) {
            keys.push(*found.entry(name).or_default().get_or_insert_with(|| self.add(name)));
        }
        keys
    }

    /// A new key for a name that the trace does not have.
    pub(crate) fn add(&mut self, name: &[u8]) -> Key {
        match canonical(name) {
            Some(number) => self.push(NUMBERS, number, b""),
            None => self.push(TEXTS, 0, name),
        }
    }

    /// Gives `reborn_keys` names of their own, and respells Windows-1252 as UTF-8 where that merges
    /// nothing. Returns warnings about keys that differ in ways their owner may not have meant.
    pub(crate) fn settle(&mut self, reborn_keys: &[Key]) -> Vec<String> {
        let warnings = match self.text.is_empty() {
            true => Vec::new(),
            false => [self.respell(), self.padding_warning(), self.rounding_warning()].into_iter().flatten().collect(),
        };
        self.number_reborn_keys(reborn_keys);
        warnings
    }

    fn texts(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len() as Key).map(|key| self.text_of(key)).filter(|text| !text.is_empty())
    }

    fn respell(&mut self) -> Option<String> {
        if self.text.is_ascii() {
            return None;
        }
        let respelled: HashSet<Vec<u8>> = self.texts().filter_map(from_windows_1252).collect();
        if let Some(key) = self.texts().find(|text| respelled.contains(*text)) {
            return Some(format!(
                "the key {} occurs in both UTF-8 and Windows-1252 and counts as two; \
                 if it is one, save the whole trace as UTF-8",
                quote(key)
            ));
        }
        for key in (0..self.len()).take_while(|_| !respelled.is_empty()) {
            if let Some(text) = from_windows_1252(self.text_of(key as Key)) {
                self.rename(key as Key, &text);
            }
        }
        None
    }

    fn padding_warning(&self) -> Option<String> {
        let padded = self.texts().filter(|text| text.trim_ascii().len() < text.len());
        let trimmed: HashSet<&[u8]> = padded.map(<[u8]>::trim_ascii).collect();
        let mut names = (0..self.len() as Key).take_while(|_| !trimmed.is_empty()).map(|key| self.get(key));
        Some(format!(
            "the key {} also occurs with blanks around it, and counts as another key then; \
             if it is one, trim the lines",
            quote(&names.find(|name| trimmed.contains(&**name))?)
        ))
    }

    fn rounding_warning(&self) -> Option<String> {
        Some(format!(
            "the key {} looks like a long number that a spreadsheet rounded, which merges keys; \
             export the column as text",
            quote(self.texts().find(|text| looks_rounded(text))?)
        ))
    }

    fn number_reborn_keys(&mut self, reborn_keys: &[Key]) {
        if reborn_keys.is_empty() {
            return;
        }
        let taken: HashSet<Vec<u8>> = self.texts().filter(|text| text.contains(&b'#')).map(<[u8]>::to_vec).collect();
        let mut generations: HashMap<Vec<u8>, u64> = HashMap::new();
        for &key in reborn_keys {
            let base = self.get(key).into_owned();
            let generation = generations.entry_ref(&base).or_insert(1);
            loop {
                *generation += 1;
                let name = [&base[..], format!("#{generation}").as_bytes()].concat();
                if !taken.contains(&name) {
                    break self.rename(key, &name);
                }
            }
        }
    }
}

/// What stands before the first colon of a name, which is what a flush of one database goes by.
pub(crate) fn database_of(name: &[u8]) -> &[u8] {
    name.split(|&byte| byte == b':').next().unwrap_or_default()
}

/// The UTF-8 for text that is not UTF-8 already.
pub(crate) fn from_windows_1252(text: &[u8]) -> Option<Vec<u8>> {
    let decode = || encoding_rs::WINDOWS_1252.decode_without_bom_handling(text).0.into_owned().into_bytes();
    str::from_utf8(text).is_err().then(decode)
}

/// Such as `1.30532E+19`.
fn looks_rounded(text: &[u8]) -> bool {
    matches!(text, [b'1'..=b'9', b'.' | b',', digits @ .., b'E' | b'e', b'+', b'1'..=b'9', b'0'..=b'9']
        if digits.iter().all(u8::is_ascii_digit))
}
