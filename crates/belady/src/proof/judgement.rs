//! The judgement of a schedule, a certificate or both.

use super::storyline::Storyline;
use super::{Certificate, Fault, Move, Rules, Verdict, verify};
use crate::opt::Opt;
use crate::{Result, Trace};

/// What [`judge`] found.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Judgement {
    /// The cache size in objects.
    pub size: u64,
    /// Whether a request could be served without loading its key.
    pub bypass: bool,
    /// The fewest fetches of any schedule.
    pub optimal_loads: u64,
    /// The verdict on the schedule, if there was one.
    pub schedule: Option<Verdict>,
    /// The check of the certificate, if there was one.
    pub certificate: Option<CertificateCheck>,
}

/// A certificate after its check.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CertificateCheck {
    /// The misses that it claims.
    pub claimed: u64,
    /// The misses that its cuts prove.
    pub proved: u64,
    /// The number of its cuts.
    pub cuts: usize,
    /// Set if it is not valid.
    pub flaw: Option<CertificateFlaw>,
}

/// Why a certificate is not valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CertificateFlaw {
    /// It is for a cache of this other size.
    OtherSize(u64),
    /// A cut is not one of the trace's positions.
    CutOutside {
        /// The cut.
        cut: u64,
        /// The last position.
        last: u64,
    },
    /// It claims more than it proves.
    ClaimsTooMuch,
}

impl Judgement {
    /// False if the schedule is infeasible or the certificate is flawed.
    pub fn is_valid(&self) -> bool {
        self.fault().is_none() && self.certificate.is_none_or(|check| check.flaw.is_none())
    }

    /// Where the schedule cannot be followed.
    pub fn fault(&self) -> Option<Fault> {
        self.schedule.as_ref()?.fault
    }

    /// The verdict, if there is a schedule and it can be followed.
    pub fn feasible(&self) -> Option<&Verdict> {
        self.schedule.as_ref().filter(|verdict| verdict.fault.is_none())
    }
}

/// Judges a schedule, checks a certificate, or both. A certificate alone may itself allow bypass.
pub fn judge(
    trace: &Trace,
    moves: Option<&[Move]>,
    certificate: Option<&Certificate>,
    rules: &Rules,
) -> Result<Judgement> {
    let bypass = rules.model.bypass || moves.is_none() && certificate.is_some_and(|certificate| certificate.bypass);
    let rules = rules.clone().bypass(bypass);
    let schedule = moves.map(|moves| verify(trace, moves, &rules)).transpose()?;
    let storyline = Storyline::exact(trace, &rules)?;
    let opt = Opt::new(rules.size).bypass(bypass).progress(&rules.progress);
    let optimal_loads = match (&schedule, &storyline) {
        (Some(verdict), _) => verdict.optimal_loads,
        (None, Some(storyline)) => storyline.read_misses(opt.run(storyline.copies())?.count()),
        (None, None) => opt.run(trace)?.count(),
    };
    let certificate = certificate.map(|certificate| check(certificate, trace, storyline.as_ref(), &rules));
    Ok(Judgement { size: rules.size, bypass, optimal_loads, schedule, certificate })
}

/// The cuts are tried on the cache that the rules describe, whatever the certificate says of it.
fn check(certificate: &Certificate, trace: &Trace, storyline: Option<&Storyline>, rules: &Rules) -> CertificateCheck {
    let bypass = certificate.bypass || rules.model.bypass;
    let tried = Certificate { size: rules.size, bypass, ..certificate.clone() };
    let (proved, last) = match storyline {
        Some(storyline) => (storyline.proved_by(&tried), storyline.events.len() as u64),
        None => (tried.proves(trace), trace.len() as u64),
    };
    let flaw = if certificate.size != rules.size {
        Some(CertificateFlaw::OtherSize(certificate.size))
    } else if let Some(&cut) = certificate.cuts.iter().find(|&&cut| cut == 0 || cut > last) {
        Some(CertificateFlaw::CutOutside { cut, last })
    } else {
        (proved < certificate.misses).then_some(CertificateFlaw::ClaimsTooMuch)
    };
    CertificateCheck { claimed: certificate.misses, proved, cuts: certificate.cuts.len(), flaw }
}
