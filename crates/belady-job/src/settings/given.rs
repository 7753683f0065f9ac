//! Which settings the user gave, as opposed to those left at their default.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

/// The names of the settings that were given, so that a job can refuse one that has no meaning for it.
#[derive(Debug, Clone, Default)]
pub struct Given(Vec<String>);

impl Given {
    /// The names. The command's own arguments, such as where to write, are not among them.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let is_setting = |name: &&str| super::all_settings().iter().any(|setting| setting.name == *name);
        self.0.iter().map(String::as_str).filter(is_setting)
    }
}

impl FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let names = matches.ids().map(|id| id.as_str());
        let given = names.filter(|name| matches.value_source(name) == Some(ValueSource::CommandLine));
        Ok(Self(given.map(String::from).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// It adds no flags. It must be a struct's first field, as parsing takes each value out of the matches.
impl Args for Given {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
