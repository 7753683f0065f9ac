//! Finds the cuts that prove OPT's count. Each reuse that OPT misses has a witness: the last
//! position inside it at which the cache was full of keys held for later.

use super::storyline::Storyline;
use super::{Certificate, Rules};
use crate::model::CacheModel;
use crate::opt::Opt;
use crate::{Result, Trace};

impl Certificate {
    /// The certificate whose claim is OPT's miss count.
    pub fn find(trace: &Trace, rules: &Rules) -> Result<Self> {
        if let Some(storyline) = Storyline::exact(trace, rules)? {
            let mut found =
                Self::find(storyline.copies(), &rules.clone().model(CacheModel::new().bypass(rules.model.bypass)))?;
            found.misses = storyline.read_misses(found.misses);
            found.cuts.iter_mut().for_each(|cut| *cut = storyline.position_of(*cut));
            return Ok(found);
        }
        trace.check_capacity(rules.size)?;
        rules.progress.begin("finding cuts", trace.len() as u64);
        let mut witnesses = Vec::new();
        let opt = Opt::new(rules.size).bypass(rules.model.bypass).progress(&rules.progress);
        let misses = opt.replay(trace, 0, trace.initial(), |tracks, last| {
            witnesses.push((last as u32, tracks.last_full().unwrap_or(last) as u32));
        })?;
        let mut cuts: Vec<u64> = Vec::new();
        for &(last, witness) in witnesses.iter().rev() {
            // Witnesses never rise on the way back, so only the latest cut taken can lie inside.
            if cuts.last().is_none_or(|&cut| cut > last.into()) {
                cuts.push(witness.into());
            }
        }
        cuts.reverse();
        Ok(Self::new(rules.size, rules.model.bypass, misses.count(), cuts))
    }
}
