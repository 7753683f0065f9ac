//! W-TinyLFU, and what Caffeine adds to it.

use belady::Key;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Model, Setting, shift, take};

const MULTIPLIERS: [u64; 4] = [0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb, 0xd6e8feb86659fd93];

/// A count-min sketch, sized for an estimate of the number of residents.
#[derive(Default)]
pub struct Counts {
    rows: [Vec<u8>; 4],
    residents: u64,
    counted: u64,
    /// The keys that missed before the cache was first full.
    early_misses: Vec<Key>,
    has_been_full: bool,
}

impl Counts {
    /// Call this on each miss.
    pub fn fit(&mut self, key: Key, residents: &[Key], setting: &Setting) {
        let is_full = setting.lacks_room(residents, key);
        if self.has_been_full && !is_full {
            return;
        }
        self.early_misses.push(key);
        let sample = if is_full { [residents, &[key]].concat() } else { self.early_misses.clone() };
        let estimate = setting.capacity * sample.len() as u64 / setting.weigh(&sample);
        if estimate >= 2 * self.residents || 2 * estimate <= self.residents {
            self.residents = estimate;
            if !self.has_been_full {
                (self.rows, self.counted) = ([0; 4].map(|zero| vec![zero]), 0);
            }
            for row in &mut self.rows {
                let columns = row.len().max((4 * estimate as usize).next_power_of_two());
                *row = (0..columns).map(|column| row[column * row.len() / columns]).collect();
            }
        }
        self.has_been_full |= is_full;
    }

    fn column(&self, row: usize, key: Key) -> usize {
        let mixed = (u64::from(key) + 1).wrapping_mul(MULTIPLIERS[0]);
        let hash = (mixed ^ mixed >> 32).wrapping_mul(MULTIPLIERS[row]);
        ((u128::from(hash) * self.rows[row].len() as u128) >> 64) as usize
    }

    pub fn estimate(&self, key: Key) -> u8 {
        (0..4).map(|row| self.rows[row][self.column(row, key)]).min().unwrap()
    }

    pub fn add(&mut self, key: Key, as_caffeine: bool) {
        self.counted += u64::from(!as_caffeine || self.estimate(key) < 15);
        for row in 0..4 {
            let column = self.column(row, key);
            self.rows[row][column] = 15.min(self.rows[row][column] + 1);
        }
        if self.counted >= 10 * self.residents {
            let odd = self.rows.iter().flatten().filter(|&count| count % 2 == 1).count() as u64;
            self.rows.iter_mut().flatten().for_each(|count| *count /= 2);
            self.counted = if as_caffeine { self.counted.saturating_sub(odd / 4) / 2 } else { 0 };
        }
    }
}

pub struct WTinyLfu {
    is_caffeine: bool,
    window: Vec<Key>,
    probation: Vec<Key>,
    protected: Vec<Key>,
    window_limit: u64,
    protected_limit: u64,
    counts: Counts,
    is_counting: bool,
    /// Whether each request of the climber's period hit.
    period: Vec<bool>,
    previous_hit_ratio: f64,
    step: f64,
    random: Pcg64Mcg,
}

impl WTinyLfu {
    pub fn new(is_caffeine: bool, setting: &Setting) -> Self {
        let rounded_up = (setting.capacity * (setting.value("window") * 100.0).round() as u64).div_ceil(100);
        let window_limit = if is_caffeine { rounded_up.max(1) } else { setting.share("window") };
        Self {
            is_caffeine,
            window: Vec::new(),
            probation: Vec::new(),
            protected: Vec::new(),
            window_limit,
            protected_limit: setting.share_of(setting.capacity - window_limit, "protected"),
            counts: Counts::default(),
            is_counting: !is_caffeine,
            period: Vec::new(),
            previous_hit_ratio: 0.0,
            step: -0.0625,
            random: Pcg64Mcg::seed_from_u64(9),
        }
    }

    fn spill(&mut self, setting: &Setting) {
        while setting.weigh(&self.protected) > self.protected_limit {
            shift(&mut self.protected, &mut self.probation);
        }
        while setting.weigh(&self.window) > self.window_limit {
            shift(&mut self.window, &mut self.probation);
        }
    }

    fn defender(&self) -> Option<Key> {
        self.probation.first().or(self.protected.first()).copied()
    }

    fn count(&mut self, key: Key, hit: bool, setting: &Setting) {
        if self.is_counting {
            self.counts.add(key, self.is_caffeine);
            self.period.push(hit);
        }
        if self.is_caffeine && setting.value("climb") == 1.0 && self.period.len() as u64 >= 10 * self.counts.residents {
            self.climb(setting);
        }
    }

    fn climb(&mut self, setting: &Setting) {
        let hit_ratio = self.period.iter().filter(|&&hit| hit).count() as f64 / self.period.len() as f64;
        self.period.clear();
        let change = hit_ratio - std::mem::replace(&mut self.previous_hit_ratio, hit_ratio);
        let step = if change < 0.0 { -self.step } else { self.step };
        self.step = if change.abs() < 0.05 { step * 0.98 } else { step.signum() * 0.0625 };
        let wanted = (step * setting.capacity as f64) as i64;
        let growth = wanted.clamp(1 - self.window_limit as i64, self.protected_limit as i64);
        self.window_limit = self.window_limit.saturating_add_signed(growth);
        self.protected_limit = self.protected_limit.saturating_add_signed(-growth);
        self.spill(setting);
        let mut room = growth;
        while let Some(key) = self.defender().filter(|&key| setting.size(key) as i64 <= room) {
            room -= setting.size(key) as i64;
            self.forget(key);
            self.window.push(key);
        }
    }

    fn wins(&mut self, candidate: Key, defender: Key) -> bool {
        let count = self.counts.estimate(candidate);
        count > self.counts.estimate(defender) || self.is_caffeine && count > 5 && self.random.random_ratio(1, 128)
    }
}

impl Model for WTinyLfu {
    fn residents(&self) -> Vec<Key> {
        [&self.window[..], &self.probation, &self.protected].concat()
    }

    fn hit(&mut self, key: Key, setting: &Setting) {
        let in_window = self.window.contains(&key);
        self.forget(key);
        if in_window { &mut self.window } else { &mut self.protected }.push(key);
        self.spill(setting);
        self.count(key, true, setting);
    }

    fn miss(&mut self, key: Key, setting: &Setting) {
        self.counts.fit(key, &self.residents(), setting);
        self.is_counting |= setting.weigh(&self.residents()) + setting.size(key) >= setting.capacity / 2;
        self.count(key, false, setting);
        self.window.push(key);
        while setting.weigh(&self.residents()) > setting.capacity {
            let (candidate, has_surplus) = (self.window[0], setting.weigh(&self.window) > self.window_limit);
            let defender = self.defender().filter(|&defender| !has_surplus || self.wins(candidate, defender));
            self.forget(defender.unwrap_or(candidate));
            if !self.window.contains(&key) {
                return;
            }
        }
        self.spill(setting);
    }

    fn forget(&mut self, key: Key) {
        for list in [&mut self.window, &mut self.probation, &mut self.protected] {
            take(list, key);
        }
    }
}
