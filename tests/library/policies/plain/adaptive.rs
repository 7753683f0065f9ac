//! ARC, CAR and LIRS, with the names of their papers.

use belady::Key;

use super::{Model, Setting, shift, take};

#[derive(Default)]
pub struct Arc {
    t1: Vec<Key>,
    t2: Vec<Key>,
    b1: Vec<Key>,
    b2: Vec<Key>,
    p: f64,
    has_forgotten: bool,
}

impl Arc {
    /// If the key is a ghost, adapts the target, drops the ghost and returns true.
    fn adapt(&mut self, key: Key, step: u64, setting: &Setting) -> bool {
        let (b1, b2) = (setting.weigh(&self.b1) as f64, setting.weigh(&self.b2) as f64);
        if take(&mut self.b1, key) {
            self.p = (self.p + (b2 / b1).max(1.0) * step as f64).min(setting.capacity as f64);
        } else if take(&mut self.b2, key) {
            self.p = (self.p - (b1 / b2).max(1.0) * step as f64).max(0.0);
        } else {
            return false;
        }
        true
    }

    fn recent_side(&self, setting: &Setting) -> u64 {
        setting.weigh(&self.t1) + setting.weigh(&self.b1)
    }

    fn both_sides(&self, setting: &Setting) -> u64 {
        self.recent_side(setting) + setting.weigh(&self.t2) + setting.weigh(&self.b2)
    }

    fn trim(&mut self, setting: &Setting) {
        while self.recent_side(setting) > setting.capacity {
            self.b1.remove(0);
        }
        while self.both_sides(setting) > 2 * setting.capacity && !self.b2.is_empty() {
            self.b2.remove(0);
        }
    }
}

impl Model for Arc {
    fn residents(&self) -> Vec<Key> {
        [&self.t1[..], &self.t2].concat()
    }

    fn hit(&mut self, key: Key, _: &Setting) {
        take(&mut self.t1, key);
        take(&mut self.t2, key);
        self.t2.push(key);
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        let in_b2 = self.b2.contains(&key);
        let is_ghost = self.adapt(key, if setting.value("scaled") == 1.0 { setting.size(key) } else { 1 }, setting);
        while setting.lacks_room(&self.residents(), key) {
            if !is_ghost && self.recent_side(setting) + setting.size(key) > setting.capacity {
                if self.b1.is_empty() {
                    self.t1.remove(0);
                    continue;
                }
                self.b1.remove(0);
            } else if !is_ghost && self.both_sides(setting) >= 2 * setting.capacity && !self.b2.is_empty() {
                self.b2.remove(0);
            }
            let t1 = setting.weigh(&self.t1) as f64;
            if self.t2.is_empty() || t1 > 0.0 && (t1 > self.p || in_b2 && t1 == self.p) {
                shift(&mut self.t1, &mut self.b1);
            } else {
                shift(&mut self.t2, &mut self.b2);
            }
        }
        if is_ghost { &mut self.t2 } else { &mut self.t1 }.push(key);
        if self.has_forgotten {
            self.trim(setting);
        }
    }

    fn forget(&mut self, key: Key) {
        take(&mut self.t1, key);
        take(&mut self.t2, key);
        self.has_forgotten = true;
    }
}

#[derive(Default)]
pub struct Car {
    lists: Arc,
    referenced: Vec<Key>,
}

impl Model for Car {
    fn residents(&self) -> Vec<Key> {
        self.lists.residents()
    }

    fn hit(&mut self, key: Key, _: &Setting) {
        take(&mut self.referenced, key);
        self.referenced.push(key);
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        let lists = &mut self.lists;
        while setting.lacks_room(&lists.residents(), key) {
            let from_t1 = setting.weigh(&lists.t1) as f64 >= lists.p.max(1.0) || lists.t2.is_empty();
            let (clock, ghosts) = if from_t1 { (&mut lists.t1, &mut lists.b1) } else { (&mut lists.t2, &mut lists.b2) };
            let oldest = clock.remove(0);
            if take(&mut self.referenced, oldest) { lists.t2.push(oldest) } else { ghosts.push(oldest) }
        }
        if lists.adapt(key, setting.size(key), setting) {
            lists.t2.push(key);
        } else {
            lists.t1.push(key);
            lists.trim(setting);
        }
    }

    fn forget(&mut self, key: Key) {
        self.lists.forget(key);
        take(&mut self.referenced, key);
    }
}

#[derive(Default)]
pub struct Lirs {
    stack: Vec<Key>,
    queue: Vec<Key>,
    lir: Vec<Key>,
    previous: Option<Key>,
}

fn lir_limit(setting: &Setting) -> u64 {
    setting.capacity.saturating_sub(setting.share("hir").max(2)).max(1)
}

impl Lirs {
    fn prune(&mut self) {
        while self.stack.first().is_some_and(|oldest| !self.lir.contains(oldest)) {
            self.stack.remove(0);
        }
    }

    fn demote(&mut self) {
        take(&mut self.lir, self.stack[0]);
        shift(&mut self.stack, &mut self.queue);
        self.prune();
    }

    fn touch(&mut self, key: Key, has_lir_room: bool, setting: &Setting) {
        let on_stack = take(&mut self.stack, key);
        take(&mut self.queue, key);
        take(&mut self.lir, key);
        self.stack.push(key);
        if on_stack || has_lir_room { &mut self.lir } else { &mut self.queue }.push(key);
        self.prune();
        while setting.weigh(&self.lir) > lir_limit(setting) {
            self.demote();
        }
    }
}

impl Model for Lirs {
    fn residents(&self) -> Vec<Key> {
        [&self.lir[..], &self.queue].concat()
    }

    fn hit(&mut self, key: Key, setting: &Setting) {
        if self.previous.replace(key) != Some(key) {
            self.touch(key, false, setting);
        }
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        self.previous = Some(key);
        while setting.lacks_room(&self.residents(), key) {
            if self.queue.is_empty() {
                self.demote();
            }
            self.queue.remove(0);
        }
        self.touch(key, setting.weigh(&self.lir) + setting.size(key) <= lir_limit(setting), setting);
    }

    fn forget(&mut self, key: Key) {
        for list in [&mut self.stack, &mut self.queue, &mut self.lir] {
            take(list, key);
        }
        self.prune();
    }
}
