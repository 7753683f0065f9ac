//! Puts the settings that a message names into a front end's own terms.

use crate::settings::{SettingInfo, all_settings};

/// How a front end spells a setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// `--key-column`, `--ops all`.
    Command,
    /// `key_column`, `ops="all"`.
    Python,
}

impl Dialect {
    /// Rewrites each setting that stands in backticks, as `name` or `name=value`.
    /// What stands in double quotes is the user's own text, and is left alone.
    pub fn word(self, message: &str) -> String {
        let (mut worded, mut rest) = (String::new(), message);
        while let Some(start) = rest.find(['`', '"']) {
            let (before, from_mark) = rest.split_at(start);
            let (marked, after) = from_mark.split_at(marked_len(from_mark));
            let setting = marked.strip_prefix('`').and_then(|inner| self.spell(inner.strip_suffix('`')?));
            worded += before;
            worded += setting.as_deref().unwrap_or(marked);
            rest = after;
        }
        worded + rest
    }

    fn spell(self, mention: &str) -> Option<String> {
        let (name, value) = mention.split_once('=').map_or((mention, None), |(name, value)| (name, Some(value)));
        let is_named = |setting: &&SettingInfo| setting.name == name || setting.flag.replace('-', "_") == name;
        let SettingInfo { name, flag, short, is_switch, .. } = all_settings().iter().find(is_named)?;
        Some(match (self, value) {
            (Self::Command, Some("false")) if *is_switch => format!("--no-{flag}"),
            (Self::Command, Some(value)) if !is_switch => match short {
                Some(letter) => format!("-{letter} {value}"),
                None => format!("--{flag} {value}"),
            },
            (Self::Command, _) => format!("--{flag}"),
            (Self::Python, Some("false")) if *is_switch => format!("{name}=False"),
            (Self::Python, _) if name == "no_header" => "header=False".into(),
            (Self::Python, _) if *is_switch => format!("{name}=True"),
            (Self::Python, Some(value)) if is_bare(value) => format!("{name}={value}"),
            (Self::Python, Some(value)) => format!("{name}=\"{value}\""),
            (Self::Python, None) => format!("{name}="),
        })
    }
}

/// Whether Python writes a value without quotes: a number, or a capital letter that stands for one.
fn is_bare(value: &str) -> bool {
    value.parse::<f64>().is_ok() || matches!(value.as_bytes(), [letter] if letter.is_ascii_uppercase())
}

/// The length of the text up to and including the mark that closes its first character; 1 if nothing does.
fn marked_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        if byte == bytes[0] {
            return at + 1;
        }
        at += if byte == b'\\' && bytes[0] == b'"' { 2 } else { 1 };
    }
    1
}
