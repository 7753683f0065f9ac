//! Reduction and exchange. Both are one construction: a cache that follows a schedule lazily,
//! loading only on demand and evicting only what that schedule no longer holds.

use super::replay::Replay;
use super::storyline::Storyline;
use super::{Move, Rules, schedule};
use crate::error::invalid;
use crate::policy::PolicySpec;
use crate::{Error, Key, Result, Trace};

/// Each exchange replays the trace, so the whole series takes quadratic time.
const MAX_EXCHANGE_REQUESTS: usize = 10_000;

/// The feasible schedule with every load postponed until it is needed. It has no more loads.
pub fn reduce(trace: &Trace, moves: &[Move], rules: &Rules) -> Result<Vec<Move>> {
    Storyline::refuse(trace, rules, "reducing a schedule")?;
    Ok(follow(trace, moves, rules, None)?.0)
}

/// The follower's rows and fetches. At the position of `forced`, it makes that row instead.
fn follow(trace: &Trace, moves: &[Move], rules: &Rules, forced: Option<Move>) -> Result<(Vec<Move>, u64)> {
    let mut leader = Replay::new(trace, moves, rules)?;
    if let Err(fault) = leader.clone().run()? {
        return Err(invalid!("the schedule is not feasible at position {}", fault.position));
    }
    let (mut resident, mut used) = (leader.resident.clone(), leader.used);
    // Every key that the follower holds and the leader does not is here, the latest last.
    let mut surplus: Vec<Key> = Vec::new();
    let (mut rows, mut fetches) = (Vec::new(), 0);
    for (position, &key) in (1..).zip(trace.requests()) {
        surplus.extend(leader.next_moves().iter().filter_map(|row| row.evict));
        if leader.step().is_err() || resident[key as usize] {
            continue;
        }
        fetches += 1;
        let row = forced.filter(|row| row.position == position).unwrap_or_else(|| {
            let load = leader.resident[key as usize].then_some(key);
            let mut candidates = std::iter::from_fn(|| surplus.pop());
            let is_surplus = |key: &Key| resident[*key as usize] && !leader.resident[*key as usize];
            Move::new(position, load, load.filter(|_| used == rules.size).and_then(|_| candidates.find(is_surplus)))
        });
        if row.load.is_some() {
            row.evict.into_iter().for_each(|victim| resident[victim as usize] = false);
            resident[key as usize] = true;
            used += u64::from(row.evict.is_none());
            surplus.extend((!leader.resident[key as usize]).then_some(key));
            rows.push(row);
        }
    }
    Ok((rows, fetches))
}

/// One step of the exchange argument: at the first difference, OPT's decision replaces the schedule's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exchange {
    /// The schedule's decision. It has no load if the request was bypassed.
    pub before: Move,
    /// OPT's decision, at the same position.
    pub after: Move,
    /// The loads of the schedule that results; never more than before.
    pub loads: u64,
}

/// Turns a feasible schedule into OPT's, one [`Exchange`] at a time, after reducing it.
pub struct Exchanges {
    trace: Trace,
    rules: Rules,
    moves: Vec<Move>,
    loads: u64,
    optimal: Vec<Move>,
}

impl Exchanges {
    /// Refuses traces of more than 10,000 requests.
    pub fn new(trace: &Trace, moves: &[Move], rules: &Rules) -> Result<Self> {
        Storyline::refuse(trace, rules, "the exchange argument")?;
        if trace.len() > MAX_EXCHANGE_REQUESTS {
            return Err(Error::TooLarge(format!(
                "exchanges are shown for at most {MAX_EXCHANGE_REQUESTS} requests, and the trace has {}; shorten it with `limit`",
                trace.len()
            )));
        }
        let (moves, loads) = follow(trace, moves, rules, None)?;
        let optimal = schedule(trace, &PolicySpec::opt(rules.model.bypass), rules)?.collect::<Result<_>>()?;
        Ok(Self { trace: trace.clone(), rules: rules.clone(), moves, loads, optimal })
    }

    /// The schedule as it stands.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    /// Its loads.
    pub fn loads(&self) -> u64 {
        self.loads
    }
}

impl Iterator for Exchanges {
    type Item = Exchange;

    fn next(&mut self) -> Option<Exchange> {
        let agreed = self.moves.iter().zip(&self.optimal).take_while(|(ours, best)| ours == best).count();
        let next_rows = [self.moves.get(agreed), self.optimal.get(agreed)];
        let position = next_rows.iter().flatten().map(|row| row.position).min()?;
        let bypass = Move::new(position, None, None);
        let [before, after] =
            next_rows.map(|row| row.copied().filter(|row| row.position == position).unwrap_or(bypass));
        // The schedule is feasible, so following it cannot fail.
        (self.moves, self.loads) = follow(&self.trace, &self.moves, &self.rules, Some(after)).ok()?;
        Some(Exchange { before, after, loads: self.loads })
    }
}
