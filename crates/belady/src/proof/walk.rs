//! Follows a policy through a trace one position at a time, under any model that the proofs know.

use super::Rules;
use super::storyline::Storyline;
use crate::available_memory::check_available;
use crate::model::Departure;
use crate::model::lifetimes::{EventKind, LoadDeadlines, check_forgets};
use crate::policy::{Context, PolicySpec, Simulator};
use crate::{Capacity, Key, NEVER, Result, Trace};

/// What happened at one position.
#[derive(Debug, Clone)]
pub(super) struct Visit {
    pub position: u64,
    pub kind: EventKind,
    pub key: Key,
    /// Whether the key was resident.
    pub hit: bool,
    /// Whether it was not, and is now.
    pub loaded: bool,
    pub evicted: Vec<Key>,
    /// The residents that expired or were deleted just before.
    pub departed: Vec<(Key, Departure)>,
}

pub(super) struct Walk {
    trace: Trace,
    rules: Rules,
    simulator: Simulator,
    timed: Option<Timed>,
    /// The latest visit, whose lists are used again for the next.
    visit: Visit,
}

/// What a walk needs besides where keys die.
struct Timed {
    storyline: Storyline,
    policy: PolicySpec,
    deadlines: Option<LoadDeadlines>,
    /// For a policy that sees the future, and so runs on the trace of copies: each key's latest copy.
    latest_copies: Option<Vec<Key>>,
}

impl Walk {
    pub fn new(trace: &Trace, policy: &PolicySpec, rules: &Rules) -> Result<Self> {
        // The next uses, and what the policy keeps for each key.
        check_available(trace.len() as u64 * 4 + trace.key_count() as u64 * 16)?;
        let timed = Storyline::of(trace, rules)?.map(|storyline| Timed::new(storyline, policy)).transpose()?;
        let served = match &timed {
            Some(timed) if policy.is_offline() => timed.storyline.copies(),
            Some(timed) => &timed.storyline.expiring.timeline.accesses,
            None => trace,
        };
        let mut simulator =
            policy.start(&Context::new(served, Capacity::objects(rules.size))?.with_seed(rules.seed))?;
        if timed.is_some() {
            simulator.stop_following_clock();
        }
        let (evicted, departed) = (Vec::new(), Vec::new());
        let visit = Visit { position: 0, kind: EventKind::Read, key: 0, hit: false, loaded: false, evicted, departed };
        Ok(Self { trace: trace.clone(), rules: rules.clone(), simulator, timed, visit })
    }

    /// The last position.
    pub fn len(&self) -> usize {
        self.timed.as_ref().map_or(self.trace.len(), |timed| timed.storyline.events.len())
    }

    /// For each initial key, the index of its first use, or [`NEVER`].
    pub fn initial_next_uses(&self) -> Vec<u32> {
        match &self.timed {
            Some(Timed { storyline, .. }) => {
                storyline.copies().initial_next_uses().into_iter().map(|access| storyline.event_of(access)).collect()
            }
            None => self.trace.initial_next_uses(),
        }
    }

    /// The index of the next use of the value that the latest visit left in the cache, or [`NEVER`].
    pub fn next_use(&self) -> u32 {
        let index = self.visit.position as usize - 1;
        match &self.timed {
            Some(_) if self.visit.kind == EventKind::DeadRead => NEVER,
            Some(Timed { storyline, .. }) => {
                storyline.event_of(storyline.copies().next_uses()[storyline.events[index].access as usize])
            }
            None => self.trace.next_uses()[index],
        }
    }

    /// The latest visit.
    pub fn visit(&self) -> &Visit {
        &self.visit
    }

    /// Goes on to the next position. Returns whether there was one.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<bool> {
        let index = self.visit.position as usize;
        if index == self.len() {
            return Ok(false);
        }
        self.rules.passed(index)?;
        self.visit.position += 1;
        self.visit.evicted.clear();
        self.visit.departed.clear();
        match &mut self.timed {
            Some(timed) => timed.serve(index, &mut self.simulator, &mut self.visit)?,
            None => {
                self.visit.key = self.trace.requests()[index];
                let step = self.simulator.request(self.visit.key)?;
                (self.visit.hit, self.visit.loaded) = (step.hit, step.loaded);
                if !step.evicted.is_empty() {
                    self.visit.evicted.extend(step.evicted.iter().copied());
                }
            }
        }
        Ok(true)
    }
}

impl Timed {
    fn new(storyline: Storyline, policy: &PolicySpec) -> Result<Self> {
        check_forgets(policy)?;
        let timeline = &storyline.expiring.timeline;
        let mut latest_copies = None;
        if policy.is_offline() {
            storyline.expiring.check_exact()?;
            let mut copies = vec![NEVER; timeline.accesses.key_count()];
            for (&key, &copy) in timeline.accesses.initial().iter().zip(storyline.copies().initial()) {
                copies[key as usize] = copy;
            }
            latest_copies = Some(copies);
        }
        let deadlines = storyline.expiring.ttl.map(|ttl| LoadDeadlines::new(ttl, timeline));
        Ok(Self { storyline, policy: policy.clone(), deadlines, latest_copies })
    }

    fn serve(&mut self, index: usize, simulator: &mut Simulator, visit: &mut Visit) -> Result<()> {
        let (event, timeline) = (&self.storyline.events[index], &self.storyline.expiring.timeline);
        let access = event.access as usize;
        (visit.kind, visit.key, visit.hit, visit.loaded) = (event.kind, event.key, false, false);
        let now = timeline.accesses.times().filter(|_| event.kind != EventKind::DeadRead).map(|times| times[access]);
        if let Some(now) = now {
            simulator.set_now(now);
        }

        let latest_copies = self.latest_copies.as_deref();
        let mut forget = |key: Key| {
            let held = latest_copies.map_or(key, |copies| copies[key as usize]);
            let is_resident = simulator.cache().contains(held);
            if is_resident {
                simulator.forget(held);
            }
            is_resident
        };
        for death in timeline.deaths.range(event.deaths.clone()) {
            visit.departed.extend(forget(death.key).then_some((death.key, death.cause)));
        }
        if event.kind == EventKind::DeadRead {
            return Ok(());
        }
        while let Some(key) = self.deadlines.as_mut().zip(now).and_then(|(deadlines, now)| deadlines.next_expired(now))
        {
            visit.departed.extend(forget(key).then_some((key, Departure::Expired)));
        }

        // A stored copy takes the place of the one before it.
        let replaces = latest_copies.is_some() && event.kind == EventKind::Store && forget(event.key);
        let mut served = event.key;
        if let Some(copies) = &mut self.latest_copies {
            served = self.storyline.copies().requests()[access];
            copies[event.key as usize] = served;
        }
        let is_resident = simulator.cache().contains(served);
        if timeline.is_hidden_from(&self.policy, access, || is_resident) {
            visit.hit = is_resident;
        } else {
            let step = simulator.request(served)?;
            (visit.hit, visit.loaded) = (step.hit || replaces, step.loaded && !replaces);
            let real_key =
                |&victim: &Key| if self.latest_copies.is_some() { self.storyline.key_of_copy(victim) } else { victim };
            visit.evicted.extend(step.evicted.iter().map(real_key));
        }
        if let Some((deadlines, now)) =
            self.deadlines.as_mut().zip(now).filter(|_| !visit.hit || event.kind == EventKind::Store)
        {
            deadlines.renew(event.key, now);
        }
        Ok(())
    }
}
