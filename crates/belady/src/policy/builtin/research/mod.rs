//! The baselines of recent papers, and a policy that learns.

use crate::policy::PolicyInfo;

/// This family's policies, in the order in which users see them.
pub(super) fn list() -> Vec<PolicyInfo> {
    vec![]
}
