//! Re-reference interval prediction (Jaleel et al., ISCA 2010), with two bits a way. A hit predicts
//! that its key is needed again soon, and the victim is the first key predicted for the distant future.
//! SRRIP gives every new key one prediction; DRRIP chooses between two rules by their misses.

mod duel;
mod sets;
mod ways;

pub(crate) use sets::drrip_in_sets;

use self::duel::{Predictor, Rule, Selector};
use self::ways::{NEAR, Ways};
use crate::policy::{Cache, Context, Policy, PolicyInfo};
use crate::{Key, memory};

pub(super) const SRRIP: PolicyInfo =
    PolicyInfo::new("srrip", "Two bits a way predict how soon its key is needed again", |context, _| {
        Ok(Box::new(Rrip::new(context, Rule::Static)))
    });

pub(super) const DRRIP: PolicyInfo =
    PolicyInfo::new("drrip", "SRRIP, but drops most new keys first when that misses less", |context, _| {
        Ok(Box::new(LoneDrrip {
            real: Rrip::new(context, Rule::Static),
            shadows: [Rule::Static, Rule::Bimodal].map(|rule| Shadow { rrip: Rrip::new(context, rule), used: 0 }),
            selector: Selector::new(),
        }))
    });

/// One set that follows `rule`.
struct Rrip {
    ways: Ways,
    /// Each resident's way plus one, or 0.
    places: Vec<u32>,
    rule: Rule,
    predictor: Predictor,
}

impl Rrip {
    fn new(context: &Context, rule: Rule) -> Self {
        let most_residents = context.capacity().min(context.key_count() as u64);
        Self {
            ways: Ways::new(most_residents as usize),
            places: memory::zeroed(context.key_count()),
            rule,
            predictor: Predictor::default(),
        }
    }

    fn holds(&self, key: Key) -> bool {
        self.places[key as usize] != 0
    }
}

impl Policy for Rrip {
    #[inline(always)]
    fn hit(&mut self, key: Key, _: &mut Cache) {
        self.ways.predict(self.places[key as usize] - 1, NEAR);
    }

    fn evict(&mut self, incoming: Key, _: &mut Cache) -> Key {
        let Some(victim) = self.ways.evict() else { return incoming };
        self.places[victim as usize] = 0;
        victim
    }

    fn insert(&mut self, key: Key, _: &mut Cache) {
        self.places[key as usize] = self.ways.fill(key, self.predictor.predict(self.rule)) + 1;
    }

    fn forget(&mut self, key: Key, _: &mut Cache) {
        self.ways.clear(std::mem::take(&mut self.places[key as usize]) - 1);
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        memory::prefetch(&self.places, key as usize);
    }
}

/// A cache of keys without their data, which shows how one rule would fare.
struct Shadow {
    rrip: Rrip,
    used: u64,
}

impl Shadow {
    /// Returns whether the key hit.
    #[inline(always)]
    fn serve(&mut self, key: Key, cache: &mut Cache) -> bool {
        if self.rrip.holds(key) {
            self.rrip.hit(key, cache);
            return true;
        }
        while cache.weight(key) > cache.capacity() - self.used {
            let victim = self.rrip.evict(key, cache);
            self.used -= cache.weight(victim);
        }
        self.used += cache.weight(key);
        self.rrip.insert(key, cache);
        false
    }
}

/// DRRIP in a cache of one set. With no sets to spare as leaders, the rules duel in two shadows of it.
struct LoneDrrip {
    real: Rrip,
    shadows: [Shadow; 2],
    selector: Selector,
}

impl LoneDrrip {
    #[inline(always)]
    fn duel(&mut self, key: Key, cache: &mut Cache) {
        let [static_hit, bimodal_hit] = self.shadows.each_mut().map(|shadow| shadow.serve(key, cache));
        if static_hit != bimodal_hit {
            self.selector.count_miss(if static_hit { Rule::Bimodal } else { Rule::Static });
        }
    }
}

impl Policy for LoneDrrip {
    #[inline(always)]
    fn hit(&mut self, key: Key, cache: &mut Cache) {
        self.duel(key, cache);
        self.real.hit(key, cache);
    }

    fn evict(&mut self, incoming: Key, cache: &mut Cache) -> Key {
        self.real.evict(incoming, cache)
    }

    fn insert(&mut self, key: Key, cache: &mut Cache) {
        self.duel(key, cache);
        self.real.rule = self.selector.winner();
        self.real.insert(key, cache);
    }

    fn forget(&mut self, key: Key, cache: &mut Cache) {
        self.real.forget(key, cache);
        for shadow in self.shadows.iter_mut().filter(|shadow| shadow.rrip.holds(key)) {
            shadow.rrip.forget(key, cache);
            shadow.used -= cache.weight(key);
        }
    }

    #[inline(always)]
    fn prefetch(&self, key: Key) {
        self.real.prefetch(key);
        for shadow in &self.shadows {
            shadow.rrip.prefetch(key);
        }
    }
}
