//! Turns belady's results into tables, CSV, JSON, charts and pages.
//!
//! It draws what [`belady_job`] found, and computes nothing of its own. There is a module for each job's text, CSV and
//! JSON; [`chart`] turns results into lines, which [`page`] and [`figure`] draw as SVG from the templates in `assets/`.
//!
//! This crate serves the `belady` command and the Python package. Their output is stable; its own functions are not.

pub mod cache;
pub mod chart;
pub mod compare;
pub mod curve;
pub mod explain;
pub mod figure;
pub mod info;
pub mod json;
pub mod numbers;
pub mod page;
mod plot;
pub mod prefix;
mod reading;
mod rows;
pub mod schedule;
pub mod summary;
pub mod table;
mod template;
mod text_plot;
pub mod verify;
