//! The baselines of recent papers, and a policy that learns.

mod clock2q_plus;
mod hyperbolic;
mod learned;
mod lecar;
mod lhd;
mod mq;
mod residents;
mod rrip;

pub(crate) use rrip::drrip_in_sets;

use crate::policy::PolicyInfo;

/// This family's policies, in the order in which users see them.
pub(super) fn list() -> Vec<PolicyInfo> {
    vec![
        clock2q_plus::INFO,
        mq::INFO,
        lhd::INFO,
        hyperbolic::INFO,
        lecar::INFO,
        rrip::SRRIP,
        rrip::DRRIP,
        learned::INFO,
    ]
}
