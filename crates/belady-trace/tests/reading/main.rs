//! The tests of reading, as one program so that they link once.

mod access_logs;
mod block;
mod common;
mod containers;
mod detection;
mod doubts;
mod key_value;
mod limits;
mod llm;
mod memory;
mod operations;
mod parquet_files;
mod prompts;
mod properties;
mod roles;
mod sampling;
mod tables;
mod text;
mod times;
mod web;
mod wrappers;

/// At least one for each format, with the requests worked out from the format's description.
fn samples() -> Vec<common::Sample> {
    let families = [tables::samples, web::samples, key_value::samples, block::samples, memory::samples, llm::samples];
    families.into_iter().flat_map(|samples| samples()).collect()
}
