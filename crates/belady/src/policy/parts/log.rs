use crate::Key;

/// The fewest entries that a log has room for: one word of its bitmap.
const LEAST_ROOM: usize = 64;

/// How many times its live entries a log has room for after it is compacted.
const SPARE_FACTOR: usize = 6;

/// Keys from oldest to newest, as a log that is only appended to. Removing a key marks its entry as dead.
///
/// It does the job of a linked list faster, since moving a key touches neither of its neighbours.
pub(super) struct Log {
    /// The entries from `end` on are unused.
    entries: Vec<Key>,
    /// A bit for each entry, which is set unless it is dead. So appending needs no change here.
    live: Vec<u64>,
    /// The oldest live entry, or `end` if there is none.
    start: usize,
    end: usize,
}

impl Log {
    pub(super) fn new() -> Self {
        Self { entries: Vec::new(), live: Vec::new(), start: 0, end: 0 }
    }

    #[inline(always)]
    pub(super) fn oldest(&self) -> Option<Key> {
        (self.start < self.end).then(|| self.entries[self.start])
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Key> {
        self.oldest().inspect(|_| self.remove(self.start as u32))
    }

    /// A key that may soon be the oldest, to prefetch.
    #[inline(always)]
    pub(super) fn coming(&self) -> Key {
        self.entries.get(self.start + 8).copied().unwrap_or(0)
    }

    /// A full log must be compacted before the next `append`.
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.end >= self.entries.len()
    }

    /// Returns the new entry's position.
    #[inline(always)]
    pub(super) fn append(&mut self, key: Key) -> u32 {
        let position = self.end;
        self.entries[position] = key;
        self.end = position + 1;
        position as u32
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, position: u32) {
        let position = position as usize;
        self.live[position / 64] &= !(1 << (position % 64));
        if position == self.start {
            self.skip_dead_entries();
        }
    }

    /// Unused entries count as live, so this stops at `end`.
    #[inline(always)]
    fn skip_dead_entries(&mut self) {
        let mut word = self.start / 64;
        while self.live[word] == 0 {
            word += 1;
        }
        self.start = 64 * word + self.live[word].trailing_zeros() as usize;
    }

    /// Drops the dead entries and makes room for more. `moved` is told each key's new position.
    #[cold]
    pub(super) fn compact(&mut self, mut moved: impl FnMut(Key, u32)) {
        let mut kept = 0;
        for word in self.start / 64..self.end.div_ceil(64) {
            for position in crate::memory::set_bits(self.live[word]).map(|bit| 64 * word + bit) {
                if position < self.end {
                    self.entries[kept] = self.entries[position];
                    kept += 1;
                }
            }
        }
        for (&key, position) in self.entries[..kept].iter().zip(0..) {
            moved(key, position);
        }
        let room = kept.saturating_mul(SPARE_FACTOR).clamp(LEAST_ROOM, u32::MAX as usize);
        if room > self.entries.len() {
            let mut entries = crate::memory::zeroed(room);
            entries[..kept].copy_from_slice(&self.entries[..kept]);
            self.entries = entries;
        }
        self.live.clear();
        self.live.resize(self.entries.len() / 64 + 1, u64::MAX);
        (self.start, self.end) = (0, kept);
    }
}
