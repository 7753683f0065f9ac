//! The policies in which a hit only sets a bit or two.

use belady::Key;

use super::{Model, Setting};

/// Keys with their counters, starting at the hand.
#[derive(Default)]
pub struct Clock(Vec<(Key, u32)>);

impl Model for Clock {
    fn residents(&self) -> Vec<Key> {
        self.0.iter().map(|entry| entry.0).collect()
    }

    fn hit(&mut self, key: Key, setting: &Setting) {
        let entry = self.0.iter_mut().find(|entry| entry.0 == key).unwrap();
        entry.1 = (entry.1 + 1).min(2u32.pow(setting.value("bits") as u32) - 1);
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        while setting.lacks_room(&self.residents(), key) {
            let (oldest, count) = self.0.remove(0);
            if count > 0 {
                self.0.push((oldest, count - 1));
            }
        }
        self.0.push((key, 0));
    }

    fn forget(&mut self, key: Key) {
        self.0.retain(|entry| entry.0 != key);
    }
}

#[derive(Default)]
pub struct Sieve {
    entries: Vec<(Key, bool)>,
    hand: usize,
}

impl Model for Sieve {
    fn residents(&self) -> Vec<Key> {
        self.entries.iter().map(|entry| entry.0).collect()
    }

    fn hit(&mut self, key: Key, _: &Setting) {
        self.entries.iter_mut().find(|entry| entry.0 == key).unwrap().1 = true;
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        while setting.lacks_room(&self.residents(), key) {
            while std::mem::take(&mut self.entries[self.hand].1) {
                self.hand = (self.hand + 1) % self.entries.len();
            }
            self.forget(self.entries[self.hand].0);
        }
        self.entries.push((key, false));
    }

    fn forget(&mut self, key: Key) {
        let at = self.entries.iter().position(|entry| entry.0 == key).unwrap();
        self.entries.remove(at);
        self.hand -= usize::from(at < self.hand);
        if self.hand == self.entries.len() {
            self.hand = 0;
        }
    }
}

/// Each way's key, and when the way was last used. There are no bits: at each level,
/// the victim is in the half that was not used last.
pub struct Plru(Vec<(Option<Key>, usize)>);

impl Plru {
    pub fn new(setting: &Setting) -> Self {
        Self(vec![(None, 0); setting.capacity as usize])
    }
}

impl Model for Plru {
    fn residents(&self) -> Vec<Key> {
        self.0.iter().filter_map(|way| way.0).collect()
    }

    fn hit(&mut self, key: Key, setting: &Setting) {
        self.0.iter_mut().find(|way| way.0 == Some(key)).unwrap().1 = setting.index;
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        let mut part = match self.0.iter().position(|way| way.0.is_none()) {
            Some(empty) => &mut self.0[empty..=empty],
            None => &mut self.0[..],
        };
        while part.len() > 1 {
            let (left, right) = part.split_at_mut(part.len() / 2);
            part = if left.iter().map(|way| way.1).max() > right.iter().map(|way| way.1).max() { right } else { left };
        }
        part[0] = (Some(key), setting.index);
    }

    fn forget(&mut self, key: Key) {
        self.0.iter_mut().find(|way| way.0 == Some(key)).unwrap().0 = None;
    }
}

#[derive(Default, Clone, Copy)]
struct Page {
    key: Key,
    size: u64,
    hot: bool,
    gone: bool,
    on_test: bool,
    referenced: bool,
}

/// One ring that starts at the hot hand. The other hands search it afresh each time.
pub struct ClockPro {
    pages: Vec<Page>,
    capacity: u64,
    least_cold: u64,
    cold_target: u64,
    has_evicted: bool,
}

impl ClockPro {
    pub fn new(setting: &Setting) -> Self {
        let least_cold = (setting.capacity / 100).max(2).min(setting.capacity);
        Self { pages: Vec::new(), capacity: setting.capacity, least_cold, cold_target: least_cold, has_evicted: false }
    }

    fn weigh(&self, test: fn(&Page) -> bool) -> u64 {
        self.pages.iter().filter(|page| test(page)).map(|page| page.size).sum()
    }

    fn add(&mut self, key: Key, size: u64, hot: bool) {
        self.pages.push(Page { key, size, hot, on_test: !hot, ..Page::default() });
        self.run_hot_hand();
    }

    fn step_hot_hand(&mut self) {
        if self.end_test(0) {
            let page = &mut self.pages[0];
            page.hot = page.hot && std::mem::take(&mut page.referenced);
            self.pages.rotate_left(1);
        }
    }

    fn run_hot_hand(&mut self) {
        while self.weigh(|page| page.hot) > self.capacity - self.cold_target {
            self.step_hot_hand();
        }
    }

    /// Returns whether the page stays.
    fn end_test(&mut self, at: usize) -> bool {
        if std::mem::take(&mut self.pages[at].on_test) {
            self.cold_target = self.cold_target.saturating_sub(self.pages[at].size).max(self.least_cold);
        }
        let is_gone = self.pages[at].gone;
        if is_gone {
            self.pages.remove(at);
        }
        !is_gone
    }

    /// Takes a page out, and returns whether it was requested during its test.
    fn take(&mut self, at: usize) -> bool {
        let page = self.pages.remove(at);
        if page.on_test {
            self.cold_target = (self.cold_target + page.size).min(self.capacity);
        }
        page.on_test
    }
}

impl Model for ClockPro {
    fn residents(&self) -> Vec<Key> {
        self.pages.iter().filter(|page| !page.gone).map(|page| page.key).collect()
    }

    fn hit(&mut self, key: Key, _: &Setting) {
        self.pages.iter_mut().find(|page| page.key == key).unwrap().referenced = true;
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        let size = setting.size(key);
        let came_back = self.pages.iter().position(|page| page.key == key).is_some_and(|at| self.take(at));
        self.run_hot_hand();
        while setting.lacks_room(&self.residents(), key) {
            self.has_evicted = true;
            let Some(at) = self.pages.iter().position(|page| !page.hot && !page.gone) else {
                self.step_hot_hand();
                continue;
            };
            match self.pages[at] {
                Page { referenced: true, key, size, .. } => {
                    let passed = self.take(at);
                    self.add(key, size, passed);
                }
                Page { on_test: true, .. } => self.pages[at].gone = true,
                _ => _ = self.pages.remove(at),
            }
        }
        let fills_up = !self.has_evicted && self.weigh(|page| page.hot) + size + self.least_cold <= self.capacity;
        self.add(key, size, came_back || fills_up);
        while self.weigh(|page| page.gone) > self.capacity {
            self.end_test(self.pages.iter().position(|page| page.on_test).unwrap());
        }
    }

    fn forget(&mut self, key: Key) {
        self.pages.retain(|page| page.key != key);
    }
}
