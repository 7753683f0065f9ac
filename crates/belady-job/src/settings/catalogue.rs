//! The settings as data, for front ends that are not written in Rust.

use std::error::Error as _;
use std::sync::LazyLock;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, Args, Command};
use serde::Serialize;

use super::{CompareSettings, CurveSettings, OneCacheSettings, WindowSettings};
use crate::error::invalid;
use crate::{Error, Result};

/// One setting.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct SettingInfo {
    /// Its name in Python and in messages, such as `key_column`.
    pub name: String,
    /// Its flag without the dashes, such as `key-column`.
    pub flag: String,
    /// Its one-letter flag.
    pub short: Option<char>,
    /// What it does.
    pub help: String,
    /// The group of flags that it is shown in.
    pub heading: Option<String>,
    /// What stands for its value in help.
    pub value_name: Option<String>,
    /// Whether it takes no value.
    pub is_switch: bool,
    /// Whether it may be given several times.
    pub is_list: bool,
    /// Whether the command splits its value at commas.
    pub is_comma_separated: bool,
}

/// A setting's value, as a front end has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    /// On or off.
    Switch(bool),
    /// One text, or for a list any number. They are not split at commas.
    Texts(Vec<String>),
}

fn command<Settings: Args>() -> Command {
    Settings::augment_args(Command::new("belady").no_binary_name(true).disable_help_flag(true))
}

/// The settings that a job takes.
pub fn describe<Settings: Args>() -> Vec<SettingInfo> {
    let info = |arg: &Arg| SettingInfo {
        name: arg.get_id().to_string(),
        flag: arg.get_long().unwrap_or_default().into(),
        short: arg.get_short(),
        help: arg.get_help().map(ToString::to_string).unwrap_or_default(),
        heading: arg.get_help_heading().map(String::from),
        value_name: arg.get_value_names().and_then(<[_]>::first).map(ToString::to_string),
        is_switch: !arg.get_action().takes_values(),
        is_list: matches!(arg.get_action(), ArgAction::Append),
        is_comma_separated: arg.get_value_delimiter().is_some(),
    };
    command::<Settings>().get_arguments().map(info).collect()
}

/// The settings of all jobs.
pub(crate) fn all_settings() -> &'static [SettingInfo] {
    static ALL: LazyLock<Vec<SettingInfo>> = LazyLock::new(|| {
        let jobs = [
            describe::<CompareSettings>(),
            describe::<CurveSettings>(),
            describe::<OneCacheSettings>(),
            describe::<WindowSettings>(),
        ];
        jobs.concat()
    });
    &ALL
}

/// A job's settings from names and values, checked exactly as the command checks its flags.
pub fn by_name<Settings: Args>(values: impl IntoIterator<Item = (String, Value)>) -> Result<Settings> {
    let known = describe::<Settings>();
    let find = |name: &str| known.iter().find(|setting| setting.name == name);
    let mut words = Vec::new();
    for (name, value) in values {
        let setting = find(&name).ok_or_else(|| invalid(format!("there is no option {name:?}")))?;
        match value {
            Value::Switch(true) if setting.is_switch => words.push(format!("--{}", setting.flag)),
            Value::Switch(false) if setting.is_switch => {
                words.extend(find(&format!("no_{name}")).map(|opposite| format!("--{}", opposite.flag)));
            }
            Value::Texts(texts) if !setting.is_switch && (setting.is_list || texts.len() == 1) => {
                words.extend(texts.iter().map(|text| format!("--{}={text}", setting.flag)));
            }
            _ if setting.is_switch => return Err(invalid(format!("{name} is either true or false"))),
            _ => return Err(invalid(format!("{name} takes one value, and not true or false"))),
        }
    }
    let command = command::<Settings>().mut_args(|arg| arg.value_delimiter(None));
    let matches = command.try_get_matches_from(words);
    matches.and_then(|matches| Settings::from_arg_matches(&matches)).map_err(|error| reworded(&error, &known))
}

/// The parser's complaint, without its flags and its usage line.
fn reworded(error: &clap::Error, known: &[SettingInfo]) -> Error {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let name = |kind| {
        let usage = context(kind);
        let flag = usage.trim_start_matches('-').split([' ', ',']).next().unwrap_or_default();
        known.iter().find(|setting| setting.flag == flag).map_or(flag, |setting| &setting.name).to_owned()
    };
    let (setting, value) = (name(ContextKind::InvalidArg), context(ContextKind::InvalidValue));
    invalid(match (error.kind(), error.source()) {
        (ErrorKind::ArgumentConflict, _) => format!("`{setting}` does not go with `{}`", name(ContextKind::PriorArg)),
        (ErrorKind::MissingRequiredArgument, _) => format!("`{setting}` is needed too"),
        (_, Some(cause)) => format!("{setting} is {value:?}: {cause}"),
        (_, None) => format!("{setting} is {value:?}; expected one of {}", context(ContextKind::ValidValue)),
    })
}
