//! Every setting, declared once. A field is a flag of the command, a keyword in Python and an option of `sweep`,
//! and its comment is its help.
//!
//! The command flattens these structs into its own arguments. Other front ends fill them in [by name](by_name), and
//! learn what there is from [`describe`].

mod cache;
mod catalogue;
mod elsewhere;
mod given;
mod jobs;
mod reading;
mod values;

pub use crate::system::System;
pub use cache::{InitialSettings, ModelSettings, SampleSettings, TierSettings};
pub(crate) use catalogue::all_settings;
pub use catalogue::{SettingInfo, Value, by_name, describe};
pub use elsewhere::refusal;
pub use given::Given;
pub use jobs::{CompareSettings, CurveSettings, LoadSettings, OneCacheSettings, WindowSettings};
pub use reading::ReadSettings;
pub use values::{parse_bytes, parse_count, parse_share};
