//! Every cache model, and every setting with the others, against one plain model.

mod combined;
mod lifetimes;
mod plain;
mod proofs;
mod scenario;
mod tiers;
