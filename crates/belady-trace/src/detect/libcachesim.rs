//! libCacheSim's `-t "obj-id-col=5, obj-size-col=4"` parameters, so that its users' scripts carry over.

use super::options::{Options, parse_delimiter};
use crate::error::{ReadError, Result};

/// Attributes that decide nothing here. libCacheSim's `block-size` splits nothing either.
const UNUSED: [&str; 6] = ["ttl-col", "tenant-col", "obj-cost-col", "cost-col", "feature-cols", "block-size"];

pub(crate) fn apply(parameters: &str, options: &mut Options) -> Result<()> {
    // libCacheSim records operations but delivers every row, so only --ops makes them a filter.
    options.every_row_counts = options.events.ops.is_none();
    // `delimiter=,` is the one place where a comma does not end a parameter.
    for item in parameters.replace("delimiter=,", "delimiter=comma,").split(',') {
        if item.trim().is_empty() {
            continue;
        }
        let (name, raw_value) = item.split_once('=').unwrap_or((item, ""));
        let (name, value) = (name.trim().to_ascii_lowercase().replace('_', "-"), raw_value.trim());
        let fault =
            |expected| ReadError::invalid(format!("in `trace_params`, {name} is {value:?}; expected {expected}"));
        let column = || match value.parse::<u32>() {
            Ok(1..) => Ok(value.to_owned()),
            _ => Err(fault("a column number from 1")),
        };
        let flag = || match value.to_ascii_lowercase().as_str() {
            "true" | "1" | "yes" | "y" => Ok(true),
            "false" | "0" | "no" | "n" => Ok(false),
            _ => Err(fault("true or false")),
        };
        match name.as_str() {
            "obj-id-col" => options.columns.key = vec![column()?],
            "obj-size-col" | "size-col" => options.columns.size = Some(column()?),
            "time-col" => options.columns.time = Some(column()?),
            "cnt-col" => options.columns.count = Some(column()?),
            "op-col" => options.columns.op = Some(column()?).filter(|_| options.events.ops.is_some()),
            "obj-id-is-num" => options.c_numbers = flag()?,
            "has-header" | "header" => options.header = Some(flag()?),
            "delimiter" if value == "comma" => options.delimiter = Some(b','),
            "delimiter" => {
                options.delimiter = Some(parse_delimiter(if value.is_empty() { raw_value } else { value })?);
            }
            name if UNUSED.contains(&name) => {}
            _ => {
                return Err(ReadError::invalid(format!(
                    "`trace_params` has no parameter {name:?}; it takes obj-id-col, obj-size-col, time-col, cnt-col, \
                     op-col, obj-id-is-num, has-header and delimiter"
                )));
            }
        }
    }
    Ok(())
}
