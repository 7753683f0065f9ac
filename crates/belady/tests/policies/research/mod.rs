//! The plain models and invariants of the baselines of recent papers, and of the policy that learns.

/// The policies that have their plain model or invariant in this module.
pub const NAMES: &[&str] = &[];
