//! What several formats have in common.

pub(super) mod binary;
pub(super) mod columnar;
pub(super) mod json;
pub(super) mod roles;
pub(super) mod survey;
pub(super) mod table;
pub(super) mod vocabulary;
pub(super) mod web;
