//! The policies that pass keys between queues of fixed shares.

use std::collections::HashMap;

use belady::Key;

use super::{Model, Setting, shift, take};

fn remember(ghosts: &mut Vec<Key>, key: Key, limit: u64, setting: &Setting) {
    if setting.size(key) <= limit {
        ghosts.push(key);
    }
    while setting.weigh(ghosts) > limit {
        ghosts.remove(0);
    }
}

#[derive(Default)]
pub struct TwoQueues {
    fresh: Vec<Key>,
    ghosts: Vec<Key>,
    main: Vec<Key>,
}

impl Model for TwoQueues {
    fn residents(&self) -> Vec<Key> {
        [&self.fresh[..], &self.main].concat()
    }

    fn hit(&mut self, key: Key, _: &Setting) {
        if take(&mut self.main, key) {
            self.main.push(key);
        }
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        let (came_back, fresh_target) = (take(&mut self.ghosts, key), setting.share("in"));
        if setting.size(key) > fresh_target {
            return;
        }
        while setting.lacks_room(&self.residents(), key) {
            if setting.weigh(&self.fresh) > fresh_target || self.main.is_empty() {
                remember(&mut self.ghosts, self.fresh.remove(0), setting.share("out"), setting);
            } else {
                self.main.remove(0);
            }
        }
        if !came_back {
            return self.fresh.push(key);
        }
        self.main.push(key);
        while self.main.len() > 1 && setting.weigh(&self.main) > setting.capacity - fresh_target {
            self.main.remove(0);
        }
    }

    fn forget(&mut self, key: Key) {
        take(&mut self.fresh, key);
        take(&mut self.main, key);
    }
}

pub struct Slru {
    segments: Vec<Vec<Key>>,
    limit: u64,
}

impl Slru {
    pub fn new(setting: &Setting) -> Self {
        let segments = setting.capacity.min(setting.value("segments") as u64);
        Self { segments: vec![Vec::new(); segments as usize], limit: setting.capacity / segments }
    }
}

impl Model for Slru {
    fn residents(&self) -> Vec<Key> {
        self.segments.concat()
    }

    fn hit(&mut self, key: Key, setting: &Setting) {
        let found = self.segments.iter_mut().position(|segment| take(segment, key)).unwrap();
        let higher = (found + 1).min(self.segments.len() - 1);
        self.segments[higher].push(key);
        let mut pushed_down = Vec::new();
        for segment in self.segments[..=higher].iter_mut().rev() {
            segment.append(&mut pushed_down);
            while setting.weigh(segment) > self.limit {
                shift(segment, &mut pushed_down);
            }
            if pushed_down.is_empty() {
                break;
            }
        }
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        if setting.size(key) > self.limit {
            return;
        }
        while setting.lacks_room(&self.residents(), key) {
            self.forget(self.residents()[0]);
        }
        let with_room =
            self.segments.iter().position(|segment| setting.weigh(segment) + setting.size(key) <= self.limit);
        self.segments[with_room.unwrap_or(0)].push(key);
    }

    fn forget(&mut self, key: Key) {
        for segment in &mut self.segments {
            take(segment, key);
        }
    }
}

#[derive(Default)]
pub struct S3Fifo {
    small: Vec<Key>,
    main: Vec<Key>,
    ghosts: Vec<Key>,
    hits: HashMap<Key, u8>,
    has_evicted: bool,
}

impl S3Fifo {
    fn evict(&mut self, setting: &Setting) {
        if setting.weigh(&self.main) <= setting.capacity - setting.share("small") {
            while !self.small.is_empty() {
                let oldest = self.small.remove(0);
                if f64::from(self.hits[&oldest]) < setting.value("threshold") {
                    return remember(&mut self.ghosts, oldest, setting.share("ghost"), setting);
                }
                self.hits.insert(oldest, 0);
                self.main.push(oldest);
            }
        }
        while self.hits[&self.main[0]] > 0 {
            *self.hits.get_mut(&self.main[0]).unwrap() -= 1;
            self.main.rotate_left(1);
        }
        self.main.remove(0);
    }
}

impl Model for S3Fifo {
    fn residents(&self) -> Vec<Key> {
        [&self.small[..], &self.main].concat()
    }

    fn hit(&mut self, key: Key, _: &Setting) {
        self.hits.insert(key, 3.min(self.hits[&key] + 1));
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        let (came_back, small_target) = (take(&mut self.ghosts, key), setting.share("small"));
        if setting.size(key) > small_target {
            return;
        }
        while setting.lacks_room(&self.residents(), key) {
            self.has_evicted = true;
            self.evict(setting);
        }
        if !came_back && small_target > 1 && setting.size(key) == small_target {
            return;
        }
        self.hits.insert(key, 0);
        let overflows = !self.has_evicted && setting.weigh(&self.small) >= small_target;
        if came_back || overflows { &mut self.main } else { &mut self.small }.push(key);
    }

    fn forget(&mut self, key: Key) {
        take(&mut self.small, key);
        take(&mut self.main, key);
    }
}

#[derive(Default)]
pub struct Memcached {
    hot: Vec<Key>,
    warm: Vec<Key>,
    cold: Vec<Key>,
    fetched: Vec<Key>,
    active: Vec<Key>,
    stamps: HashMap<Key, i64>,
}

impl Memcached {
    fn maintain(&mut self, setting: &Setting) {
        let used = setting.weigh(&self.residents());
        let age = |key: &Key| (setting.second - self.stamps[key]) as f64;
        for name in ["hot", "warm"] {
            loop {
                let queue = if name == "hot" { &mut self.hot } else { &mut self.warm };
                let Some(&oldest) = queue.first() else { break };
                let is_too_long = setting.weigh(queue) > setting.share_of(used, name);
                let is_too_old =
                    age(&oldest) > setting.value(&format!("{name}-age")) * self.cold.first().map_or(0.0, age);
                if take(&mut self.active, oldest) {
                    queue.remove(0);
                    self.warm.push(oldest);
                } else if is_too_long || is_too_old {
                    shift(queue, &mut self.cold);
                } else {
                    break;
                }
            }
        }
    }
}

impl Model for Memcached {
    fn residents(&self) -> Vec<Key> {
        [&self.cold[..], &self.hot, &self.warm].concat()
    }

    fn hit(&mut self, key: Key, setting: &Setting) {
        if !self.fetched.contains(&key) {
            self.fetched.push(key);
        } else if !self.active.contains(&key) {
            self.stamps.insert(key, setting.second);
            if take(&mut self.cold, key) { &mut self.warm } else { &mut self.active }.push(key);
        }
        self.maintain(setting);
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        while setting.lacks_room(&self.residents(), key) {
            self.forget(self.residents()[0]);
        }
        self.hot.push(key);
        self.stamps.insert(key, setting.second);
        self.maintain(setting);
    }

    fn forget(&mut self, key: Key) {
        for list in [&mut self.hot, &mut self.warm, &mut self.cold, &mut self.fetched, &mut self.active] {
            take(list, key);
        }
    }
}
