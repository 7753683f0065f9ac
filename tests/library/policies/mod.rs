//! The tests of the policies and the admission filters.

mod admission;
mod custom;
mod every_policy;
mod fast_replays;
mod helpers;
mod naming;
mod papers;
mod particular;
mod peer;
mod plain;
mod research;
mod servers;
