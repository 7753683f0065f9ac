//! Reading a policy from text such as `s3fifo:small=0.2:admit=second`.

use std::str::FromStr;

use super::{PolicySpec, filter};
use crate::error::invalid;
use crate::policy::parameter::Values;
use crate::policy::{PolicyInfo, policies};
use crate::{Error, Result};

impl PolicySpec {
    /// Parses a comma list. `all` stands for every online policy, and `opt` for none, since OPT
    /// always runs. A bare `name=value` is a further parameter of the policy before it.
    pub fn parse_list(list: &str) -> Result<Vec<Self>> {
        let mut items: Vec<String> = Vec::new();
        for item in list.split(',').map(str::trim) {
            let starts_with_setting = first_part(item).contains('=');
            match items.last_mut() {
                Some(last) if starts_with_setting => *last += &format!(":{item}"),
                _ => items.push(item.into()),
            }
        }
        let mut specs = Vec::new();
        for item in items {
            match item.to_ascii_lowercase().as_str() {
                "opt" => {}
                "all" => specs.extend(Self::unnamed(|info| !info.offline)),
                _ => specs.push(parse(&item, &["opt"])?),
            }
        }
        Ok(specs)
    }
}

impl FromStr for PolicySpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text, &[])
    }
}

fn first_part(text: &str) -> &str {
    text.split(':').next().unwrap_or_default().trim()
}

/// `other_names` are offered beside the policies' if the name is unknown.
fn parse(text: &str, other_names: &[&str]) -> Result<PolicySpec> {
    let info = find(text, other_names)?;
    let mut values = Values::defaults(info.parameters);
    // The filter's name, followed by the settings after it that are not the policy's.
    let mut admission = None;
    for setting in text.split(':').skip(1).map(str::trim) {
        let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
        match &mut admission {
            None if name.trim() == "admit" => admission = Some(filter::find(value)?.name.to_owned()),
            Some(_) if name.trim() == "admit" => {
                return Err(invalid!("{text:?} names two admission filters; a policy takes one"));
            }
            Some(filter) if !values.has(name.trim()) => *filter += &format!(":{setting}"),
            _ => values.set(info.name, setting)?,
        }
    }
    let spec = PolicySpec::built_in(info, values);
    match admission {
        Some(filter) => spec.with_admission(&filter),
        None => Ok(spec),
    }
}

fn find(text: &str, other_names: &[&str]) -> Result<&'static PolicyInfo> {
    let name = first_part(text);
    if let Some(info) = policies().iter().find(|info| info.name.eq_ignore_ascii_case(name)) {
        return Ok(info);
    }
    Err(match name.to_ascii_lowercase().as_str() {
        "opt" | "all" if text.contains(':') => {
            invalid!("{name:?} takes no parameters; give them to one policy, as in lru:admit=second")
        }
        "opt" => invalid!("opt is the optimum that policies are rated against; name a policy here, such as lru"),
        "all" => invalid!("all stands for many policies; name one here, such as lru"),
        _ => {
            let known: Vec<&str> = other_names.iter().copied().chain(policies().iter().map(|info| info.name)).collect();
            invalid!("unknown policy {name:?}; choose from {}", known.join(", "))
        }
    })
}
