//! Each policy again, from its description, on plain vectors that run from oldest to newest.
//! A model serves a key and says whether it hit.

use std::collections::{HashMap, HashSet};

pub type Model = Box<dyn FnMut(u32) -> bool>;

fn take(list: &mut Vec<u32>, key: u32) -> bool {
    list.iter().position(|&other| other == key).map(|at| list.remove(at)).is_some()
}

fn shift(from: &mut Vec<u32>, to: &mut Vec<u32>) {
    to.push(from.remove(0));
}

/// The requests for a resident since it was loaded, and the level at the latest.
struct Entry {
    key: u32,
    times: Vec<u64>,
    level: u64,
}

/// Evicts the resident of lowest rank, and raises the level to that rank.
fn ranked(size: usize, newcomer_competes: bool, rank: impl Fn(&Entry) -> (u64, u64) + 'static) -> Model {
    let (mut cache, mut now, mut level) = (Vec::<Entry>::new(), 0, 0);
    Box::new(move |key| {
        now += 1;
        if let Some(entry) = cache.iter_mut().find(|entry| entry.key == key) {
            entry.times.push(now);
            entry.level = level;
            return true;
        }
        cache.push(Entry { key, times: vec![now], level });
        if cache.len() > size {
            let victim = (0..size + usize::from(newcomer_competes)).min_by_key(|&at| rank(&cache[at])).unwrap();
            level = rank(&cache.remove(victim)).0;
            if !newcomer_competes {
                cache.last_mut().unwrap().level = level;
            }
        }
        false
    })
}

pub fn model(name: &str, size: usize, key_count: usize) -> Option<Model> {
    let (latest, count) = (|entry: &Entry| *entry.times.last().unwrap(), |entry: &Entry| entry.times.len() as u64);
    Some(match name {
        "lru" => ranked(size, false, move |entry| (0, latest(entry))),
        "fifo" => ranked(size, false, |entry| (0, entry.times[0])),
        "mru" => ranked(size, false, move |entry| (0, u64::MAX - latest(entry))),
        "lfu" => ranked(size, false, move |entry| (count(entry), latest(entry))),
        "lfuda" | "gdsf" => ranked(size, name == "gdsf", move |entry| (entry.level + count(entry), latest(entry))),
        "lru-k" => {
            ranked(size, false, |entry| entry.times.iter().rev().nth(1).map_or((0, entry.times[0]), |&time| (1, time)))
        }
        "clock" | "sieve" => hand(size, name == "clock"),
        "arc" => arc(size),
        "car" => car(size),
        "lirs" if size >= 10 => lirs(size),
        "2q" if size >= 4 => two_queues(size),
        "slru" if size >= 4 => slru(size),
        "s3fifo" if size >= 20 => s3fifo(size),
        "wtinylfu" => wtinylfu(size, size.min(key_count)),
        "clock-pro" => clock_pro(size),
        "plru" => plru(size),
        _ => return None,
    })
}

/// CLOCK puts a new key where its victim was, behind the hand; SIEVE puts it at the newest end.
fn hand(size: usize, in_place: bool) -> Model {
    let (mut ring, mut hand) = (Vec::<(u32, bool)>::new(), 0);
    Box::new(move |key| {
        if let Some(entry) = ring.iter_mut().find(|entry| entry.0 == key) {
            entry.1 = true;
            return true;
        }
        if ring.len() == size {
            while std::mem::take(&mut ring[hand].1) {
                hand = (hand + 1) % size;
            }
            if in_place {
                ring[hand] = (key, false);
                hand = (hand + 1) % size;
                return false;
            }
            ring.remove(hand);
            hand %= (size - 1).max(1);
        }
        ring.push((key, false));
        false
    })
}

fn adapt(p: f64, key: u32, b1: &[u32], b2: &[u32], size: usize) -> f64 {
    match b1.contains(&key) {
        true => (p + (b2.len() as f64 / b1.len() as f64).max(1.0)).min(size as f64),
        false => (p - (b1.len() as f64 / b2.len() as f64).max(1.0)).max(0.0),
    }
}

fn arc(size: usize) -> Model {
    let (mut t1, mut t2, mut b1, mut b2, mut p) = (vec![], vec![], vec![], vec![], 0.0);
    Box::new(move |key| {
        if take(&mut t1, key) || take(&mut t2, key) {
            t2.push(key);
            return true;
        }
        let (in_b2, is_ghost) = (b2.contains(&key), b1.contains(&key) || b2.contains(&key));
        if is_ghost {
            p = adapt(p, key, &b1, &b2, size);
            let _ = take(&mut b1, key) || take(&mut b2, key);
        } else if t1.len() == size {
            t1.remove(0);
        } else if t1.len() + b1.len() == size {
            b1.remove(0);
        } else if t1.len() + t2.len() + b1.len() + b2.len() == 2 * size {
            b2.remove(0);
        }
        if t1.len() + t2.len() == size {
            let from_t1 = t2.is_empty() || !t1.is_empty() && (t1.len() as f64 > p || in_b2 && t1.len() as f64 == p);
            if from_t1 { shift(&mut t1, &mut b1) } else { shift(&mut t2, &mut b2) }
        }
        if is_ghost { &mut t2 } else { &mut t1 }.push(key);
        false
    })
}

fn car(size: usize) -> Model {
    let (mut t1, mut t2, mut b1, mut b2, mut p, mut bits) = (vec![], vec![], vec![], vec![], 0f64, HashSet::new());
    Box::new(move |key| {
        if t1.contains(&key) || t2.contains(&key) {
            bits.insert(key);
            return true;
        }
        while t1.len() + t2.len() == size {
            let (clock, ghosts) = if t1.len() as f64 >= p.max(1.0) { (&mut t1, &mut b1) } else { (&mut t2, &mut b2) };
            let oldest = clock.remove(0);
            if bits.remove(&oldest) { t2.push(oldest) } else { ghosts.push(oldest) }
        }
        if b1.contains(&key) || b2.contains(&key) {
            p = adapt(p, key, &b1, &b2, size);
            let _ = take(&mut b1, key) || take(&mut b2, key);
            t2.push(key);
            return false;
        }
        if t1.len() + b1.len() == size {
            b1.remove(0);
        } else if t1.len() + t2.len() + b1.len() + b2.len() == 2 * size {
            b2.remove(0);
        }
        t1.push(key);
        false
    })
}

fn lirs(size: usize) -> Model {
    let hir_room = (size / 100).max(2);
    let (mut stack, mut queue, mut lir, mut previous) = (vec![], vec![], HashSet::new(), None);
    Box::new(move |key| {
        if previous.replace(key) == Some(key) {
            return true;
        }
        let (on_stack, hit) = (take(&mut stack, key), take(&mut queue, key) || lir.contains(&key));
        stack.push(key);
        if !on_stack && lir.len() == size - hir_room {
            queue.push(key);
        } else if lir.insert(key) && lir.len() > size - hir_room {
            lir.remove(&stack[0]);
            shift(&mut stack, &mut queue);
        }
        if queue.len() > hir_room {
            queue.remove(0);
        }
        while !lir.contains(&stack[0]) {
            stack.remove(0);
        }
        hit
    })
}

fn two_queues(size: usize) -> Model {
    let (mut fresh, mut ghosts, mut main) = (vec![], vec![], vec![]);
    Box::new(move |key| {
        if take(&mut main, key) {
            main.push(key);
        }
        if fresh.contains(&key) || main.contains(&key) {
            return true;
        }
        let came_back = take(&mut ghosts, key);
        if fresh.len() + main.len() == size {
            if fresh.len() > size / 4 {
                shift(&mut fresh, &mut ghosts)
            } else {
                _ = main.remove(0)
            }
            ghosts.drain(..ghosts.len().saturating_sub(size / 2));
        }
        if came_back { &mut main } else { &mut fresh }.push(key);
        false
    })
}

fn slru(size: usize) -> Model {
    let mut segments: [Vec<u32>; 4] = Default::default();
    Box::new(move |key| {
        if let Some(found) = segments.iter_mut().position(|segment| take(segment, key)) {
            let mut at = (found + 1).min(3);
            segments[at].push(key);
            while segments[at].len() > size / 4 {
                let oldest = segments[at].remove(0);
                if at > 0 {
                    at -= 1;
                    segments[at].push(oldest);
                }
            }
            return true;
        }
        if segments.concat().len() == size {
            segments.iter_mut().find(|segment| !segment.is_empty()).unwrap().remove(0);
        }
        segments[segments.iter().position(|segment| segment.len() < size / 4).unwrap_or(0)].push(key);
        false
    })
}

fn s3fifo(size: usize) -> Model {
    let (mut small, mut main, mut ghosts, mut hits, mut has_evicted) = (vec![], vec![], vec![], HashMap::new(), false);
    Box::new(move |key| {
        if small.contains(&key) || main.contains(&key) {
            hits.insert(key, 3.min(hits[&key] + 1));
            return true;
        }
        let came_back = take(&mut ghosts, key);
        while small.len() + main.len() == size {
            has_evicted = true;
            if main.len() > size - size / 10 || small.is_empty() {
                let oldest = main.remove(0);
                main.extend((hits.insert(oldest, hits[&oldest] - 1) > Some(0)).then_some(oldest));
                continue;
            }
            while !small.is_empty() && hits[&small[0]] >= 2 {
                hits.insert(small[0], 0);
                shift(&mut small, &mut main);
            }
            ghosts.extend(small.drain(..small.len().min(1)));
            ghosts.drain(..ghosts.len().saturating_sub(size * 9 / 10));
        }
        hits.insert(key, 0);
        if came_back || !has_evicted && small.len() >= size / 10 { &mut main } else { &mut small }.push(key);
        false
    })
}

fn wtinylfu(size: usize, residents: usize) -> Model {
    const MULTIPLIERS: [u64; 4] = [0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 0xd6e8feb86659fd93];
    let cells = move |key: u32| {
        let mixed = (u64::from(key) + 1).wrapping_mul(MULTIPLIERS[0]);
        let columns = (4 * residents).next_power_of_two() as u128;
        MULTIPLIERS.map(|row| (row, (u128::from((mixed ^ mixed >> 32).wrapping_mul(row)) * columns) >> 64))
    };
    let (window_room, mut counts, mut now) = ((size / 100).max(1), HashMap::new(), 0);
    let (mut window, mut probation, mut protected) = (vec![], vec![], vec![]);
    Box::new(move |key| {
        cells(key).into_iter().for_each(|cell| _ = counts.insert(cell, 15.min(counts.get(&cell).unwrap_or(&0) + 1)));
        now += 1;
        if now % (10 * residents) == 0 {
            counts.values_mut().for_each(|count| *count /= 2);
        }
        if take(&mut probation, key) || take(&mut protected, key) {
            protected.push(key);
            if protected.len() > (size - window_room) * 4 / 5 {
                shift(&mut protected, &mut probation);
            }
            return true;
        }
        let hit = take(&mut window, key);
        window.push(key);
        if window.len() > window_room {
            shift(&mut window, &mut probation);
        }
        if probation.len() + protected.len() > size - window_room {
            let [defender, candidate] =
                [0, probation.len() - 1].map(|at| cells(probation[at]).map(|cell| counts[&cell]).into_iter().min());
            probation.remove(if candidate > defender { 0 } else { probation.len() - 1 });
        }
        hit
    })
}

#[derive(Default)]
struct Page {
    key: u32,
    hot: bool,
    gone: bool,
    on_test: bool,
    referenced: bool,
}

/// One ring that starts at the hot hand. The other hands search it afresh each time.
struct Ring {
    pages: Vec<Page>,
    size: usize,
    cold_target: usize,
}

impl Ring {
    fn count(&self, test: fn(&Page) -> bool) -> usize {
        self.pages.iter().filter(|page| test(page)).count()
    }

    fn add(&mut self, key: u32, hot: bool) {
        self.pages.push(Page { key, hot, on_test: !hot, ..Page::default() });
        self.run_hot_hand();
    }

    fn run_hot_hand(&mut self) {
        while self.count(|page| page.hot) > self.size - self.cold_target {
            if self.end_test(0) {
                let page = &mut self.pages[0];
                page.hot = page.hot && std::mem::take(&mut page.referenced);
                self.pages.rotate_left(1);
            }
        }
    }

    /// Returns whether the page stays.
    fn end_test(&mut self, at: usize) -> bool {
        self.cold_target = (self.cold_target - usize::from(std::mem::take(&mut self.pages[at].on_test))).max(1);
        !self.pages[at].gone || !self.pages.remove(at).gone
    }

    /// Takes a page out, and returns whether it was requested during its test.
    fn take(&mut self, at: usize) -> bool {
        let passed = self.pages.remove(at).on_test;
        self.cold_target = (self.cold_target + usize::from(passed)).min(self.size);
        passed
    }
}

fn clock_pro(size: usize) -> Model {
    let mut ring = Ring { pages: vec![], size, cold_target: (size / 100).max(1) };
    Box::new(move |key| {
        let found = ring.pages.iter().position(|page| page.key == key);
        if let Some(at) = found.filter(|&at| !ring.pages[at].gone) {
            ring.pages[at].referenced = true;
            return true;
        }
        let came_back = found.is_some_and(|at| ring.take(at));
        ring.run_hot_hand();
        while ring.count(|page| !page.gone) == size {
            let at = ring.pages.iter().position(|page| !page.hot && !page.gone).unwrap();
            match ring.pages[at] {
                Page { referenced: true, key, .. } => {
                    let passed = ring.take(at);
                    ring.add(key, passed);
                }
                Page { on_test: true, .. } => ring.pages[at].gone = true,
                _ => _ = ring.pages.remove(at),
            }
        }
        ring.add(key, came_back);
        while ring.count(|page| page.gone) > size {
            ring.end_test(ring.pages.iter().position(|page| page.on_test).unwrap());
        }
        false
    })
}

/// No bits: at each level, the victim is in the half that was not requested last.
fn plru(size: usize) -> Model {
    let (mut ways, mut now) = (Vec::<(u32, u64)>::new(), 0);
    Box::new(move |key| {
        now += 1;
        if let Some(way) = ways.iter_mut().find(|way| way.0 == key) {
            way.1 = now;
            return true;
        }
        if ways.len() < size {
            ways.push((key, now));
            return false;
        }
        let mut part = &mut ways[..];
        while part.len() > 1 {
            let (left, right) = part.split_at_mut(part.len() / 2);
            part = if left.iter().map(|way| way.1).max() > right.iter().map(|way| way.1).max() { right } else { left };
        }
        part[0] = (key, now);
        false
    })
}
